/**
 * Foreign keys. SQL enforces them row by row; we do it for a batch of changes at a time, in three steps:
 *
 * 1. Read the parents that the new rows name, with shared locks. One that is missing is error 1452.
 * 2. Write the batch.
 * 3. Read the children of the keys that are gone, with locks, and refuse, delete or update them. Those changes are a
 *    batch of their own, one level down.
 *
 * Both reads see the latest rows at every isolation level. Whoever adds a child holds its parent, and whoever removes
 * a parent has locked it before looking for children, so of two that race the second sees what the first did.
 *
 * A batch comes out as its rows would one by one unless they bear on each other, as in a table that refers to itself.
 * `runs.ts` cuts it wherever they might.
 */
import { errors, type SqlError } from '../../../shared/errors/index.js';
import { identical } from '../../../shared/values/compare.js';
import type { Row } from '../../../shared/values/types.js';
import type { TableLayout } from '../../catalog/layout.js';
import { type Relations, relationsOf } from '../../catalog/relations.js';
import type { StatementContext } from '../../session/context.js';
import type { Transaction } from '../../transaction/api.js';
import { ChangeSet } from '../change-set.js';
import type { RowChange } from '../unfinished-indexes.js';
import { Cascade } from './cascade.js';
import { missingParents } from './parents.js';
import { splitIntoRuns } from './runs.js';

export { missingParents };

/** A change set that enforces whatever foreign keys the table takes part in. */
export function changeSetFor(
  layout: TableLayout,
  context: StatementContext,
  transaction: Transaction,
  readable: boolean,
): ChangeSet {
  const relations = context.settings.foreignKeyChecks ? relationsOf(layout.table, context.catalog) : undefined;
  if (!relations) return new ChangeSet(layout, transaction, readable);
  return new RelatedChangeSet(layout, transaction, readable, relations, Cascade.of(context, transaction));
}

class RelatedChangeSet extends ChangeSet {
  override readonly hasForeignKeys = true;
  private changes: RowChange[] = [];
  /** From `screen`, by the new row or else the old. */
  private readonly suspects = new WeakMap<Row, SqlError>();

  constructor(
    layout: TableLayout,
    transaction: Transaction,
    readable: boolean,
    private readonly relations: Relations,
    private readonly cascade: Cascade,
  ) {
    super(layout, transaction, readable);
  }

  override get isReferenced(): boolean {
    return this.relations.fromChildren.length > 0;
  }

  override insert(row: Row): void {
    super.insert(row);
    this.changes.push({ row });
  }

  override remove(old: Row): void {
    super.remove(old);
    this.changes.push({ old });
  }

  override update(old: Row, row: Row): void {
    super.update(old, row);
    this.changes.push({ old, row });
  }

  override async screen(changes: readonly RowChange[]): Promise<void> {
    const missing = await missingParents(this.relations.toParents, changes, this.transaction, false);
    const refused = await this.cascade.refusals(this.relations, changes);
    for (const change of changes) {
      const refusal = missing.get(change) ?? refused.get(change);
      if (refusal) this.suspects.set(subjectOf(change), refusal);
      else this.suspects.delete(subjectOf(change));
    }
  }

  override refusalOf(change: RowChange): Promise<SqlError | undefined> | undefined {
    const refusal = this.suspects.get(subjectOf(change));
    if (!refusal) return undefined;
    const { toParents, fromChildren } = this.relations;
    if (!toParents.some((reference) => fromChildren.includes(reference))) return Promise.resolve(refusal);
    // The rows before it may have supplied its parent, or removed its children.
    return this.send(false)
      .then(() => this.screen([change]))
      .then(() => this.suspects.get(subjectOf(change)));
  }

  override async stillHas(row: Row): Promise<boolean> {
    const { layout, cascade, transaction } = this;
    return !cascade.hasChanged(layout) || (await transaction.lock(layout.ref, [layout.place(row)]))[0] !== undefined;
  }

  protected override async send(last: boolean): Promise<void> {
    try {
      await this.enforce(last);
    } catch (error) {
      // MariaDB names the statement's table, wherever the conflict was.
      throw errors.recordChanged.is(error) ? errors.recordChanged(this.layout.table.name) : error;
    }
  }

  private async enforce(last: boolean): Promise<void> {
    const { relations, cascade, transaction } = this;
    const { runs, overtaken } = splitIntoRuns(this.changes, relations);
    this.changes = [];
    this.overtaken += overtaken;
    let isStaged = runs.length === 1 && overtaken === 0;
    for (const planned of runs) {
      const run = cascade.hasChanged(this.layout) ? await this.rebase(planned) : planned;
      const missing = await missingParents(relations.toParents, run, transaction, true);
      // The rows up to the first orphan are still sent, in case one of them is a duplicate.
      const orphan = run.findIndex((change) => missing.has(change));
      if (!isStaged || run !== planned || orphan >= 0) this.restage(orphan < 0 ? run : run.slice(0, orphan + 1));
      isStaged = false;
      const reachesChildren = this.isReferenced && run.some(({ old }) => old);
      try {
        await super.send(last && planned === runs.at(-1) && orphan < 0 && !reachesChildren);
        if (orphan >= 0) throw missing.get(run[orphan]!);
      } catch (error) {
        const isOrphan = orphan >= 0 && error === missing.get(run[orphan]!);
        const failed = isOrphan ? orphan : run.findIndex(({ row }) => row !== undefined && row === this.duplicate);
        if (!reachesChildren || failed < 0) throw error;
        // A row's children have their say before its new values are looked at.
        const [refusal] = (await cascade.refusals(relations, run.slice(0, failed + 1))).values();
        throw refusal ?? error;
      }
      if (reachesChildren) await cascade.follow(relations, run);
    }
  }

  private restage(changes: readonly RowChange[]): void {
    this.discard();
    for (const { old, row } of changes) {
      if (old && row) super.update(old, row);
      else if (old) super.remove(old);
      else super.insert(row!);
    }
  }

  /** A cascade may have deleted or updated rows since they were read. This applies the changes to what is there now. */
  private async rebase(changes: readonly RowChange[]): Promise<RowChange[]> {
    const { layout } = this;
    const places = changes.flatMap(({ old }) => (old ? layout.place(old) : []));
    const stored = await this.transaction.lock(layout.ref, places);
    const present = new Map(places.map(({ key }, i) => [key, stored[i] && layout.decodeRow(stored[i])]));
    return changes.flatMap((change): RowChange | [] => {
      let { old, row } = change;
      if (old) {
        const { key } = layout.place(old);
        const [read, now] = [old, present.get(key)];
        if (!now && !row) this.overtaken++;
        if (!now) return [];
        present.delete(key);
        old = now;
        row = row?.map((value, position) => (identical(value, read[position]!) ? now[position]! : value));
      }
      if (row) present.set(layout.place(row).key, row);
      return { old, row };
    });
  }
}

function subjectOf({ old, row }: RowChange): Row {
  return (row ?? old)!;
}
