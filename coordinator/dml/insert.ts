/** INSERT and REPLACE. Rows are built a chunk at a time, and then played in order against the change set. */

import { errors, type SqlError } from '../../shared/errors/index.js';
import { rowBytes } from '../../shared/plan/row-size.js';
import { identical } from '../../shared/values/compare.js';
import type { Integer } from '../../shared/values/numbers.js';
import type { Row, TypedValue } from '../../shared/values/types.js';
import { runQuery } from '../executor/index.js';
import type { Completion } from '../session/api.js';
import type { Condition } from '../session/diagnostics.js';
import type { Cell } from './assigner.js';
import { asId } from './auto-increment.js';
import { type Conflict, duplicateEntry } from './change-set.js';
import { passesCheck } from './joined.js';
import type { InsertPlan } from './plan.js';
import type { RowUpdate } from './row-update.js';
import type { RowTriggers } from './triggers.js';
import { CHUNK_BYTES, CHUNK_ROWS, isRowError, type Write } from './write.js';

/** A row that has been built, and waits for its turn. An id that is still to be made is NULL. */
interface Candidate {
  readonly row: Row;
  readonly rowNumber: number;
  readonly unit: number;
  readonly plan: InsertPlan;
  readonly arguments: readonly TypedValue[];
  /** The row of the SELECT that it was made from. */
  readonly selected: Row | undefined;
  readonly wantsId: boolean;
  /** A CHECK that it fails. */
  readonly violation: SqlError | undefined;
  readonly conditions: readonly Condition[] | undefined;
}

/** Supplies rows that are not in the plan. When `add` returns a promise, it must wait before it changes their cells. */
export type RowFeed = (add: (cells: readonly Cell[]) => Promise<void> | undefined) => Promise<void>;

export class Insertion {
  private chunk: Candidate[] = [];
  private chunkBytes = 0;
  records = 0;
  /** Rows that were inserted, or changed an existing one. */
  written = 0;
  /** Existing rows that were replaced or updated. */
  duplicates = 0;
  private firstGeneratedId: Integer | undefined;
  private latestId: Integer = 0;
  private readonly zeroWantsId: boolean;
  /** A trigger may yet fill the columns that are left out and have no default. Until then they are NULL. */
  private readonly defersMissing: boolean;

  constructor(
    private readonly write: Write<InsertPlan>,
    private readonly plan: InsertPlan,
  ) {
    this.zeroWantsId = !write.context.settings.sqlMode.has('NO_AUTO_VALUE_ON_ZERO');
    this.defersMissing = write.triggers?.has('INSERT', 'BEFORE') ?? false;
  }

  async run(feed?: RowFeed): Promise<Completion> {
    const { write } = this;
    if (!this.defersMissing) {
      for (const { definition } of this.plan.missing) write.warn(errors.noDefaultValue(definition.name));
    }
    try {
      await (feed?.((cells) => this.build(this.plan, 0, cells, undefined) ?? write.pace()) ?? this.buildAll());
    } catch (error) {
      const conditions = write.release();
      if (isRowError(error)) await this.play();
      write.raise(conditions);
      throw error;
    }
    await this.play();
    await write.flush(true);
    return this.completion();
  }

  private async buildAll(): Promise<void> {
    const { write } = this;
    for (let unit = 0; unit < write.unitCount; unit++) {
      const entering = write.enter(unit);
      const plan = entering instanceof Promise ? await entering : entering;
      if (!plan.rows) {
        await this.buildSelected(plan, unit);
        continue;
      }
      for (const cells of plan.rows) {
        const waiting = this.build(plan, unit, cells, undefined) ?? write.pace();
        if (waiting) await waiting;
      }
    }
  }

  private async buildSelected(plan: InsertPlan, unit: number): Promise<void> {
    const { write } = this;
    const { context, transaction, isolation } = write;
    if (unit > 0) await this.send();
    const query = isolation === 'READ-COMMITTED' || isolation === 'READ-UNCOMMITTED' ? plan.snapshotQuery : plan.query;
    await runQuery(query!, { transaction, context, efSearch: context.settings.efSearch }, async (rows) => {
      for (const selected of rows) {
        const waiting = this.build(plan, unit, plan.selected, selected) ?? write.pace();
        if (waiting) await waiting;
      }
    });
  }

  /** Returns a promise only if it must wait. */
  private build(
    plan: InsertPlan,
    unit: number,
    cells: readonly Cell[],
    selected: Row | undefined,
  ): Promise<void> | undefined {
    if (this.chunk.length >= (this.write.isRowByRow ? 1 : CHUNK_ROWS) || this.chunkBytes >= CHUNK_BYTES) {
      return this.send().then(() => this.build(plan, unit, cells, selected));
    }
    const { write } = this;
    const row = plan.blank.slice();
    write.rowNumber = ++this.records;
    write.idGiven = false;
    write.hold();
    const complete = () => plan.completer.assign(plan.completions, row, row, write);
    const waiting = plan.assigner.assign(cells, row, selected ?? row, write)?.then(complete) ?? complete();
    if (write.triggers) {
      const passing = this.passTriggers(row, plan, write.triggers, waiting);
      return passing.then((isKept) => (isKept ? this.enqueue(row, plan, unit, selected) : undefined));
    }
    if (waiting) return waiting.then(() => this.enqueue(row, plan, unit, selected));
    this.enqueue(row, plan, unit, selected);
    return undefined;
  }

  /** Fires the BEFORE triggers once the row is `built`. Returns false if it is to be left out. */
  private async passTriggers(
    row: Row,
    plan: InsertPlan,
    triggers: RowTriggers,
    built: Promise<void> | undefined,
  ): Promise<boolean> {
    const { write } = this;
    const { autoIncrement } = write.layout;
    const missing = this.defersMissing ? plan.missing : [];
    await built;
    for (const { position } of missing) row[position] = null;
    const givenId = row[autoIncrement];
    if (!(await triggers.before({ event: 'INSERT', row }))) {
      write.raise(write.release());
      write.invalidRows++;
      return false;
    }
    if (row[autoIncrement] !== givenId) {
      write.idGiven = row[autoIncrement] !== null;
      row[autoIncrement] ??= 0;
    }
    for (const { position, definition, blank } of missing.filter((column) => row[column.position] === null)) {
      write.warn(errors.noDefaultValue(definition.name));
      row[position] = blank;
    }
    triggers.refuseNulls(row);
    return true;
  }

  private enqueue(row: Row, plan: InsertPlan, unit: number, selected: Row | undefined): void {
    const { write } = this;
    const { autoIncrement } = write.layout;
    const wantsId = autoIncrement >= 0 && row[autoIncrement] === 0 && (this.zeroWantsId || !write.idGiven);
    if (wantsId) row[autoIncrement] = null;
    const { rowNumber, context, rules } = write;
    rules?.generate(row, context, write);
    const violation = rules?.violation(row, context);
    const conditions = write.release();
    this.chunk.push({
      row,
      rowNumber,
      unit,
      plan,
      arguments: context.arguments,
      selected,
      wantsId,
      violation,
      conditions,
    });
    this.chunkBytes += rowBytes(row);
  }

  private async send(): Promise<void> {
    const current = this.write.context.arguments;
    await this.play();
    await this.write.flush(false);
    this.write.context.useArguments(current);
  }

  /** Takes the chunk's ids and locks in batches, and turns its rows into changes. */
  private async play(): Promise<void> {
    const { chunk, write } = this;
    const { layout, ids, changes } = write;
    const { seeksConflicts, returning, onDuplicate } = this.plan;
    this.chunk = [];
    this.chunkBytes = 0;
    if (chunk.length === 0) return;
    if (layout.hiddenKey >= 0) {
      let rowId = await write.transaction.takeRowIds(chunk.length);
      for (const { row } of chunk) row[layout.hiddenKey] = rowId++;
    }
    const use = this.skipsDuplicates ? 'insert' : 'write';
    if (seeksConflicts)
      await changes.fetchConflicts(
        chunk.map(({ row }) => row),
        use,
      );
    if (write.ignore && changes.hasForeignKeys) await changes.screen(chunk);

    for (let i = 0; i < chunk.length; i++) {
      const candidate = chunk[i]!;
      write.rowNumber = candidate.rowNumber;
      write.raise(candidate.conditions);
      if (candidate.violation) {
        if (!write.ignore) throw candidate.violation;
        write.warn(candidate.violation);
        write.invalidRows++;
        continue;
      }
      if (returning || onDuplicate) write.context.useArguments(candidate.arguments);
      if (candidate.wantsId) {
        if (ids!.isEmpty) await this.reserveIds(chunk, i);
        if (!this.giveId(candidate)) continue;
        if (seeksConflicts && ids!.forced) await changes.fetchConflicts([candidate.row], use);
      }
      if (candidate.plan.check && !(await passesCheck(candidate.plan.check, candidate.row, write))) {
        this.write.invalidRows++;
        continue;
      }
      const waiting = this.place(candidate) ?? write.pace();
      if (waiting) await waiting;
      ids?.rowDone();
    }
  }

  private reserveIds(chunk: readonly Candidate[], position: number): Promise<void> {
    const { ids, bulk, unitCount } = this.write;
    const { rows, ignore, onDuplicate } = this.plan;
    const counted = bulk ? undefined : rows?.length;
    // Rows that turn out to be duplicates use no id, so a block for all of them might be wasted.
    if (ignore || onDuplicate) return ids!.reserve(counted, 1);
    const inChunk = chunk.slice(position).filter((candidate) => candidate.wantsId).length;
    // The ids of a bulk execution's later chunks should follow on from these.
    const later = rows && inChunk === chunk.length - position ? rows.length * unitCount - this.records : 0;
    return ids!.reserve(counted, inChunk + later);
  }

  /** Returns false if the column has no value left, and the row is to be skipped. */
  private giveId({ row, rowNumber }: Candidate): boolean {
    const { write } = this;
    try {
      row[write.layout.autoIncrement] = write.ids!.peek(rowNumber);
      return true;
    } catch (error) {
      if (!write.ignore || !errors.autoIncrementOutOfRange.is(error)) throw error;
      write.warn(error);
      return false;
    }
  }

  /** INSERT IGNORE, which leaves the rows in its way as they are. */
  private get skipsDuplicates(): boolean {
    const { seeksConflicts, onDuplicate, replace } = this.plan;
    return seeksConflicts && !onDuplicate && !replace;
  }

  private place(candidate: Candidate): Promise<void> | undefined {
    const { write } = this;
    const { row, plan } = candidate;
    const duplicate = this.skipsDuplicates ? write.changes.findDuplicate(row) : undefined;
    const conflict = plan.onDuplicate || plan.replace ? write.changes.findConflict(row) : undefined;
    if (duplicate) {
      write.warn(duplicateEntry(duplicate, row));
      this.noteId(row);
    } else if (!conflict) {
      const doubt = write.ignore && write.changes.refusalOf(candidate);
      if (doubt) return doubt.then((refusal) => (refusal ? write.warn(refusal) : this.insert(candidate)));
      this.insert(candidate);
    } else if (plan.onDuplicate) {
      return this.upsert(candidate, conflict.row, plan.onDuplicate);
    } else if (write.triggers?.has('DELETE')) {
      return this.replaceWithTriggers(candidate, conflict, write.triggers);
    } else {
      this.replace(candidate, conflict);
    }
    return undefined;
  }

  private insert(candidate: Candidate): void {
    this.write.insert(candidate.row);
    this.inserted(candidate);
  }

  /**
   * Every conflicting row goes. Unless a foreign key refers to the table, MariaDB overwrites one that conflicts in the
   * last unique index, and does not count it if it stays the same.
   */
  private replace(candidate: Candidate, first: Conflict): void {
    const { write } = this;
    const { changes, layout } = write;
    const { row } = candidate;
    let overwritten: Row | undefined;
    let removed = 0;
    for (let conflict: Conflict | undefined = first; conflict; conflict = changes.findConflict(row, overwritten)) {
      const { index, row: old } = conflict;
      const isLast = index === changes.uniqueIndexes.at(-1) && !changes.isReferenced;
      if (isLast && layout.hiddenKey >= 0) row[layout.hiddenKey] = old[layout.hiddenKey]!;
      if (!isLast || !row.every((value, position) => identical(value, old[position]!))) removed++;
      if (index === layout.primary && !changes.isReferenced) overwritten = old;
      else changes.remove(old);
    }
    if (overwritten) write.update(overwritten, row);
    else write.insert(row);
    this.duplicates += removed;
    write.affect(candidate.unit, removed);
    this.inserted(candidate);
  }

  /** Each conflicting row is deleted in earnest, between its triggers. If one of those keeps it, the new row is left out. */
  private async replaceWithTriggers(candidate: Candidate, first: Conflict, triggers: RowTriggers): Promise<void> {
    const { write } = this;
    const { row, unit } = candidate;
    for (let conflict: Conflict | undefined = first; conflict; conflict = write.changes.findConflict(row)) {
      if (!(await triggers.beforeDeleting(conflict.row))) return;
      write.remove(conflict.row);
      write.affect(unit, 1);
      this.duplicates++;
      await write.flush(false);
      await write.changes.fetchConflicts([row]);
    }
    this.insert(candidate);
  }

  private async upsert({ row, selected, unit, plan }: Candidate, old: Row, update: RowUpdate): Promise<void> {
    const { write } = this;
    const applied = await update.apply(old, write, selected ? row.concat(selected) : row);
    const updated = applied ?? old;
    if (plan.check && !(await passesCheck(plan.check, updated, write))) return;
    const { foundRows } = write.context.login;
    this.noteId(updated);
    if (updated === old) {
      if (foundRows) write.affect(unit, 1);
      if (foundRows && plan.rows) this.duplicates++;
    } else {
      if (write.ignore && update.changesKeys) {
        await write.changes.fetchConflicts([updated]);
        const conflict = write.changes.findConflict(updated, old);
        if (conflict) {
          if (foundRows) write.affect(unit, 1);
          return write.warn(duplicateEntry(conflict.index, updated));
        }
      }
      if (write.ignore && write.changes.hasForeignKeys) {
        const change = { old, row: updated };
        await write.changes.screen([change]);
        const refusal = await write.changes.refusalOf(change);
        if (refusal) return write.warn(refusal);
      }
      write.update(old, updated);
      write.affect(unit, 2);
      this.written++;
      this.duplicates++;
    }
    if (applied) write.triggers?.queueAfter({ event: 'UPDATE', old, row: updated });
    write.return(plan.returning, updated);
    await write.pace();
  }

  private inserted({ row, unit, plan, wantsId }: Candidate): void {
    const { write } = this;
    this.written++;
    this.noteId(row);
    write.affect(unit, 1);
    if (wantsId) {
      this.firstGeneratedId ??= this.latestId;
      if (write.unitResults) write.unitResults[unit]![0] ||= this.latestId;
    }
    write.triggers?.queueAfter({ event: 'INSERT', row });
    write.return(plan.returning, row);
  }

  private noteId(row: Row): void {
    if (this.write.ids) this.latestId = asId(row[this.write.layout.autoIncrement]!);
  }

  private completion(): Completion {
    const { write, written, firstGeneratedId } = this;
    const records = this.records - write.invalidRows;
    const { context, affectedRows, warningCount, bulk } = write;
    if (firstGeneratedId !== undefined) context.noteGeneratedId(firstGeneratedId);
    const id = firstGeneratedId ?? context.announcedInsertId ?? (written > 0 && !bulk ? this.latestId : 0);
    const duplicates = write.ignore ? records - written : this.duplicates;
    const isSingle = this.records === 1 && this.plan.rows !== undefined;
    return {
      affectedRows: affectedRows - write.changes.overtaken,
      insertId: id < 0 ? BigInt.asUintN(64, BigInt(id)) : id,
      info: isSingle ? '' : `Records: ${records}  Duplicates: ${duplicates}  Warnings: ${warningCount}`,
    };
  }
}
