/** Window functions, and the WINDOW clause. */
import { errors } from '../../shared/errors/index.js';
import type { Aggregate, Expression, Literal, OrderItem } from './ast.js';
import { lowerCase, orderByClause, orderItem } from './clauses.js';
import type { Cursor } from './cursor.js';
import { expression } from './expressions.js';
import { Token } from './tokens.js';

/** The fewest and the most arguments. */
const ARITIES = {
  row_number: [0, 0],
  rank: [0, 0],
  dense_rank: [0, 0],
  percent_rank: [0, 0],
  cume_dist: [0, 0],
  ntile: [1, 1],
  lag: [1, 2],
  lead: [1, 2],
  first_value: [1, 1],
  last_value: [1, 1],
  nth_value: [2, 2],
  percentile_cont: [1, 1],
  percentile_disc: [1, 1],
  median: [1, 1],
} as const;

export type WindowFunctionName = keyof typeof ARITIES;

/** Without an offset, a bound that precedes or follows is unbounded. */
export interface FrameBound {
  readonly side: 'preceding' | 'current' | 'following';
  readonly offset?: Literal | undefined;
}

export interface Frame {
  readonly unit: 'rows' | 'range';
  readonly start: FrameBound;
  readonly end: FrameBound;
}

export interface WindowSpecification {
  /** The named window that it adds to. */
  readonly base?: string | undefined;
  readonly partitionBy: readonly OrderItem[];
  readonly orderBy: readonly OrderItem[];
  readonly frame?: Frame | undefined;
}

export interface NamedWindow extends WindowSpecification {
  readonly name: string;
}

/** The key of MEDIAN, or of a percentile's WITHIN GROUP, is the window's ORDER BY. */
export interface WindowCall {
  readonly kind: 'window';
  readonly call:
    | Aggregate
    | { readonly kind: 'function'; readonly name: WindowFunctionName; readonly args: readonly Expression[] };
  /** A name by itself stands for that window, frame and all. */
  readonly over: string | WindowSpecification;
}

const CURRENT_ROW: FrameBound = { side: 'current' };
const SIDES = ['preceding', 'current', 'following'];

/** LAST_VALUE is also an ordinary function, so only OVER tells. */
export function atWindowFunction({ word }: Cursor): boolean {
  return word !== 'LAST_VALUE' && Object.hasOwn(ARITIES, word.toLowerCase());
}

export function windowFunction(cursor: Cursor): WindowCall {
  return cursor.withLifting('none', (): WindowCall => {
    const name = cursor.advance().toLowerCase() as WindowFunctionName;
    const [fewest, most] = ARITIES[name];
    const args: Expression[] = [];
    cursor.expect('(');
    while (args.length < fewest || (args.length < most && cursor.is(','))) {
      if (args.length > 0) cursor.expect(',');
      args.push(expression(cursor));
    }
    cursor.expect(')');
    if (name === 'median') return percentile(cursor, name, [], { expression: args[0]!, descending: false });
    if (!name.startsWith('percentile')) return overClause(cursor, { kind: 'function', name, args });
    for (const word of ['WITHIN', 'GROUP', '(', 'ORDER', 'BY']) cursor.expect(word);
    const key = orderItem(cursor);
    cursor.expect(')');
    return percentile(cursor, name, args, key);
  });
}

function percentile(cursor: Cursor, name: WindowFunctionName, args: Expression[], key: OrderItem): WindowCall {
  cursor.expect('OVER');
  const partitionBy = cursor.parenthesized(partitionClause);
  return { kind: 'window', call: { kind: 'function', name, args }, over: { partitionBy, orderBy: [key] } };
}

/** For an OVER that follows what was read as an ordinary call. */
export function windowed(cursor: Cursor, call: Expression): WindowCall {
  if (call.kind === 'aggregate') return overClause(cursor, call);
  if (call.kind !== 'call' || call.name !== 'last_value' || call.args.length !== 1) throw cursor.error();
  return overClause(cursor, { kind: 'function', name: call.name, args: call.args });
}

function overClause(cursor: Cursor, call: WindowCall['call']): WindowCall {
  cursor.expect('OVER');
  return { kind: 'window', call, over: cursor.is('(') ? specification(cursor) : cursor.identifier() };
}

export function windowClause(cursor: Cursor): NamedWindow[] | undefined {
  if (!cursor.accept('WINDOW')) return undefined;
  return cursor.list(() => {
    const name = cursor.identifier();
    cursor.expect('AS');
    return { name, ...specification(cursor) };
  });
}

function specification(cursor: Cursor): WindowSpecification {
  return cursor.withLifting('none', () =>
    cursor.parenthesized(() => ({
      base: cursor.atIdentifier() ? cursor.identifier() : undefined,
      partitionBy: partitionClause(cursor),
      orderBy: orderByClause(cursor),
      frame: frameClause(cursor),
    })),
  );
}

function partitionClause(cursor: Cursor): OrderItem[] {
  return cursor.acceptPhrase('PARTITION', 'BY') ? cursor.list(orderItem) : [];
}

function frameClause(cursor: Cursor): Frame | undefined {
  const unit = cursor.acceptAny('ROWS', 'RANGE');
  if (!unit) return undefined;
  const hasEnd = cursor.accept('BETWEEN');
  const start = frameBound(cursor, hasEnd);
  if (hasEnd) cursor.expect('AND');
  const end = hasEnd ? frameBound(cursor, true) : CURRENT_ROW;
  if (cursor.accept('EXCLUDE') && !cursor.acceptPhrase('NO', 'OTHERS')) {
    if (!cursor.acceptPhrase('CURRENT', 'ROW')) cursor.expectAny('GROUP', 'TIES');
    throw errors.frameExclusion();
  }
  const isInverted = SIDES.indexOf(start.side) > SIDES.indexOf(end.side);
  if (isInverted || (start.side === 'following' && !start.offset) || (end.side === 'preceding' && !end.offset)) {
    throw errors.wrongFrameBounds();
  }
  return { unit: lowerCase(unit), start, end };
}

function frameBound(cursor: Cursor, mayFollow: boolean): FrameBound {
  if (cursor.acceptPhrase('CURRENT', 'ROW')) return CURRENT_ROW;
  if (!cursor.is('UNBOUNDED') && cursor.kind < Token.integer) throw cursor.error();
  const offset = cursor.accept('UNBOUNDED') ? undefined : cursor.literal();
  return {
    offset,
    side: lowerCase(mayFollow ? cursor.expectAny('PRECEDING', 'FOLLOWING') : cursor.expectAny('PRECEDING')),
  };
}

export function windowKeys({ partitionBy, orderBy }: WindowSpecification): Expression[] {
  return [...partitionBy, ...orderBy].map((item) => item.expression);
}
