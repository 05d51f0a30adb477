/** Passing arguments to routines and cursors. */
import { errors } from '../../shared/errors/index.js';
import type { StoreContext } from '../../shared/values/store.js';
import { fullName, type RoutineDef } from '../catalog/index.js';
import type { Expression, Program, Target } from '../parser/index.js';
import type { CompiledParameter } from './code.js';
import type { Datum, Frame } from './frame.js';
import { isTarget } from './targets.js';

/** Where the value of an OUT or INOUT parameter goes when its routine returns. */
export interface Receiver {
  readonly position: number;
  readonly target: Target;
}

/** Checks the arguments of a call against the routine's parameters. */
export function receiversOf(routine: RoutineDef, { parameters }: Program, args: readonly Expression[]): Receiver[] {
  if (args.length > parameters.length || (args.length < parameters.length && !parameters[args.length]!.defaultValue)) {
    throw errors.routineArgumentCount(routine.type, fullName(routine), parameters.length, args.length);
  }
  return args.flatMap((target, position) => {
    if (parameters[position]!.mode === 'IN') return [];
    if (!isTarget(target)) throw errors.argumentNotVariable(position + 1, fullName(routine));
    return { position, target };
  });
}

/** An argument that is undefined leaves NULL, and those that are missing at the end take their defaults. */
export async function passArguments(
  parameters: readonly CompiledParameter[],
  args: readonly (Datum | undefined)[],
  frame: Frame,
  storing: StoreContext,
): Promise<void> {
  for (const [position, { slot, type, defaultValue }] of parameters.entries()) {
    frame.declare(slot, type(frame));
    const given = position < args.length ? args[position] : await defaultValue!.evaluate(frame);
    if (given) frame.assign(slot, given, storing);
  }
}
