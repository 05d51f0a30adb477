/** Window functions, as plans hold them. */
import type { AggregateCall, Expr } from '../../shared/expression/index.js';
import type { SortKey } from '../../shared/plan/ordering.js';
import type { Frame, WindowFunctionName } from '../parser/index.js';
import type { PlanNode } from './plan.js';

export type WindowFunction = { readonly frame: Frame } & (
  | AggregateCall
  | (Pick<Expr, 'type' | 'nullable' | 'coercibility'> & {
      readonly name: Exclude<WindowFunctionName, 'median'>;
      readonly args: readonly Expr[];
    })
);

/** Gives each row with the results of `functions` in front of it. The input is sorted by `partition` and `order`. */
export interface WindowNode {
  readonly kind: 'window';
  readonly input: PlanNode;
  readonly partition: readonly SortKey[];
  readonly order: readonly SortKey[];
  readonly functions: readonly WindowFunction[];
}

export function mapArguments(functions: readonly WindowFunction[], change: (expr: Expr) => Expr): WindowFunction[] {
  return functions.map((each) => ({ ...each, args: each.args.map((argument) => change(argument)) }));
}
