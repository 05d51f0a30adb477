/** A stored program in the form in which it runs: a flat list of closures. */
import type { Storer } from '../../shared/values/store.js';
import type { SqlType } from '../../shared/values/types.js';
import type { ConditionValue, Program } from '../parser/index.js';
import type { Computation } from './computation.js';
import type { Frame } from './frame.js';
import type { TypeSource } from './types.js';

/** A place in the list. A jump forwards is made before its place is known. */
export interface Mark {
  position: number;
}

/** Where to go on. Undefined stands for the next instruction. */
export type Jump = Mark | undefined;

/** Gives a promise only if it has to wait. */
export type Instruction = (frame: Frame) => Jump | Promise<Jump>;

export interface CompiledHandler {
  /** Its position among the program's handlers. */
  readonly index: number;
  readonly conditions: readonly ConditionValue[];
  readonly start: Mark;
}

/** The handlers of a block, and those of the blocks around it. */
export interface HandlerScope {
  readonly handlers: readonly CompiledHandler[];
  readonly outer: HandlerScope | undefined;
}

/** What must be known of an instruction only when it raises a condition. */
export interface Site {
  readonly line: number;
  readonly handlers: HandlerScope | undefined;
  /** Where a CONTINUE handler goes on if not where the instruction leads: a test skips its whole statement. */
  readonly afterHandler: Mark | undefined;
}

/** It holds nothing of any session, so all of them share it. */
export interface Code {
  readonly program: Program;
  /** For messages. Undefined for a lone statement, such as CALL, which adds nothing to them. */
  readonly name: string | undefined;
  readonly instructions: readonly Instruction[];
  /** One for each instruction. */
  readonly sites: readonly Site[];
  readonly parameters: readonly CompiledParameter[];
  /** By slot, the latest conversions to its type. */
  readonly stores: (readonly { from: SqlType; to: SqlType; name: string; store: Storer }[] | undefined)[];
}

export interface CompiledParameter {
  readonly slot: number;
  readonly type: TypeSource;
  readonly defaultValue: Computation | undefined;
}

/** Goes on with a value at once, or when it is there. */
export function andThen<Given, Result>(
  given: Given | Promise<Given>,
  frame: Frame,
  next: (given: Given, frame: Frame) => Result,
): Result | Promise<Result> {
  return given instanceof Promise ? given.then((settled) => next(settled, frame)) : next(given, frame);
}
