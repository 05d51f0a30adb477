/** Aggregate calls, and the state that one group keeps for each. */
import type { Row, Value } from '../../values/types.js';
import type { EvalContext, Expr, Typed } from '../expr.js';

export type AggregateName =
  | 'count'
  | 'sum'
  | 'avg'
  | 'min'
  | 'max'
  | 'bit_and'
  | 'bit_or'
  | 'bit_xor'
  | 'var_pop'
  | 'var_samp'
  | 'stddev_pop'
  | 'stddev_samp'
  | 'group_concat'
  | 'group_rows';

/** The clauses of a GROUP_CONCAT. */
export interface Concatenation {
  /** One for each sort key. The keys are the last arguments of the call. */
  readonly descending: readonly boolean[];
  readonly separator: string;
  readonly offset: number;
  readonly limit: number;
  /** The two characters around the result of JSON_ARRAYAGG or JSON_OBJECTAGG. */
  readonly brackets?: '[]' | '{}';
}

/** Plain data, as an `Expr` is. */
export interface AggregateCall extends Typed {
  readonly name: AggregateName;
  /** Every expression that it reads from a row. None for `COUNT(*)`. */
  readonly args: readonly Expr[];
  readonly distinct: boolean;
  /** A setting fixed at bind time. */
  readonly option?: number | undefined;
  readonly concatenation?: Concatenation | undefined;
}

export interface Accumulator {
  /** Returns about how many bytes it has newly taken hold of. */
  add(row: Row, context: EvalContext): number;
  result(context: EvalContext): Value;
  /** Appends its state as `partialWidth` values, for another accumulator of the same call to merge. */
  savePartial(out: Value[]): void;
  mergePartial(row: Row, offset: number): void;
}
