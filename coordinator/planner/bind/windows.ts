/** Binds the window functions of one SELECT, and groups those that sort their rows alike. */

import { errors } from '../../../shared/errors/index.js';
import { call, constant, convert, type Expr, partialWidth, someNode } from '../../../shared/expression/index.js';
import { withoutMembers } from '../../../shared/expression/typing/collation.js';
import { fixedDouble } from '../../../shared/expression/typing/conversion.js';
import { limits } from '../../../shared/limits.js';
import { BIGINT, DOUBLE, integerType, NULL_TYPE } from '../../../shared/values/type-facts.js';
import type { SqlType } from '../../../shared/values/types.js';
import type {
  Expression,
  Frame,
  OrderItem,
  Select,
  WindowCall,
  WindowFunctionName,
  WindowSpecification,
} from '../../parser/index.js';
import { bindAggregate, bindExpression, type Scope } from '../expression/index.js';
import type { WindowFunction } from '../window.js';
import { ExprMap } from './expr-map.js';
import { asKey, type Ordering, slotFor } from './pipeline.js';

export interface WindowGroup {
  readonly partition: readonly Ordering[];
  readonly order: readonly Ordering[];
  readonly functions: WindowFunction[];
  /** What stands for each function in the select list and in ORDER BY. */
  readonly results: Expr[];
}

const UP_TO_PEERS: Frame = { unit: 'range', start: { side: 'preceding' }, end: { side: 'current' } };
const RANK = integerType(8, false, 21);
const FRACTION: SqlType = fixedDouble(10, 17);
const NEED_ORDER = new Set(['rank', 'dense_rank', 'percent_rank', 'cume_dist', 'lag', 'lead']);
const FRAMELESS = new Set(['row_number', 'rank', 'dense_rank', 'percent_rank', 'cume_dist', 'ntile']);

const isNumber = ({ kind }: SqlType) => ['integer', 'decimal', 'float', 'double'].includes(kind);

export class Windows {
  readonly groups: WindowGroup[] = [];
  private readonly groupsByKeys = new ExprMap<WindowGroup>();
  private readonly named = new Map<string, WindowSpecification>();
  private count = 0;

  /** Results stand as columns whose slots count from `firstSlot`. */
  constructor(
    private readonly select: Pick<Select, 'items' | 'windows'>,
    private readonly firstSlot: number,
  ) {
    for (const definition of select.windows ?? []) {
      const name = definition.name.toLowerCase();
      if (this.named.has(name)) throw errors.windowNamedTwice(definition.name);
      this.named.set(name, this.resolve(definition));
    }
  }

  /** Every expression that the functions read. */
  get inputs(): Expr[] {
    return this.groups.flatMap(({ partition, order, functions }) => [
      ...[...partition, ...order].map(({ expr }) => expr),
      ...functions.flatMap(({ args }) => args),
    ]);
  }

  occurIn(expr: Expr): boolean {
    return this.count > 0 && someNode(expr, (part) => part.kind === 'column' && part.slot >= this.firstSlot);
  }

  /** `scope` is for the arguments, and `keyScope` for PARTITION BY and ORDER BY. Neither allows window functions. */
  bind(syntax: WindowCall, scope: Scope, keyScope: Scope): Expr {
    if (this.count === limits.columnsPerResult) throw errors.tooManyColumns();
    const window = this.resolve(syntax.over);
    const key = ({ expression, descending }: OrderItem) => {
      const aliased = this.aliased(expression);
      const expr = aliased
        ? bindExpression(aliased, refusing(keyScope, errors.windowFunctionInWindow))
        : bindExpression(expression, keyScope);
      return { expr: asKey(expr), descending };
    };
    const partition = window.partitionBy.map(key);
    const order = window.orderBy.map(key);
    const { name } = syntax.call;
    if (window.frame && FRAMELESS.has(name)) throw errors.frameNotAllowed(name);
    if (order.length === 0 && NEED_ORDER.has(name)) throw errors.windowNeedsOrder(name);
    const frame = window.frame ?? UP_TO_PEERS;
    checkFrame(frame, order);

    const bound = bindFunction(syntax.call, order, frame, refusing(scope, errors.windowFunctionInAggregate));
    if (bound.args.some((argument) => this.occurIn(argument))) throw errors.windowFunctionInAggregate();
    const result = slotFor(bound, this.firstSlot + this.count++);
    const group = this.groupFor(partition, order);
    group.functions.push(bound);
    group.results.push(result);
    return result;
  }

  /** A key that is a bare name is first an alias of the select list, even a later one. */
  private aliased(key: Expression): Expression | undefined {
    if (key.kind !== 'column' || key.table !== undefined) return undefined;
    const name = key.name.toLowerCase();
    const item = this.select.items.find((each) => each.kind === 'expression' && each.alias?.toLowerCase() === name);
    return item?.kind === 'expression' ? item.expression : undefined;
  }

  /** For FETCH … WITH TIES: the rank of each row in the query's own order. */
  rankBy(order: readonly Ordering[]): WindowGroup {
    const rank: WindowFunction = { name: 'rank', frame: UP_TO_PEERS, args: [], type: RANK, nullable: false };
    return { partition: [], order, functions: [rank], results: [slotFor(rank, this.firstSlot + this.count++)] };
  }

  private resolve(window: string | WindowSpecification): WindowSpecification {
    const name = typeof window === 'string' ? window : window.base;
    if (name === undefined) return window as WindowSpecification;
    const base = this.named.get(name.toLowerCase());
    if (!base) throw errors.unknownWindow(name);
    if (typeof window === 'string') return base;
    if (window.partitionBy.length > 0) throw errors.windowPartitionedAgain(name);
    if (window.orderBy.length > 0 && base.orderBy.length > 0) throw errors.windowOrderedAgain(name);
    if (base.frame) throw errors.referencedWindowHasFrame(name);
    return { partitionBy: base.partitionBy, orderBy: [...base.orderBy, ...window.orderBy], frame: window.frame };
  }

  private groupFor(partition: readonly Ordering[], order: readonly Ordering[]): WindowGroup {
    const keys = [...partition, ...order];
    const layout = `${partition.length} ${keys.map(({ descending }) => descending)}`;
    const identity = call(
      layout,
      keys.map(({ expr }) => expr),
      NULL_TYPE,
    );
    const group: WindowGroup = { partition, order, functions: [], results: [] };
    if (this.groupsByKeys.add(identity, group)) this.groups.push(group);
    return this.groupsByKeys.get(identity)!;
  }
}

/** The same names, where a window function is an error. */
export function refusing(scope: Scope, error: () => Error): Scope {
  return {
    ...scope,
    window() {
      throw error();
    },
  };
}

function checkFrame({ unit, start, end }: Frame, order: readonly Ordering[]): void {
  const types = [start, end].flatMap(({ offset }) => offset?.type ?? []);
  if (types.length === 0) return;
  if (unit === 'rows') {
    if (types.some(({ kind }) => kind !== 'integer')) throw errors.rowsNeedInteger();
    return;
  }
  if (order.length !== 1) throw errors.rangeNeedsOneKey();
  if (![order[0]!.expr.type, ...types].every(isNumber)) throw errors.rangeNeedsNumber();
}

function bindFunction(
  syntax: WindowCall['call'],
  order: readonly Ordering[],
  frame: Frame,
  scope: Scope,
): WindowFunction {
  if (syntax.kind === 'aggregate') {
    const aggregate = bindAggregate(syntax, scope);
    if (partialWidth(aggregate) !== undefined) return { ...aggregate, frame };
    throw errors.notSupported(
      `${syntax.name.toUpperCase()}(${syntax.distinct ? 'DISTINCT' : ''}) as a window function`,
    );
  }
  const { name } = syntax;
  const args = syntax.args.map((argument) => bindExpression(argument, scope));
  switch (name) {
    case 'row_number':
    case 'rank':
    case 'dense_rank':
    case 'ntile':
      return { name, frame, args: args.map((count) => convert(count, BIGINT)), type: RANK, nullable: false };
    case 'percent_rank':
    case 'cume_dist':
      return { name, frame, args, type: FRACTION, nullable: true };
    case 'median':
    case 'percentile_cont':
    case 'percentile_disc':
      return bindPercentile(name, args[0] ?? constant(0.5, DOUBLE), order[0]!.expr, frame);
    default: {
      const [operand, count = constant(1, BIGINT)] = args as [Expr, Expr?];
      const value = withoutMembers(operand);
      const { type, coercibility } = value;
      return { name, frame, args: [value, convert(count, BIGINT)], type, nullable: true, coercibility };
    }
  }
}

function bindPercentile(written: WindowFunctionName, fraction: Expr, key: Expr, frame: Frame): WindowFunction {
  const name = written === 'percentile_disc' ? written : 'percentile_cont';
  if (name === 'percentile_cont' && !isNumber(key.type)) throw errors.percentileNeedsNumber(name);
  if (!isNumber(fraction.type)) throw errors.wrongPercentileArgument(name);
  const value = name === 'percentile_cont' ? convert(key, DOUBLE) : key;
  const type = name === 'percentile_cont' ? FRACTION : key.type;
  return {
    name,
    frame,
    args: [convert(fraction, DOUBLE), value],
    type,
    nullable: true,
    coercibility: value.coercibility,
  };
}
