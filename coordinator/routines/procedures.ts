/** CALL. */
import { errors } from '../../shared/errors/index.js';
import type { StoreContext } from '../../shared/values/store.js';
import { catalogOf, type RoutineDef } from '../catalog/index.js';
import type { ProcedureCall } from '../parser/index.js';
import { Execution } from '../session/execution.js';
import type { Code, Instruction } from './code.js';
import { Computation } from './computation.js';
import { within } from './environment.js';
import { type Datum, Frame } from './frame.js';
import { codeOf, keyOf, requireToRun, routineToRun } from './library.js';
import { run } from './machine.js';
import { passArguments, type Receiver, receiversOf } from './parameters.js';
import { returnThrough } from './targets.js';

export function compileCall({ procedure, args }: ProcedureCall): Instruction {
  const computations = args.map((arg) => new Computation(arg, { place: 'CALL', isAssigned: true }));
  return async (caller) => {
    const { state, origin } = caller;
    const catalog = catalogOf(state.server.cluster.catalog);
    const routine = routineToRun(keyOf(procedure, origin.database), catalog, state.identity.authority);
    const code = codeOf(routine);
    const { parameters, unfitForFunctions } = code.program;
    checkRecursion(routine, code, caller);
    if (caller.host && unfitForFunctions) throw unfitForFunctions(caller.host.isTrigger ? 'trigger' : 'function');
    const receivers = receiversOf(routine, code.program, args);
    const given: (Datum | undefined)[] = [];
    for (const [i, computation] of computations.entries()) {
      given.push(parameters[i]!.mode === 'OUT' ? undefined : await computation.evaluate(caller));
    }

    const callee = new Frame(code, state, { ...origin, database: routine.database });
    const { diagnostics } = state;
    await runRoutine(routine, callee, given, caller.assigning);
    if (state.diagnostics !== diagnostics) {
      for (const { condition, level } of state.diagnostics.conditions) caller.warn(condition, level);
    }
    caller.affectedRows += callee.affectedRows;
    state.rowCount = callee.affectedRows;
    if (receivers.length > 0) copyOut(receivers, callee, new Execution(state, caller.request()), caller.assigning);
    return undefined;
  };
}

/** The arguments are stored under the caller's `sql_mode`, which `storing` has at the time of this call. */
export function runRoutine(
  routine: RoutineDef,
  frame: Frame,
  args: readonly (Datum | undefined)[],
  storing: StoreContext,
  runBody: (frame: Frame, storing: StoreContext) => Promise<unknown> = run,
): Promise<unknown> {
  const { strict, noZeroDate, noZeroInDate, timeZone, rowNumber } = storing;
  const asCalled = { strict, noZeroDate, noZeroInDate, timeZone, rowNumber, warn: storing.warn.bind(storing) };
  return within(frame, routine, async () => {
    requireToRun(routine, frame.state.identity.authority);
    await passArguments(frame.code.parameters, args, frame, asCalled);
    return runBody(frame, asCalled);
  });
}

export function activationsOf({ name, program }: Code, innermost: Frame | undefined): number {
  let count = 0;
  for (let frame = innermost; frame; frame = frame.caller) {
    // A routine that was replaced meanwhile has other code, but is the same routine. A function always has a RETURN.
    if (frame.code.name === name && frame.code.program.hasReturn === program.hasReturn) count++;
  }
  return count;
}

function checkRecursion(routine: RoutineDef, code: Code, caller: Frame): void {
  const limit = caller.state.values.get('max_sp_recursion_depth') as number;
  if (activationsOf(code, caller) > limit) throw errors.recursionLimit(limit, routine.name);
}

export function copyOut(receivers: readonly Receiver[], callee: Frame, caller: Execution, storing: StoreContext): void {
  for (const { position, target } of receivers) {
    const { slot, name } = callee.code.program.parameters[position]!.variable;
    returnThrough(target, name, callee.read(slot), caller, storing);
  }
}
