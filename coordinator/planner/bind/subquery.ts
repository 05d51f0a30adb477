/** Binds a subquery that stands in an expression. */

import { errors } from '../../../shared/errors/index.js';
import { COERCIBILITY, call, comparable, constant, type Expr, negation } from '../../../shared/expression/index.js';
import { withoutMembers } from '../../../shared/expression/typing/collation.js';
import { BIGINT, BOOLEAN } from '../../../shared/values/type-facts.js';
import type { ComparisonOperator, Quantified, Query } from '../../parser/index.js';
import type { SubqueryBinder } from '../expression/index.js';
import { exprsOf, nodesOf, type PlanNode, subqueriesOf } from '../plan.js';
import { optimizeRepeated, optimizeTree } from '../rules/index.js';
import { isRepeatable, isSettled, type Subquery, type SubqueryCall, type SubqueryTest } from '../subquery.js';
import { Correlation, type Nesting, nestedIn, nextBlock, type OuterNames } from './nesting.js';
import { slotFor } from './pipeline.js';
import { bindQuery } from './select.js';

const OPPOSITES = { '=': '<>', '<>': '=', '<': '>=', '>=': '<', '>': '<=', '<=': '>' } as const;

/** A query, bound in the place of a subquery. */
interface Inner {
  readonly id: number;
  readonly node: PlanNode;
  readonly values: readonly Expr[];
  readonly args: readonly Expr[];
}

export class Subqueries implements SubqueryBinder {
  constructor(
    private readonly nesting: Nesting,
    private readonly names: OuterNames,
  ) {}

  row(query: Query): Expr[] {
    const inner = this.bind(query);
    const { node, values, args } = inner;
    const subquery = this.plan(inner, { kind: 'row' }, firstRows(node, 2), values);
    const givesRow = !query.from && !query.where && !query.having && !query.limit;
    return values.map(({ type, nullable, coercibility }, column) => {
      const result = { type, nullable: nullable || !givesRow, coercibility: coercibility ?? COERCIBILITY.implicit };
      return withoutMembers(callOf(subquery, args, result, column));
    });
  }

  settled(expr: Expr): Expr {
    const node: PlanNode = { kind: 'project', input: { kind: 'singleRow' }, outputs: [expr] };
    const subquery: Subquery = {
      id: nextBlock(this.nesting, 'SUBQUERY').block.id,
      bound: node,
      root: node,
      nested: subqueriesOf(node),
      columns: [slotFor(expr, 0)],
      test: { kind: 'row' },
      correlated: false,
      repeatable: true,
    };
    this.nesting.findings.subqueries.push(subquery);
    return callOf(subquery, [], { type: expr.type, nullable: true, coercibility: expr.coercibility });
  }

  exists(query: Query): Expr {
    const inner = this.bind(query);
    const subquery = this.plan(inner, { kind: 'exists' }, firstRows(inner.node, 1), []);
    return callOf(subquery, inner.args, { type: BOOLEAN, nullable: false });
  }

  /** `x < ALL (…)` is `NOT (x >= ANY (…))`. */
  quantified(operands: readonly Expr[], { operator, all, query }: Quantified): Expr {
    return all ? negation(this.any(operands, OPPOSITES[operator], query)) : this.any(operands, operator, query);
  }

  private any(operands: readonly Expr[], operator: ComparisonOperator, query: Query): Expr {
    const inner = this.bind(query);
    if (operands.length > 1 && operator !== '=') throw errors.operandColumns(1);
    if (operands.length !== inner.values.length) throw errors.operandColumns(operands.length);
    const { settings } = this.nesting.context;
    const pairs = inner.values.map((value, slot) =>
      comparable([operands[slot]!, slotFor(value, slot)], operator, settings),
    );
    const subjects = pairs.map(([subject]) => subject!);
    const outputs = pairs.map(([, candidate]) => candidate!);
    const node: PlanNode = { kind: 'project', input: inner.node, outputs };
    const subquery = this.plan(inner, { kind: 'any', operator, subjects }, node, outputs);
    return callOf(subquery, [...subjects, ...inner.args], { type: BOOLEAN, nullable: true });
  }

  private bind(query: Query): Inner {
    const correlation = new Correlation(this.names);
    const nesting = nestedIn(this.nesting, 'SUBQUERY', correlation);
    const { subqueries } = nesting.findings;
    const outside = subqueries.length;
    const { node, values } = bindQuery(query, nesting);
    subqueries.length = outside;
    return { id: nesting.block.id, node, values, args: correlation.args };
  }

  private plan({ id, args }: Inner, test: SubqueryTest, bound: PlanNode, values: readonly Expr[]): Subquery {
    const correlated = args.length > 0;
    const repeatable = nodesOf(bound).flatMap(exprsOf).every(isRepeatable);
    const root = (repeatable && !correlated ? optimizeTree : optimizeRepeated)(bound, values.length);
    const subquery = {
      id,
      bound,
      root,
      nested: subqueriesOf(root),
      columns: values.map(slotFor),
      test,
      correlated,
      repeatable,
    };
    this.nesting.findings.subqueries.push(subquery);
    return subquery;
  }
}

/** The limit goes below the select list, where a query's own would stand. */
function firstRows(node: PlanNode, count: number): PlanNode {
  if (node.kind === 'project') return { ...node, input: firstRows(node.input, count) };
  if (node.kind === 'limit') return node;
  return { kind: 'limit', input: node, limit: { count: constant(count, BIGINT), offset: undefined }, implied: true };
}

/** A settled value is as good as a parameter. A settled set of rows stays on the coordinator, to be searched there. */
function callOf(
  subquery: Subquery,
  args: readonly Expr[],
  { type, ...details }: Pick<Expr, 'type' | 'nullable' | 'coercibility'>,
  column = 0,
): SubqueryCall {
  const trait = !isSettled(subquery) ? 'asynchronous' : subquery.test.kind === 'any' ? 'volatile' : 'session';
  return {
    ...call('subquery', args, type, { ...details, trait, option: `${subquery.id}.${column}` }),
    subquery,
    column,
  };
}
