/**
 * What a name means in each clause of a SELECT. As in MariaDB:
 *
 * | Clause                                       | First                 | Then            |
 * |----------------------------------------------|-----------------------|-----------------|
 * | select list, WHERE                           | columns of FROM       |                 |
 * | GROUP BY                                     | columns of FROM       | the select list |
 * | HAVING                                       | columns of GROUP BY   | the select list |
 * | ORDER BY, a name by itself                   | the select list       | columns of FROM |
 * | ORDER BY otherwise, arguments of aggregates  | columns of FROM       | the select list |
 *
 * A name that is in neither is looked for in the queries around it, from the nearest outwards.
 */

import { errors } from '../../../shared/errors/index.js';
import {
  type AggregateCall,
  call,
  constant,
  convert,
  type Expr,
  someNode,
  walk,
} from '../../../shared/expression/index.js';
import { withoutPadding } from '../../../shared/expression/typing/padding.js';
import { limits } from '../../../shared/limits.js';
import { defaultOf } from '../../catalog/index.js';
import {
  type Aggregate,
  type ColumnReference,
  type Expression,
  type SelectItem,
  subexpressions,
} from '../../parser/index.js';
import {
  type BindContext,
  bindAggregate,
  bindCondition,
  bindExpression,
  constantScope,
  type Scope,
} from '../expression/index.js';
import { ExprMap, sameValue } from './expr-map.js';
import { bindMatch } from './match.js';
import type { Nesting, OuterNames } from './nesting.js';
import { slotFor } from './pipeline.js';
import { bindSelectList, type Output } from './select-list.js';
import type { Source, SourceColumn } from './source.js';
import { Subqueries } from './subquery.js';
import { refusing, type Windows } from './windows.js';

type Resolver = (reference: ColumnReference) => Expr | undefined;

/**
 * A scope with the columns of FROM, and those of any queries around it. `place` names the clause in error messages. With a
 * bare context in place of a nesting, it allows no subqueries.
 */
export function sourceScope(source: Source, within: Nesting | BindContext, place: string): Scope {
  return scopeOf(source, within, place, { column: (reference) => source.find(reference, place)?.expr });
}

/** What a clause finds in its own query. */
interface OwnNames {
  readonly column: Resolver;
  /** Tried next, for a name in a subquery. */
  readonly alias?: Resolver;
  readonly aggregate?: (call: Aggregate) => Expr;
}

function scopeOf(source: Source, within: Nesting | BindContext, place: string, own: OwnNames): Scope {
  const [context, nesting] = 'findings' in within ? [within.context, within] : [within, undefined];
  const outer = nesting?.outer;
  const empty = constantScope(context, place);
  const aggregate = (call: Aggregate) =>
    (outer && readsOnlyOuterColumns(call, source) ? outer.aggregate(call) : undefined) ?? own.aggregate?.(call);
  const ownColumn: Resolver = (reference) => {
    const expr = own.column(reference);
    if (expr) nesting?.spelling?.column(reference, source.columnFor(reference, expr), source);
    return expr;
  };
  const forSubqueries: OuterNames = {
    column: (reference) => ownColumn(reference) ?? own.alias?.(reference) ?? outer?.column(reference),
    aggregate,
  };
  const scope: Scope = {
    context,
    column: (reference) => ownColumn(reference) ?? outer?.column(reference) ?? empty.column(reference),
    aggregate,
    subqueries: nesting && new Subqueries(nesting, forSubqueries),
    match: nesting && ((syntax) => bindMatch(syntax, source, scope, nesting)),
    vectorMetric: (expr) => source.columnOf(expr)?.vectorMetric,
  };
  return {
    ...scope,
    defaultOf(reference) {
      const column = source.find(reference, place);
      return column ? bindDefault(column, scope) : empty.column(reference);
    },
  };
}

/** Such an aggregate belongs to a query further out, if one of those can have it. */
function readsOnlyOuterColumns(call: Aggregate, source: Source): boolean {
  const references = (node: Expression): ColumnReference[] =>
    node.kind === 'column' ? [node] : subexpressions(node).flatMap(references);
  const named = references(call);
  return named.length > 0 && named.every((reference) => source.findAll(reference).length === 0);
}

/** `DEFAULT(column)`. */
function bindDefault({ expr: { type, nullable }, definition, origin }: SourceColumn, scope: Scope): Expr {
  const expression = definition && defaultOf(definition);
  if (expression) return convert(bindExpression(expression, scope), type);
  if (origin.autoIncrement) return constant(0, type);
  if (nullable) return constant(null, type);
  throw errors.noDefaultValue(origin.column);
}

/** Binds the clauses of one SELECT, which must come in the order of these methods. */
export class SelectNames {
  outputs: readonly Output[] = [];
  readonly calls: AggregateCall[] = [];
  /** What stands for each call: a column whose slot lies past those of FROM. */
  readonly results: Expr[] = [];
  /** Outputs that a later clause named. */
  readonly reused = new Set<Expr>();
  private readonly byLabel = new Map<string, Output | 'ambiguous'>();
  private readonly groupColumns = new Set<number>();
  private readonly resultsByCall = new ExprMap<Expr>();
  private reusedNodes = 0;

  /** `mayBeNull`: any column may be NULL after grouping, as under ROLLUP, or where the one group may have no rows. */
  constructor(
    private readonly source: Source,
    private readonly nesting: Nesting,
    private readonly mayBeNull: boolean,
    private readonly windows: Windows,
  ) {}

  selectList(items: readonly SelectItem[]): void {
    const place = 'SELECT';
    const outputs: Output[] = [];
    const alias: Resolver = ({ table, name }) => {
      const isNamed = (label: string | undefined) => table === undefined && label?.toLowerCase() === name.toLowerCase();
      const output = outputs.find(({ label }) => isNamed(label));
      if (output && this.hasAggregate(output.expr)) throw errors.aggregateReference(name);
      return output && this.reuse(output);
    };
    const scope = this.aggregatingScope(place, (reference) => this.groupedColumn(reference, place), alias);
    this.outputs = bindSelectList(items, this.source, this.withWindows(scope), outputs).map((output) =>
      output.column && this.mayBeNull ? { ...output, expr: { ...output.expr, nullable: true } } : output,
    );
    for (const output of this.outputs) {
      const label = output.label.toLowerCase();
      const first = this.byLabel.get(label) ?? output;
      this.byLabel.set(label, first !== 'ambiguous' && sameValue(first.expr, output.expr) ? first : 'ambiguous');
    }
  }

  groupKey(expression: Expression): Expr {
    const place = 'GROUP BY';
    const output = this.namedOutput(expression, place);
    const column = expression.kind === 'column' ? this.groupingColumn(expression, output) : undefined;
    let key: Expr;
    if (column) {
      key = column.expr;
      if (expression.kind === 'column') this.nesting.spelling?.column(expression, column, this.source);
      if (output && !sameValue(withoutPadding(output.expr), key)) this.warnOfAmbiguity(output.label, place);
    } else if (output) {
      if (this.windows.occurIn(output.expr)) throw errors.misplacedWindowFunction();
      if (this.hasAggregate(output.expr)) throw errors.cannotGroupOn(output.label);
      key = withoutPadding(this.asKey(expression, output));
    } else {
      key = bindExpression(expression, this.ungroupedScope(place));
    }
    if (key.kind === 'column') this.groupColumns.add(key.slot);
    return key;
  }

  having(expression: Expression): Expr {
    const place = 'HAVING';
    const resolve: Resolver = (reference) => {
      const output = this.namedOutput(reference, place);
      const columns = this.source.findAll(reference);
      const [key, otherKey] = columns.filter(({ expr }) => expr.kind === 'column' && this.groupColumns.has(expr.slot));
      if (otherKey) throw errors.ambiguousColumn(reference.name, place);
      if (key) {
        if (output && !sameValue(withoutPadding(output.expr), key.expr)) this.warnOfAmbiguity(reference.name, place);
        return key.expr;
      }
      if (output) return this.reuse(output);
      return this.outputs.find(({ column }) => column && columns.includes(column))?.expr;
    };
    const condition = bindCondition(
      expression,
      this.aggregatingScope(place, resolve, (reference) => this.groupedColumn(reference, place)),
    );
    if (this.windows.occurIn(condition)) throw errors.misplacedWindowFunction();
    return condition;
  }

  orderKey(expression: Expression): Expr {
    const place = 'ORDER BY';
    const output = this.namedOutput(expression, place);
    if (output) return this.asKey(expression, output);
    const resolve: Resolver = (reference) => {
      const column = this.groupedColumn(reference, place);
      if (column) return column;
      const named = this.namedOutput(reference, place);
      return named && this.reuse(named);
    };
    return bindExpression(expression, this.withWindows(this.aggregatingScope(place, resolve)));
  }

  hasAggregate(expr: Expr): boolean {
    return someNode(expr, (part) => part.kind === 'column' && part.slot >= this.source.columns.length);
  }

  /** Where several tables have a column of that name, the select list decides. */
  private groupingColumn(reference: ColumnReference, output: Output | undefined): SourceColumn | undefined {
    return output && this.source.findAll(reference).length > 1 ? undefined : this.source.find(reference, 'GROUP BY');
  }

  private warnOfAmbiguity(name: string, place: string): void {
    this.nesting.findings.warnings.push(errors.ambiguousColumn(name, place));
  }

  /** A column of FROM, as the steps after grouping see it. */
  private groupedColumn(reference: ColumnReference, place: string): Expr | undefined {
    const expr = this.source.find(reference, place)?.expr;
    return expr && this.mayBeNull ? { ...expr, nullable: true } : expr;
  }

  /** The output that `expression` names by its position or its label. */
  private namedOutput(expression: Expression, place: string): Output | undefined {
    if (expression.kind === 'literal' && expression.type.kind === 'integer') {
      const output = this.outputs[Number(expression.value) - 1];
      if (!output) throw errors.unknownColumn(String(expression.value), place);
      return output;
    }
    if (expression.kind !== 'column' || expression.table !== undefined) return undefined;
    const output = this.byLabel.get(expression.name.toLowerCase());
    if (output === 'ambiguous') throw errors.ambiguousColumn(expression.name, place);
    return output;
  }

  /** `name` is the output's label or position. */
  private asKey(name: Expression, output: Output): Expr {
    if (name.kind === 'column') this.nesting.spelling?.key(name, output, this.source);
    return this.reuse(output);
  }

  /** Later passes go through the output's expression once for each mention. */
  private reuse({ expr }: Output): Expr {
    walk(expr, () => this.reusedNodes++);
    if (this.reusedNodes > limits.aliasedNodes) throw errors.expressionTooLarge('its aliases stand for too much');
    this.reused.add(expr);
    return expr;
  }

  /** For what is evaluated on each row of FROM, before grouping. */
  private ungroupedScope(place: string): Scope {
    const resolve: Resolver = (reference) => {
      const column = this.source.find(reference, place);
      if (column) return column.expr;
      const output = this.namedOutput(reference, place);
      if (output && this.hasAggregate(output.expr)) throw errors.aggregateReference(reference.name);
      return output && this.reuse(output);
    };
    return scopeOf(this.source, this.nesting, place, { column: resolve });
  }

  private aggregatingScope(place: string, column: Resolver, alias: Resolver = () => undefined): Scope {
    return scopeOf(this.source, this.nesting, place, {
      column,
      alias,
      aggregate: (call) => this.aggregate(call, place),
    });
  }

  private withWindows(scope: Scope): Scope {
    const place = 'ORDER BY';
    const keyScope = () => this.aggregatingScope(place, (reference) => this.groupedColumn(reference, place));
    return { ...scope, window: (call) => this.windows.bind(call, scope, keyScope()) };
  }

  private aggregate(syntax: Aggregate, place: string): Expr {
    const bound = bindAggregate(syntax, refusing(this.ungroupedScope(place), errors.windowFunctionInAggregate));
    const { args, ...details } = bound;
    const key = call(JSON.stringify(details), args, bound.type);
    if (this.resultsByCall.add(key, slotFor(bound, this.source.columns.length + this.calls.length))) {
      if (this.calls.push(bound) > limits.columnsPerResult) throw errors.tooManyColumns();
      this.results.push(this.resultsByCall.get(key)!);
    }
    return this.resultsByCall.get(key)!;
  }
}
