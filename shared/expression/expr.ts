/**
 * Bound expressions: names are resolved, every node has its type, and every conversion is an explicit call.
 * Apart from the value in a constant they are plain JSON, and compile to the same closures on a coordinator
 * and on a data node.
 */
import type { Diagnostics } from '../errors/index.js';
import type { Present } from '../values/reading.js';
import type { Row, SqlType, Value } from '../values/types.js';

export interface Typed {
  readonly type: SqlType;
  readonly nullable: boolean;
  /** How firmly text holds on to its collation, as COERCIBILITY() counts. Absent means 2, a column's. */
  readonly coercibility?: number | undefined;
}

/**
 * What sets a call apart from a pure function of its arguments. Each of these runs on a coordinator only.
 * - `session`: it reads the session or the statement's clock, and so is the same for every row.
 * - `volatile`: it may differ from row to row, or has an effect.
 * - `asynchronous`: it is volatile, and has to be awaited.
 */
export type Trait = 'session' | 'volatile' | 'asynchronous';

/** An operator or function. */
export interface Call extends Typed {
  readonly kind: 'call';
  readonly name: string;
  readonly args: readonly Expr[];
  /** A setting fixed at bind time, such as an interval's unit. */
  readonly option?: string | number | undefined;
  readonly trait?: Trait | undefined;
}

export type Expr =
  | Call
  | (Typed & { readonly kind: 'constant'; readonly value: Value })
  /** `row[slot]` of the operator's input. `label` is how it is printed. */
  | (Typed & { readonly kind: 'column'; readonly slot: number; readonly label?: string | undefined })
  /** `context.parameters[index]`: the same for every row of one execution. */
  | (Typed & { readonly kind: 'parameter'; readonly index: number });

/** What an expression may use on either side. Compiled closures are shared, so all state of an execution is here. */
export interface EvalContext extends Diagnostics {
  /** Entries may be appended but never replaced: what follows from them is cached for this context and array. */
  readonly parameters: readonly Value[];
}

export type Evaluator = (row: Row, context: EvalContext) => Value;

export type { Present };
