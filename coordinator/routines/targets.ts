/** Giving values to variables of either kind: a program's own, and the session's. */
import { errors } from '../../shared/errors/index.js';
import { column, compile, forUserVariable } from '../../shared/expression/index.js';
import type { StoreContext } from '../../shared/values/store.js';
import type { Row, SqlType, TypedValue } from '../../shared/values/types.js';
import { storeContext } from '../dml/columns.js';
import type { Expression, Target } from '../parser/index.js';
import type { StatementContext } from '../session/context.js';
import type { Datum, Frame } from './frame.js';

export function isTarget(expression: Expression): expression is Target {
  return (expression.kind === 'local' && !expression.isReadOnly) || expression.kind === 'userVariable';
}

/** A variable of a program must be one of `context.frame`. */
export function assignTarget(
  target: Target,
  given: Datum,
  context: StatementContext,
  storing: StoreContext = storeContext(context, context.settings.strict),
): void {
  if (target.kind === 'local') {
    context.frame!.assign(target.slot, given, storing);
    return;
  }
  if (Array.isArray(given)) throw errors.operandColumns(1);
  const stored = forUserVariable(column(0, given.type, true), context.settings);
  const value = compile(stored)([given.value], context);
  context.setUserVariable(target.name.toLowerCase(), { type: stored.type, value });
}

/** Gives the value of an OUT parameter to its argument. A `?` has no type of its own, and takes the parameter's. */
export function returnThrough(
  target: Target,
  parameterName: string,
  value: Datum,
  caller: StatementContext,
  storing: StoreContext,
): void {
  const { frame } = caller;
  const isPlaceholder =
    target.kind === 'local' && frame!.code.program.variables[target.slot]!.placeholder !== undefined;
  if (isPlaceholder && !Array.isArray(value)) {
    frame!.adopt(target.slot, value);
    frame!.outputs = (frame!.outputs ?? new Map()).set(target.slot, parameterName);
  } else {
    assignTarget(target, value, caller, storing);
  }
}

/** The slot of the one row variable that is to take all the columns, if that is what the targets are. */
export function wholeRowTarget(targets: readonly Target[], frame: Frame | undefined): number | undefined {
  const [first] = targets;
  const isRow = targets.length === 1 && first?.kind === 'local' && frame!.shapeOf(first.slot).kind === 'row';
  return isRow ? first.slot : undefined;
}

/** How many columns the targets take. */
export function widthOf(targets: readonly Target[], frame: Frame | undefined): number {
  const slot = wholeRowTarget(targets, frame);
  return slot === undefined ? targets.length : (frame!.read(slot) as TypedValue[]).length;
}

/** A row that was made for a client has its TIMESTAMP values in the session's zone, as a DATETIME is. */
export function typedRow(row: Row, columns: readonly { readonly type: SqlType }[]): TypedValue[] {
  return columns.map(({ type }, i) => ({
    type: type.kind === 'timestamp' ? asDateTime(type.fraction) : type,
    value: row[i] ?? null,
  }));
}

const DATE_TIMES: SqlType[] = [];

/** The same object each time, as conversions are kept by the identity of their types. */
function asDateTime(fraction: number): SqlType {
  DATE_TIMES[fraction] ??= { kind: 'datetime', fraction };
  return DATE_TIMES[fraction];
}
