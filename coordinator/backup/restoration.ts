/**
 * Loads a backup so that it appears all at once, or never.
 *
 * 1. One transaction records the tables as temporary ones that no session can see.
 * 2. Many small transactions fill them.
 * 3. One transaction checks again that the cluster is empty, and swaps those records for the backup's catalog.
 *
 * Whatever stops it before step 3 leaves only temporary tables without an owner, and those are swept away as ever.
 */
import type { BackupFrame, Definition, KeyBatch, Opening } from '../../proto/backup.js';
import { isRowSpace } from '../../shared/codec/keys.js';
import { errors } from '../../shared/errors/index.js';
import { isRootRecord, recordName } from '../accounts/accounts.js';
import { editAccounts } from '../accounts/change.js';
import { nextAutoIncrement } from '../catalog/index.js';
import {
  databaseRecordName,
  decodeTable,
  encodeTable,
  INITIAL_DATABASE,
  isTableRecordName,
  TEMPORARY_PREFIX,
} from '../catalog/records.js';
import { Spaces, spacesOf, tableState } from '../ddl/spaces.js';
import type { StatementContext } from '../session/context.js';
import type { TemporarySweeper } from '../session/temporary-sweeper.js';
import { GLOBAL_PREFIX } from '../session/variables/values.js';
import type { Transaction } from '../transaction/api.js';
import { BACKUP_FORMAT } from './frames.js';
import { Relocation } from './relocation.js';

const WRITES_UNDER_WAY = 4;
const RECORDS_PER_CALL = 16;
/** One request for timestamps carries a 32-bit count, which all of a coordinator's sessions share. */
const TIMESTAMPS_PER_STEP = 2 ** 28;
const INITIAL_RECORD = databaseRecordName(INITIAL_DATABASE.name);

type CatalogWrite = Parameters<Transaction['writeCatalog']>[0][number];

/** An empty cluster may have global variables, the database `test`, the root accounts, and the account that restores. */
export function requireEmpty({ cluster, login }: StatementContext): void {
  const isHarmless = (name: string) =>
    name.startsWith(TEMPORARY_PREFIX) ||
    name.startsWith(GLOBAL_PREFIX) ||
    name === INITIAL_RECORD ||
    name === recordName(login.account) ||
    isRootRecord(name);
  const found = [...cluster.catalog.keys()].find((name) => !isHarmless(name));
  if (found === undefined) return;
  const [kind, ...path] = found.replace('/', '\0').split('\0');
  throw errors.restoreTargetInUse(kind!, path.filter(Boolean).join(kind === 'account' ? '@' : '.'));
}

export class Restoration {
  private readonly others: Definition[] = [];
  /** `hiddenName` is that of the table's record until step 3. */
  private readonly tables: { readonly definition: Definition; readonly hiddenName: string }[] = [];
  /** In the order of `tables`. Undefined before step 1. */
  private relocations: readonly Relocation[] | undefined;
  private readonly bySpace = new Map<number, Relocation>();
  private readonly writes: Promise<unknown>[] = [];

  constructor(
    private readonly context: StatementContext,
    private readonly sweeper: TemporarySweeper,
  ) {}

  /** Returns how many rows it has restored. */
  async run(frames: AsyncIterable<BackupFrame>): Promise<number> {
    let opening: Opening | undefined;
    let rows = 0;
    try {
      for await (const frame of frames) {
        if (!opening) opening = checked(frame.opening);
        else if (frame.definition && !this.relocations) this.define(frame.definition);
        else if (frame.batch) rows += await this.write(frame.batch);
        else throw errors.unusableBackup('its frames are out of order');
      }
      await Promise.all(this.writes);
      await this.passTimestamp(checked(opening).ts);
      await this.publish(this.relocations ?? (await this.createTables()));
      return rows;
    } finally {
      await Promise.allSettled(this.writes);
      for (const { hiddenName } of this.tables) this.sweeper.release(hiddenName);
    }
  }

  private define(definition: Definition): void {
    if (isTableRecordName(definition.name)) this.tables.push({ definition, hiddenName: this.sweeper.reserveName() });
    else this.others.push(definition);
  }

  /** Step 1. */
  private async createTables(): Promise<readonly Relocation[]> {
    const originals = this.tables.map(({ definition }) => decodeTable(definition.value));
    this.relocations = await this.transact(async (transaction) => {
      const unused = await Spaces.reserve(transaction, originals.flatMap(spacesOf).length);
      const relocations = originals.map((original) => new Relocation(original, unused));
      const records = this.tables.map(({ hiddenName }, i) => ({
        name: hiddenName,
        value: encodeTable(relocations[i]!.table),
      }));
      await writeRecords(records, transaction);
      for (const { table } of relocations) {
        if (table.vectorIndexes.length > 0) await transaction.writeTableState(table.id, tableState(table));
      }
      await Promise.all(
        this.tables.map(({ definition }, i) =>
          nextAutoIncrement(transaction, relocations[i]!.table, BigInt(definition.nextId)),
        ),
      );
      return relocations;
    });
    for (const relocation of this.relocations) {
      for (const space of spacesOf(relocation.original)) this.bySpace.set(space, relocation);
    }
    return this.relocations;
  }

  /** Step 2. Returns the count of rows as soon as there is room for another batch. */
  private async write(batch: KeyBatch): Promise<number> {
    if (!this.relocations) await this.createTables();
    const relocation = this.bySpace.get(batch.space);
    if (!relocation) throw errors.unusableBackup('it holds keys of no table');
    const mutations = relocation.mutationsOf(batch);
    const writing = this.transact((transaction) => transaction.write(relocation.ref, mutations, true));
    // Its failure is thrown when its turn comes, and must not count as unhandled until then.
    writing.catch(() => {});
    if (this.writes.push(writing) >= WRITES_UNDER_WAY) await this.writes.shift();
    return isRowSpace(batch.space) ? mutations.length : 0;
  }

  /** Hidden keys are timestamps, so this cluster's must come to lie above the backup's. */
  private async passTimestamp(ts: number): Promise<void> {
    for (let count = 1; count > 0; ) {
      this.context.cancellation.throwIfCancelled();
      const reached = count + (await this.transact((transaction) => transaction.takeRowIds(count)));
      count = Math.min(ts - reached, TIMESTAMPS_PER_STEP);
    }
  }

  /** Step 3. */
  private async publish(relocations: readonly Relocation[]): Promise<void> {
    const { context } = this;
    // The new version keeps out snapshots from when the tables were half full.
    const tables = relocations.map(({ table }) => ({ ...table, version: table.version + 1 }));
    const hiddenNames = this.tables.map(({ hiddenName }) => hiddenName);
    const values = new Map<string, Buffer | null>([[INITIAL_RECORD, null]]);
    for (const { name, value } of this.others) values.set(name, value);
    for (const [i, { definition }] of this.tables.entries()) values.set(definition.name, encodeTable(tables[i]!));
    for (const name of hiddenNames) values.set(name, null);
    const records = [...values].map(([name, value]) => ({ name, value }));

    await this.transact(async (transaction) => {
      // Whoever would take one of these names has now either done so, and is seen, or must wait.
      await transaction.lockCatalog([...values.keys()]);
      await editAccounts(transaction, context, () => requireEmpty(context));
      if (!hiddenNames.every((name) => context.cluster.catalog.has(name))) {
        throw errors.transactionLost('the restore was taken for abandoned');
      }
      for (const table of tables) await transaction.writeTableState(table.id, tableState(table));
      await writeRecords(records, transaction);
    });
    // The restore has been committed, so it must not be reported as failed if this does.
    await Promise.allSettled([context.cluster.refreshCatalog()]);
  }

  private transact<Result>(body: (transaction: Transaction) => Promise<Result>): Promise<Result> {
    const { cluster, options } = this.context;
    return cluster.openSession().runAlone({ ...options, autocommit: true }, body);
  }
}

function checked(opening: BackupFrame['opening']): Opening {
  if (!opening) throw errors.unusableBackup('its frames are out of order');
  if (opening.format <= BACKUP_FORMAT) return opening;
  throw errors.unusableBackup(`it has format ${opening.format}, and this server reads up to ${BACKUP_FORMAT}`);
}

async function writeRecords(records: readonly CatalogWrite[], transaction: Transaction): Promise<void> {
  for (let first = 0; first < records.length; first += RECORDS_PER_CALL) {
    await transaction.writeCatalog(records.slice(first, first + RECORDS_PER_CALL));
  }
}
