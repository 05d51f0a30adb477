import { type Diagnostics, errors, type Level, SqlError } from '../../shared/errors/index.js';
import type { AsyncEvaluator } from '../../shared/expression/index.js';
import { Pacer } from '../../shared/runtime/pacer.js';
import type { Integer } from '../../shared/values/numbers.js';
import type { StoreContext } from '../../shared/values/store.js';
import { sameType } from '../../shared/values/type-facts.js';
import type { Row, TypedValue } from '../../shared/values/types.js';
import type { TableLayout } from '../catalog/layout.js';
import { bulkArguments } from '../session/arguments.js';
import type { StatementContext } from '../session/context.js';
import type { Condition } from '../session/diagnostics.js';
import type { Isolation, Transaction } from '../transaction/api.js';
import { AutoIncrement, asId } from './auto-increment.js';
import type { ChangeSet } from './change-set.js';
import { changeSetFor } from './foreign-keys/index.js';
import type { Bulk, WritePlan, WriteRequest } from './plan.js';
import type { Returning } from './returning.js';
import { type RowRules, rulesOf } from './row-rules.js';
import { type RowTriggers, triggersOf } from './triggers.js';

/** How much goes to the cluster at a time. */
export const CHUNK_ROWS = 2048;
export const CHUNK_BYTES = 2 * 1024 * 1024;
const CHUNK_MUTATIONS = 4 * CHUNK_ROWS;
const ROWS_BETWEEN_CLOCK_READS = 16;

/**
 * One execution of a write: its mode, its changes and its counts. A unit is one row of a bulk execution's parameters;
 * any other statement has just unit 0.
 */
export class Write<Plan extends WritePlan = WritePlan> implements StoreContext {
  readonly context: StatementContext;
  readonly transaction: Transaction;
  readonly isolation: Isolation;
  readonly bulk: Bulk | undefined;
  readonly layout: TableLayout;
  readonly changes: ChangeSet;
  readonly rules: RowRules | undefined;
  readonly ids: AutoIncrement | undefined;

  readonly triggers: RowTriggers | undefined;
  /** Each row is sent before the next is made, as a stored program may look in between. */
  readonly isRowByRow: boolean;
  readonly ignore: boolean;
  readonly strict: boolean;
  /** NULL in a NOT NULL column is an error in any mode. */
  readonly refusesNull: boolean;
  readonly noZeroDate: boolean;
  readonly noZeroInDate: boolean;
  readonly sqlMode: ReadonlySet<string>;
  readonly timeZone: string;

  rowNumber = 0;
  /** The row being built has been given a value, and not NULL, for its AUTO_INCREMENT column. */
  idGiven = false;
  affectedRows = 0;
  warningCount = 0;
  /** Rows that IGNORE has skipped for a CHECK, which MariaDB counts nowhere. */
  invalidRows = 0;
  /** The id and the affected rows of each unit, if the client has asked for them. */
  readonly unitResults: [id: Integer, affectedRows: number][] | undefined;

  private readonly area: Diagnostics;
  private holding = false;
  private held: Condition[] | undefined;
  private returned: Row[] = [];
  /** Rows whose RETURNING list has to wait. */
  private awaited: { row: Row; values: readonly AsyncEvaluator[]; arguments: readonly TypedValue[] }[] | undefined;
  private pacer: Pacer | undefined;
  private steps = 0;

  constructor(private readonly request: WriteRequest<Plan>) {
    const { plan, context, transaction, bulk } = request;
    const { settings } = context;
    const { layout, ignore } = plan;
    this.context = context;
    this.transaction = transaction;
    this.isolation = request.isolation;
    this.bulk = bulk;
    this.layout = layout;
    this.changes = changeSetFor(layout, context, transaction, plan.kind !== 'insert' || plan.seeksConflicts);
    this.rules = rulesOf(layout.table, context);
    const counted = layout.table.columns[layout.autoIncrement];
    this.ids = counted && new AutoIncrement(layout.table, counted, context, transaction);
    this.ignore = ignore;
    this.strict = settings.strict && !ignore && plan.kind !== 'delete';
    this.refusesNull = !ignore && plan.kind === 'insert' && plan.rows?.length === 1;
    this.noZeroDate = settings.noZeroDate;
    this.noZeroInDate = settings.noZeroInDate;
    this.sqlMode = settings.sqlMode;
    this.timeZone = settings.timeZone;
    this.unitResults = bulk?.unitResults && !plan.returning ? bulk.rows.map(() => [0, 0]) : undefined;
    this.triggers = triggersOf(plan, this);
    this.isRowByRow = plan.rowByRow === true || this.triggers?.needRowByRow === true;
    this.area = context.diagnostics;
    context.diagnostics = this;
  }

  get unitCount(): number {
    return this.bulk?.rows.length ?? 1;
  }

  /** Makes the unit's parameters the current ones, and returns the plan for their types. */
  enter(unit: number): Plan | Promise<Plan> {
    if (unit === 0 || !this.bulk) return this.request.plan;
    this.context.useArguments(bulkArguments(this.bulk.rows[unit]!));
    return this.request.replan();
  }

  warn(condition: SqlError, level: Level = 'Warning'): void {
    if (this.strict && level === 'Warning') throw condition;
    if (this.holding) {
      this.held ??= [];
      this.held.push({ condition, level });
    } else {
      this.warningCount++;
      this.area.warn(condition, level);
    }
  }

  /** Keeps back the conditions of a row that is being prepared ahead of its turn, until `release` returns them. */
  hold(): void {
    this.holding = true;
  }

  release(): Condition[] | undefined {
    const { held } = this;
    this.holding = false;
    this.held = undefined;
    return held;
  }

  raise(conditions: readonly Condition[] | undefined): void {
    if (conditions) for (const { condition, level } of conditions) this.warn(condition, level);
  }

  affect(unit: number, rows: number): void {
    this.affectedRows += rows;
    if (this.unitResults) this.unitResults[unit]![1] += rows;
  }

  insert(row: Row): void {
    this.changes.insert(row);
    this.ids?.stored(asId(row[this.layout.autoIncrement]!));
  }

  update(old: Row, row: Row): void {
    this.changes.update(old, row);
    const position = this.layout.autoIncrement;
    if (this.ids && row[position] !== old[position]) this.ids.stored(asId(row[position]!));
  }

  remove(old: Row): void {
    this.changes.remove(old);
    this.triggers?.queueAfter({ event: 'DELETE', old });
  }

  /** Evaluates RETURNING now, unless it has to wait. The client gets the result once the row is written. */
  return(returning: Returning | undefined, row: Row): void {
    if (!returning) return;
    const announced = this.request.plan.returning!.columns;
    if (
      returning.columns !== announced &&
      !returning.columns.every(({ type }, i) => sameType(type, announced[i]!.type))
    ) {
      throw errors.notSupported('a RETURNING list whose types differ between rows of parameters');
    }
    if (returning.awaited) {
      this.awaited ??= [];
      this.awaited.push({ row, values: returning.awaited, arguments: this.context.arguments });
    } else {
      this.returned.push(returning.values.map((evaluate) => evaluate(row, this.context)));
    }
  }

  private async evaluateAwaited(): Promise<void> {
    const { context } = this;
    const current = context.arguments;
    for (const { row, values, arguments: given } of this.awaited?.splice(0) ?? []) {
      context.useArguments(given);
      const returned: Row = [];
      for (const evaluate of values) returned.push(await evaluate(row, context));
      this.returned.push(returned);
    }
    context.useArguments(current);
  }

  /** Call once for each row. Returns a promise when it is time to let others run. */
  pace(): Promise<void> | undefined {
    if (++this.steps % ROWS_BETWEEN_CLOCK_READS !== 0) return undefined;
    this.context.cancellation.throwIfCancelled();
    this.pacer ??= new Pacer();
    return this.pacer.due() ? this.pacer.rest() : undefined;
  }

  get isFull(): boolean {
    return this.changes.size >= CHUNK_MUTATIONS || this.changes.bytes >= CHUNK_BYTES;
  }

  /** With `last`, the statement may be committed by the time that this returns. */
  async flush(last: boolean): Promise<void> {
    const settling = this.ids?.settle();
    if (settling) await settling;
    await this.changes.flush(last && !this.request.unfinished && !this.awaited && !this.triggers?.hasQueued);
    if (this.triggers?.hasQueued) await this.triggers.fireQueued();
    if (this.awaited) await this.evaluateAwaited();
    const { returned } = this;
    if (returned.length === 0) return;
    this.returned = [];
    await this.context.output.add(returned);
  }
}

/** Whether it is about one row's values, so that an error in an earlier row takes precedence. */
export function isRowError(error: unknown): error is SqlError {
  return (
    error instanceof SqlError && (/^(01|22|23|45)/.test(error.sqlState) || error.code === errors.noDefaultValue.code)
  );
}
