/**
 * Bound expressions: names are resolved, every node has its type, and every conversion is an explicit call.
 * Apart from the value in a constant they are plain JSON, and compile to the same closures on a coordinator
 * and on a data node.
 */
import type { Diagnostics } from '../errors/index.js';
import type { Row, SqlType, Value } from '../values/types.js';

interface Typed {
  readonly type: SqlType;
  readonly nullable: boolean;
  /** How firmly text holds on to its collation, as COERCIBILITY() counts. Absent means 2, a column's. */
  readonly coercibility?: number;
}

export type Expr = Typed &
  (
    | { readonly kind: 'constant'; readonly value: Value }
    /** `row[slot]` of the operator's input. */
    | { readonly kind: 'column'; readonly slot: number }
    /** `context.parameters[index]`: the same for every row of one execution. */
    | { readonly kind: 'parameter'; readonly index: number }
    /** An operator or function. `option` is a setting fixed at bind time, such as an interval's unit. */
    | { readonly kind: 'call'; readonly name: string; readonly args: readonly Expr[]; readonly option?: string }
  );

/** What an expression may use on either side. Compiled closures are shared, so all state of an execution is here. */
export interface EvalContext extends Diagnostics {
  readonly parameters: readonly Value[];
}

export type Evaluator = (row: Row, context: EvalContext) => Value;
