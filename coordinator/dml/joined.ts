/**
 * UPDATE and DELETE with joins, views or subqueries. Any of those may read a table that is being changed, so all the
 * changes are worked out before the first is made.
 */

import { errors } from '../../shared/errors/index.js';
import { isTrue } from '../../shared/expression/index.js';
import { rowBytes } from '../../shared/plan/row-size.js';
import { type GroupKey, rowGroupKey } from '../../shared/values/compare.js';
import type { Row } from '../../shared/values/types.js';
import type { TableLayout } from '../catalog/layout.js';
import { type Run, runQuery } from '../executor/index.js';
import type { Completion } from '../session/api.js';
import type { JoinedPlan, JoinedTarget, WriteRequest } from './plan.js';
import type { RowTriggers } from './triggers.js';
import { CHUNK_ROWS, Write } from './write.js';

/** How many rows have their subqueries run at a time. */
const PREFETCH_ROWS = 512;

interface Change {
  readonly old: Row;
  /** What an UPDATE makes of it. */
  row: Row;
  /** A row that the join gives many times is changed once under each of its table's names. */
  readonly by: JoinedTarget[];
  /** Set while `row` is only a draft, which triggers have yet to see: the row of the join that it came from. */
  joined?: Row;
}

/** The changes to one table. */
interface Pending {
  readonly write: Write<JoinedPlan>;
  readonly keyOf: (row: Row) => GroupKey;
  readonly changes: Map<GroupKey, Change>;
}

export class JoinedModification {
  private readonly tables = new Map<TableLayout, Pending>();
  private matched = 0;
  private changed = 0;

  /** `memory` counts the rows that are held. */
  constructor(
    private readonly request: WriteRequest<JoinedPlan>,
    private readonly memory: Run,
  ) {
    for (const { layout } of request.plan.targets) {
      if (this.tables.has(layout)) continue;
      const { parts } = layout.primary;
      const identify = rowGroupKey(parts.map(({ type }) => type));
      const keyOf = (row: Row) => identify(parts.map(({ position }) => row[position]!));
      const write = new Write({ ...request, plan: { ...request.plan, layout } });
      this.tables.set(layout, { write, keyOf, changes: new Map() });
    }
  }

  async run(): Promise<Completion> {
    const { plan, context } = this.request;
    if (context.settings.safeUpdates && !plan.isSafe) throw errors.unsafeUpdate();
    await runQuery(plan.query, this.memory.execution, async (rows) => {
      for (let start = 0; start < rows.length; start += PREFETCH_ROWS) {
        for (const target of plan.targets) await this.gather(target, rows.slice(start, start + PREFETCH_ROWS));
      }
    });
    const tables = [...this.tables.values()];
    for (const table of tables) await this.store(table, table === tables.at(-1));

    const { matched, changed } = this;
    if (plan.kind === 'delete') return { affectedRows: matched, insertId: 0, info: '' };
    return {
      affectedRows: context.login.foundRows ? matched : changed,
      insertId: context.announcedInsertId ?? 0,
      info: `Rows matched: ${matched}  Changed: ${changed}  Warnings: ${tables[0]!.write.warningCount}`,
    };
  }

  private async gather(target: JoinedTarget, rows: readonly Row[]): Promise<void> {
    const { layout, start, update, prefetches } = target;
    const { write, keyOf, changes } = this.tables.get(layout)!;
    const ownRow = (joined: Row) => joined.slice(start, start + layout.table.columns.length);
    // The answers are remembered, and any error is met again when its row has its turn.
    await Promise.allSettled(
      prefetches.flatMap((prefetch) => rows.map((joined) => prefetch(ownRow(joined).concat(joined), write.context))),
    );
    for (const joined of rows) {
      await write.pace();
      const old = ownRow(joined);
      const isUnmatched = old[layout.primary.parts[0]!.position] === null;
      if (isUnmatched) continue;
      const key = keyOf(old);
      const change: Change = changes.get(key) ?? { old, row: old, by: [] };
      if (change.by.includes(target) || (!update && change.by.length > 0)) continue;
      change.by.push(target);
      changes.set(key, change);
      write.rowNumber++;
      if (update && write.triggers) {
        change.row = await update.draft(change.row, write, joined);
        change.joined = joined;
        this.memory.hold(rowBytes(joined));
      } else if (update) {
        const row = (await update.apply(change.row, write, joined)) ?? change.row;
        if (!(await passesCheck(target.check, row.concat(joined), write))) continue;
        change.row = row;
      }
      this.matched++;
      this.memory.hold(rowBytes(old) + (update ? rowBytes(change.row) : 0));
    }
  }

  private async store({ write, changes }: Pending, last: boolean): Promise<void> {
    const { kind, ignore, returning } = this.request.plan;
    const due = [...changes.values()].filter(({ old, row }) => kind === 'delete' || row !== old);
    const chunkRows = write.triggers?.needRowByRow ? 1 : CHUNK_ROWS;
    for (let start = 0; start < due.length; start += chunkRows) {
      const proposed = due.slice(start, start + chunkRows);
      const chunk = write.triggers ? await this.passTriggers(proposed, write, write.triggers) : proposed;
      const skipsDuplicates = ignore && kind === 'update';
      if (skipsDuplicates) await write.changes.fetchConflicts(chunk.map(({ row }) => row));
      const asChange = ({ old, row }: Change) => (kind === 'delete' ? { old } : { old, row });
      if (ignore) await write.changes.screen(chunk.map(asChange));
      for (const change of chunk) {
        const { old, row } = change;
        if (!skipsDuplicates && write.isFull) await write.flush(false);
        const refusal = ignore && (await write.changes.refusalOf(asChange(change)));
        if (refusal) {
          if (kind === 'delete') this.matched--;
          write.warn(refusal);
        } else if (kind === 'delete') {
          write.remove(old);
          write.return(returning, old);
        } else if (!skipsDuplicates || !write.changes.findConflict(row, old)) {
          write.update(old, row);
          write.triggers?.queueAfter({ event: 'UPDATE', old, row });
          this.changed++;
        }
        await write.pace();
      }
      if (start + chunkRows < due.length) await write.flush(false);
    }
    await write.flush(last);
  }

  /** Fires the BEFORE triggers, and returns the changes that are then still to be made. */
  private async passTriggers(changes: readonly Change[], write: Write, triggers: RowTriggers): Promise<Change[]> {
    const remaining: Change[] = [];
    for (const change of changes) {
      const { old, by, joined } = change;
      if (!joined) {
        if (await triggers.beforeDeleting(old)) remaining.push(change);
        else this.matched--;
        continue;
      }
      let row = await by[0]!.update!.finish(old, change.row, write);
      for (const { check } of by) if (row && !(await passesCheck(check, row.concat(joined), write))) row = undefined;
      if (row === old) triggers.queueAfter({ event: 'UPDATE', old, row });
      else if (row) remaining.push({ old, row, by });
    }
    return remaining;
  }
}

/** Under IGNORE, a row that its view would not show is skipped with a warning. */
export async function passesCheck(check: JoinedTarget['check'], row: Row, write: Write): Promise<boolean> {
  if (!check || isTrue(await check.passes(row, write.context))) return true;
  if (!write.ignore) throw check.failure();
  write.warn(check.failure());
  return false;
}
