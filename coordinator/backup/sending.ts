/** Turns a snapshot into frames, as fast as the client takes them. */
import type { BackupFrame, StoredKey } from '../../proto/backup.js';
import { isRowSpace } from '../../shared/codec/keys.js';
import { BATCH_BYTES } from '../../shared/plan/row-size.js';
import { Pacer } from '../../shared/runtime/pacer.js';
import { INT, LONGBLOB } from '../../shared/values/type-facts.js';
import { nextAutoIncrement, type TableDef } from '../catalog/index.js';
import { decodeTable, encodeTable, isTableRecordName, TEMPORARY_PREFIX } from '../catalog/records.js';
import { spacesOf } from '../ddl/spaces.js';
import type { StatementContext } from '../session/context.js';
import type { Snapshot } from '../transaction/api.js';
import { BACKUP_FORMAT, FrameWriter } from './frames.js';

const COLUMNS = [
  { label: 'frame', type: LONGBLOB, nullable: false },
  { label: 'rows', type: INT, nullable: false },
];
/** A restore writes each batch in one transaction. */
const BATCH_KEYS = 4096;
/** About how much longer a key is in a batch than in a partition. */
const FRAMING_BYTES = 7;

export async function sendSnapshot(snapshot: Snapshot, context: StatementContext): Promise<void> {
  const writer = new FrameWriter();
  const pacer = new Pacer();
  context.output.begin(COLUMNS);
  for await (const frame of framesOf(snapshot, context)) {
    const { batch } = frame;
    await context.output.add([[writer.encode(frame), batch && isRowSpace(batch.space) ? batch.keys.length : 0]]);
    if (pacer.due()) await pacer.rest();
  }
}

async function* framesOf(snapshot: Snapshot, context: StatementContext): AsyncGenerator<BackupFrame> {
  const records = [...snapshot.catalog].filter(([name]) => !name.startsWith(TEMPORARY_PREFIX));
  const tables = records.flatMap(([name, value]) => (isTableRecordName(name) ? { name, table: settled(value) } : []));
  const spaces = tables.flatMap(({ table }) => spacesOf(table));
  // Counters have no versions. They only rise, so values from after the snapshot serve as well.
  const nextIds = await context.cluster
    .openSession()
    .runAlone({ ...context.options, autocommit: true }, (transaction) =>
      Promise.all(tables.map(({ table }) => nextAutoIncrement(transaction, table))),
    );

  yield { opening: { format: BACKUP_FORMAT, ts: snapshot.ts, estimatedBytes: await estimateBytes(spaces, context) } };
  for (const [name, value] of records) if (!isTableRecordName(name)) yield { definition: { name, value, nextId: '' } };
  for (const [i, { name, table }] of tables.entries()) {
    yield { definition: { name, value: encodeTable(table), nextId: String(nextIds[i]) } };
  }
  for (const space of spaces) {
    for await (const keys of inBatches(snapshot.pagesOf(space, context.cancellation))) yield { batch: { space, keys } };
  }
  yield { closing: {} };
}

/** The table as SQL sees it: an index build that is under way has not happened. */
function settled(record: Buffer): TableDef {
  return { ...decodeTable(record), unfinished: undefined, comingColumns: undefined };
}

async function estimateBytes(spaces: readonly number[], { cluster }: StatementContext): Promise<number> {
  const wanted = new Set(spaces);
  const onePerPartition = new Map((await cluster.replicas()).map((replica) => [replica.partition, replica]));
  return [...onePerPartition.values()]
    .flatMap((replica) => replica.spaces)
    .reduce((sum, { space, rows, bytes }) => sum + (wanted.has(space) ? bytes + rows * FRAMING_BYTES : 0), 0);
}

async function* inBatches(pages: AsyncIterable<readonly StoredKey[]>): AsyncGenerator<StoredKey[]> {
  let batch: StoredKey[] = [];
  let bytes = 0;
  for await (const page of pages) {
    for (const stored of page) {
      bytes += stored.key.length + stored.value.length;
      if (batch.push(stored) < BATCH_KEYS && bytes < BATCH_BYTES) continue;
      yield batch;
      batch = [];
      bytes = 0;
    }
  }
  if (batch.length > 0) yield batch;
}
