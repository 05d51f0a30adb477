/**
 * Stored functions in expressions.
 *
 * A call is an asynchronous expression, so it stays on the coordinator and is evaluated once for each row that needs
 * it, in order. Its statements run inside the statement that called it: they share its snapshot, and are undone and
 * run again with it.
 */

import { errors } from '../../shared/errors/index.js';
import { COERCIBILITY, call, type Expr, type WaitingCall } from '../../shared/expression/index.js';
import type { StoreContext } from '../../shared/values/store.js';
import type { SqlType, TypedValue, Value } from '../../shared/values/types.js';
import type { AccountName } from '../accounts/index.js';
import { type Catalog, fullName, type QualifiedName, qualify, type RoutineDef } from '../catalog/index.js';
import { sameTable } from '../catalog/records.js';
import { storeContext } from '../dml/columns.js';
import { printTableName, type StoredCall } from '../parser/index.js';
import type { Operand } from '../planner/expression/index.js';
import { type PlanContext, planSelect } from '../planner/index.js';
import type { StatementContext } from '../session/context.js';
import { NO_DIAGNOSTICS } from '../session/diagnostics.js';
import type { Execution } from '../session/execution.js';
import { runOverGroup } from './aggregates.js';
import { type Datum, Frame, type Host } from './frame.js';
import { codeOf, needsTransaction, programOf } from './library.js';
import { type Receiver, receiversOf } from './parameters.js';
import { activationsOf, copyOut, runRoutine } from './procedures.js';
import { everythingIn, fieldType, rowTypeOfColumns } from './types.js';

/** One mention of a function in a plan. */
export interface CallSite {
  readonly routine: RoutineDef;
  readonly receivers: readonly Receiver[];
  /** The definer of the view that the call stands in, if that runs as its definer. */
  readonly invoker: AccountName | undefined;
  /** Those of the whole plan. */
  readonly tables: Host['tables'];
}

/** Whether a statement that makes these calls needs a transaction for their sake. */
export function callsNeedTransaction(calls: readonly StoredCall[], database: string | undefined, catalog: Catalog) {
  return calls.some((each) => {
    const routine =
      (each.database ?? database) && catalog.findRoutine({ type: 'FUNCTION', ...qualify(each, database) });
    return routine && needsTransaction(routine, catalog);
  });
}

/** A function may have OUT arguments only in an expression that stands by itself, as in SET. */
export function bindFunction(
  routine: RoutineDef,
  syntax: StoredCall,
  operands: readonly Operand[],
  { planning, tables, allowsOut }: { planning: PlanContext; tables: CallSite['tables']; allowsOut: boolean },
): WaitingCall {
  const program = programOf(routine);
  const firstOut = program.parameters.findIndex(({ mode }) => mode !== 'IN');
  if (firstOut >= 0 && (!allowsOut || routine.isAggregate)) throw errors.outArgumentInQuery(firstOut + 1, routine.name);
  const site: CallSite = {
    routine,
    receivers: receiversOf(routine, program, syntax.args),
    invoker: syntax.definer,
    tables,
  };
  const argumentCount = syntax.args.length;
  if (routine.isAggregate && argumentCount < program.parameters.length) {
    throw errors.routineArgumentCount(routine.type, fullName(routine), program.parameters.length, argumentCount);
  }

  const args = operands.flat().map((part) => {
    if (Array.isArray(part)) throw errors.operandColumns(1);
    return part;
  });
  const argumentsOf = (values: readonly Value[]) => {
    let next = 0;
    const typed = ({ type }: Expr): TypedValue => ({ type, value: values[next++] as Value });
    return operands.map((operand, i) => {
      const given = Array.isArray(operand) ? (operand as Expr[]).map(typed) : typed(operand);
      return program.parameters[i]?.mode === 'OUT' ? undefined : given;
    });
  };
  return {
    ...call(printTableName(routine), args, returnType(routine, planning), {
      nullable: true,
      coercibility: COERCIBILITY.coercible,
      trait: 'asynchronous',
    }),
    deterministic: routine.deterministic,
    wait: (values, context) => (context as StatementContext).callFunction(site, argumentsOf(values)),
  };
}

function returnType({ returns, database }: RoutineDef, planning: PlanContext): SqlType {
  if (returns!.kind !== 'column') return returns!;
  const { columns } = planSelect(everythingIn(qualify(returns.table, database)), planning);
  return fieldType(rowTypeOfColumns(columns), returns);
}

export async function runFunction(
  { routine, receivers, invoker, tables }: CallSite,
  args: readonly (Datum | undefined)[],
  execution: Execution,
): Promise<Value> {
  const { state } = execution;
  const code = codeOf(routine);
  const group = routine.isAggregate ? (args[0] as TypedValue) : undefined;
  if (group?.value === null) return null;
  if (activationsOf(code, state.frame) > 0) throw errors.recursiveFunction();
  const outer = state.frame?.host;
  const host: Host = { execution, tables, outer, isTrigger: outer?.isTrigger ?? false };
  const frame = new Frame(code, state, { ...execution.request, database: routine.database }, host);
  const storing = storeContext(execution, state.settings.strict);
  const given = group ? code.parameters.map(() => undefined) : args;
  const runBody = group && ((_: Frame, asCalled: StoreContext) => runOverGroup(frame, group, asCalled));
  const { definer } = state.identity;
  if (invoker) state.identity.actAs(invoker);
  try {
    await hosted(execution, needsTransaction(routine, execution.catalog), () =>
      runRoutine(routine, frame, given, storing, runBody),
    );
  } finally {
    state.identity.definer = definer;
  }
  if (!frame.result) throw errors.endedWithoutReturn(routine.name);
  copyOut(receivers, frame, execution, storing);
  return frame.result.value;
}

/**
 * Runs a program in the middle of a statement. What the session remembers of the statement before is put back
 * afterwards, and the conditions that the program leaves become the statement's.
 */
export async function hosted<Result>(
  execution: Execution,
  usesTables: boolean,
  work: () => Promise<Result>,
): Promise<Result> {
  const { state } = execution;
  const { control, diagnostics, rowCount, foundRows, lastInsertId } = state;
  const { transactions } = control;
  if (usesTables) control.transactions = (await transactions.inside()) ?? transactions;
  const stopRecording = execution.recordUserVariables();
  state.diagnostics = NO_DIAGNOSTICS;
  try {
    const result = await work();
    for (const { condition, level } of state.diagnostics.conditions) execution.area.warn(condition, level);
    state.diagnostics = diagnostics;
    return result;
  } finally {
    stopRecording();
    control.transactions = transactions;
    state.rowCount = rowCount;
    state.foundRows = foundRows;
    state.lastInsertId = lastInsertId;
  }
}

/** Throws if a statement of a function is about to change a table that a statement around it is using. */
export function checkHosts(innermost: Host, written: readonly QualifiedName[]): void {
  for (let host: Host | undefined = innermost; host; host = host.outer) {
    const tables = host.tables();
    const shared = written.find((table) => tables.some((use) => sameTable(use, table)));
    if (shared) throw errors.tableInUseByCaller(shared.name);
  }
}
