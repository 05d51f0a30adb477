/**
 * Builds ordered and full-text indexes while writers go on.
 *
 * 1. One transaction adds the indexes to the table as `unfinished`. Like any new version, it waits for the writers of
 *    the old one, and partitions then refuse that. So from here on every change to a row reaches the indexes.
 * 2. Small transactions lock a page of rows each, and write their entries. A page that meets a lock does not wait with
 *    locks in hand, but is tried again smaller.
 * 3. One transaction checks that no writer has met a duplicate, and makes the statement's whole change.
 *
 * SQL sees nothing before step 3. All the while, the builder holds the lock of a catalog record that is named for the
 * build and never written. If its coordinator dies, the lock is freed, and whoever gets it takes the indexes out again.
 */
import { spaceRange } from '../../shared/codec/keys.js';
import { errors } from '../../shared/errors/index.js';
import { Cancellation } from '../../shared/runtime/cancellation.js';
import type { Row } from '../../shared/values/types.js';
import type { IndexDef, TableDef } from '../catalog/index.js';
import { layoutOf, type TableLayout } from '../catalog/layout.js';
import { writeWithPostings } from '../dml/postings.js';
import { rowsFragment, spreadRow } from '../dml/row-reader.js';
import { duplicateRecord, unfinishedIndexMutations } from '../dml/unfinished-indexes.js';
import type { StatementContext } from '../session/context.js';
import type { SessionTransactions, StatementOptions, Transaction } from '../transaction/api.js';
import { backgroundOptions, buildLockName, removeAbandonedBuild } from './abandoned-builds.js';
import { estimateRows } from './row-count.js';
import type { Outcome, SchemaChange } from './schema-change.js';

const MAX_PAGE_ROWS = 1024;
/** A new leader of the meta group knows nothing of the build's lock, so it is taken again this often. */
const RENEWAL_MS = 500;

/** The online build of one statement, if it has one. */
export class IndexBuild {
  /** With its unfinished indexes. */
  table: TableDef | undefined;
  isFull = false;
  private holder: SessionTransactions | undefined;
  private renewal: NodeJS.Timeout | undefined;
  private locking: Promise<unknown> | undefined;

  constructor(private readonly context: StatementContext) {}

  /** Step 1. The indexes are those of `after`. */
  async start(before: TableDef, after: TableDef, indexes: readonly IndexDef[], change: SchemaChange): Promise<Outcome> {
    const isIndexed = (id: number) => indexes.some(({ parts }) => parts.some(({ column }) => column === id));
    const comingColumns = after.columns.filter(({ id }) => isIndexed(id) && layoutOf(before).positionOf(id) < 0);
    const table = { ...before, version: before.version + 1, unfinished: indexes, comingColumns };
    this.table = table;
    await this.locking;
    await this.lock();
    this.renewal ??= setInterval(() => {
      this.locking ??= this.lock()
        .catch(() => undefined)
        .finally(() => {
          this.locking = undefined;
        });
    }, RENEWAL_MS);
    await change.stopWriters(before);
    await change.announce(table, before);
    change.putTable(table, table);
    return { startedBuild: true };
  }

  /** Step 2, on all partitions at once. */
  async fill(): Promise<void> {
    const { context } = this;
    const table = this.table!;
    const { partitions, total } = await context.transactions.runAlone(context.options, async (transaction) => ({
      partitions: transaction.partitions,
      total: await estimateRows(table, transaction),
    }));
    const cancellation = new Cancellation();
    const detach = context.cancellation.onCancel((reason) => cancellation.cancel(reason));
    let done = 0;
    const advance = (rows: number) => {
      done += rows;
      context.reportProgress({
        stage: 1,
        maxStage: 2,
        state: 'Building index',
        fraction: done / Math.max(done, total, 1),
      });
    };
    advance(0);
    const fills = partitions.map((partition) => this.fillPartition(partition, cancellation, advance));
    await Promise.all(fills.map((fill) => fill.catch((error) => cancellation.cancel(error))));
    detach();
    cancellation.throwIfCancelled();
    context.reportProgress({ stage: 2, maxStage: 2, state: 'Committing alter table', fraction: 0 });
    this.isFull = true;
  }

  /** Step 3, with writers stopped. `present` is the table's locked record. Returns the indexes. */
  async finish(present: TableDef, transaction: Transaction): Promise<readonly IndexDef[]> {
    this.checkStanding(present);
    const layout = layoutOf(present);
    const unique = layout.unfinished.filter((index) => index.unique);
    const records = unique.map((index) => duplicateRecord(index, layout));
    for (const [i, duplicate] of (await transaction.lock(layout.ref, records)).entries()) {
      if (duplicate) throw errors.duplicateEntry(duplicate.toString(), unique[i]!.def.name);
    }
    return present.unfinished!;
  }

  /** Frees the lock. After a failure it also takes the indexes out; if that fails too, another coordinator will. */
  async end(failed: boolean): Promise<void> {
    clearInterval(this.renewal);
    await this.locking;
    await this.holder?.rollback();
    if (!failed || !this.table) return;
    await removeAbandonedBuild(this.table, this.context.cluster, backgroundOptions()).catch(() => undefined);
  }

  private async lock(): Promise<void> {
    this.holder ??= this.context.cluster.openSession();
    const options = { ...backgroundOptions(), autocommit: false };
    await this.holder.run(options, (transaction) => transaction.lockCatalog([buildLockName(this.table!)]));
  }

  private checkStanding(present: TableDef | undefined): void {
    if (present?.unfinished && buildLockName(present) === buildLockName(this.table!)) return;
    throw errors.transactionLost('the index build was taken for abandoned');
  }

  private async fillPartition(
    partition: number,
    cancellation: Cancellation,
    advance: (rows: number) => void,
    from = '',
  ): Promise<void> {
    const { context } = this;
    const table = this.table!;
    const layout = layoutOf(table);
    const parts = [table.primary, ...table.unfinished!].flatMap((index) => index.parts);
    const positions = parts.map(({ column }) => layout.positionOf(column)).filter((position) => position >= 0);
    const scan = {
      fragment: rowsFragment(layout, layout.primary, positions),
      parameters: [],
      keys: [],
      ranges: [spaceRange(table.id)],
    };
    const session = context.cluster.openSession();
    let limit = MAX_PAGE_ROWS;
    for (let resume: string | undefined = from; resume !== undefined; ) {
      cancellation.throwIfCancelled();
      const request = { ...scan, limit, resume };
      const lockWaitMs = limit > 1 ? 0 : context.settings.lockWaitMs;
      const options: StatementOptions = { ...backgroundOptions(), cancellation, lockWaitMs };
      try {
        const page = await session.run(options, async (transaction) => {
          this.checkStanding(context.catalog.findTable(table.database, table.name));
          const heirs = transaction.heirsOf(partition);
          if (heirs[0] !== partition) return { heirs };
          const read = await transaction.read(partition, layout.ref, request, { mode: 'shared' });
          await writeEntries(
            layout,
            read.rows.map((values) => spreadRow(values, positions)),
            transaction,
          );
          return read;
        });
        if ('heirs' in page) {
          for (const heir of page.heirs) await this.fillPartition(heir, cancellation, advance, resume);
          return;
        }
        advance(page.rows.length);
        resume = page.next || undefined;
        limit = Math.min(2 * limit, MAX_PAGE_ROWS);
      } catch (error) {
        if (limit === 1 || !errors.lockWaitTimeout.is(error)) throw error;
        limit = Math.ceil(limit / 4);
      }
    }
  }
}

async function writeEntries(layout: TableLayout, rows: readonly Row[], transaction: Transaction): Promise<void> {
  const changes = rows.map((row) => ({ row }));
  const mutations = await unfinishedIndexMutations(layout, changes, transaction);
  for (const index of layout.unfinished.filter(({ unique }) => unique)) {
    const { key } = duplicateRecord(index, layout);
    const duplicate = mutations.find((mutation) => mutation.key === key);
    if (duplicate) throw errors.duplicateEntry(String(duplicate.value), index.def.name);
  }
  const fulltext = layout.writtenFulltext.filter((index) => !layout.fulltext.includes(index));
  await writeWithPostings(layout, fulltext, changes, transaction, { leading: mutations, last: true });
}
