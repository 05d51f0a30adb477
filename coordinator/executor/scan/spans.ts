/** Sets of values of one index part, as spans of its encoding. A descending part thus needs no care past this file. */
import { likePrefixRange, nullKey } from '../../../shared/codec/key-codec.js';
import { type Key, type KeyRange, prefixEnd } from '../../../shared/codec/keys.js';
import { columnBounds, compileCondition, type Expr, likePrefix, mapColumns } from '../../../shared/expression/index.js';
import type { Bounds } from '../../../shared/expression/ordering.js';
import { areAlikeValues } from '../../../shared/expression/traits.js';
import { assert, unreachable } from '../../../shared/runtime/assert.js';
import type { Value } from '../../../shared/values/types.js';
import type { PartLayout } from '../../catalog/layout.js';
import type { KeyOperator, KeyTest } from '../../planner/access/key-condition.js';
import type { ScanParameters } from './parameters.js';

export interface Span extends KeyRange {
  /** It holds just the value encoded as `start`, so the next part can narrow it further. */
  readonly point: boolean;
}

/** Disjoint and ascending. */
export type Spans = readonly Span[];
type SpanMaker = (values: readonly Value[]) => Spans;

/** Below and above every encoded part. */
const BOTTOM = '';
const TOP = '\xff';

export function compileSpans(test: KeyTest, part: PartLayout, parameters: ScanParameters): SpanMaker {
  switch (test.kind) {
    case 'null':
      return () => [pointAt(nullKey(part.descending))];
    case 'notNull':
      return () => [notNull(part)];
    case 'compare':
      return compileComparison(test.operator, test.operand, part, parameters);
    case 'in':
      return compileList(test.operands, part, parameters);
    case 'members':
      return compileMembers(test.term, part, parameters);
    case 'like': {
      const pattern = parameters.lift(test.pattern);
      const escapeCharacter = parameters.lift(test.escape);
      return (values) => likeSpans(values[pattern]!, values[escapeCharacter]!, part);
    }
    default:
      return unreachable(test);
  }
}

function compileComparison(
  operator: KeyOperator,
  operand: Expr,
  part: PartLayout,
  parameters: ScanParameters,
): SpanMaker {
  const index = parameters.lift(operand);
  const boundsOf = columnBounds(part.type, operand.type);
  // Longer values share the entry of their prefix, so a bound on a prefix cannot leave its own value out.
  const strict = part.prefix === undefined;
  return (values) => {
    const value = values[index]!;
    if (value === null) return operator === '<=>' ? [pointAt(nullKey(part.descending))] : [];
    const bounds = boundsOf!(value);
    const { ceiling, floor } = bounds;
    switch (operator) {
      case '=':
      case '<=>': {
        const key = keyOf(bounds, part);
        return key === undefined ? [] : [pointAt(key)];
      }
      case '>=':
        return ceiling === undefined ? [] : [side('above', ceiling, true, part)];
      case '<=':
        return floor === undefined ? [] : [side('below', floor, true, part)];
      case '>':
        return [floor === undefined ? notNull(part) : side('above', floor, !strict, part)];
      case '<':
        return [ceiling === undefined ? notNull(part) : side('below', ceiling, !strict, part)];
    }
  };
}

/** The key of the one value of the part that equals an operand with these bounds, if there is one. */
function keyOf({ ceiling, floor }: Bounds, part: PartLayout): Key | undefined {
  if (ceiling === undefined || floor === undefined) return undefined;
  const key = part.encode(ceiling);
  return ceiling === floor || key === part.encode(floor) ? key : undefined;
}

function compileList(operands: readonly Expr[], part: PartLayout, parameters: ScanParameters): SpanMaker {
  const indexes = operands.map((operand) => parameters.lift(operand));
  const boundsOf: ReturnType<typeof columnBounds>[] = [];
  for (const [at, operand] of operands.entries()) {
    const isAlike = at > 0 && areAlikeValues(operand, operands[at - 1]!);
    boundsOf.push(isAlike ? boundsOf[at - 1] : columnBounds(part.type, operand.type));
  }
  return (values) => {
    const points: Span[] = [];
    for (let at = 0; at < indexes.length; at++) {
      const value = values[indexes[at]!]!;
      const key = value === null ? undefined : keyOf(boundsOf[at]!(value), part);
      if (key !== undefined) points.push(pointAt(key));
    }
    return union(points);
  };
}

/** Tries the term on each member of the ENUM, and on the error member. Its warnings are left for the filter to raise. */
function compileMembers(term: Expr, part: PartLayout, parameters: ScanParameters): SpanMaker {
  assert(part.type.kind === 'enum', 'members are those of an ENUM');
  const holds = compileCondition(mapColumns(parameters.portable(term), () => 0));
  const members = Array.from({ length: part.type.members.length + 1 }, (_, member) => member);
  return (values) => {
    const context = { parameters: values, warn() {} };
    return union(members.filter((member) => holds([member], context)).map((member) => pointAt(part.encode(member))));
  };
}

function likeSpans(pattern: Value, escapeCharacter: Value, part: PartLayout): Spans {
  if (pattern === null) return [];
  const literal = likePrefix(pattern as string | Buffer, escapeCharacter as string | Buffer);
  const range = likePrefixRange(part.type, literal, part.descending, part.prefix);
  return [range ? { ...range, point: false } : notNull(part)];
}

function pointAt(key: Key): Span {
  return { start: key, end: prefixEnd(key), point: true };
}

function notNull({ descending }: PartLayout): Span {
  const { start, end } = pointAt(nullKey(descending));
  return descending ? { start: BOTTOM, end: start, point: false } : { start: end, end: TOP, point: false };
}

/** The values on one side of `bound`, NULL left out. */
function side(direction: 'above' | 'below', bound: Value, inclusive: boolean, part: PartLayout): Span {
  const all = notNull(part);
  const own = pointAt(part.encode(bound));
  return (direction === 'above') !== part.descending
    ? { start: inclusive ? own.start : own.end, end: all.end, point: false }
    : { start: all.start, end: inclusive ? own.end : own.start, point: false };
}

export function intersect(a: Spans, b: Spans): Spans {
  const common: Span[] = [];
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    const left = a[i]!;
    const right = b[j]!;
    const start = left.start > right.start ? left.start : right.start;
    const end = left.end < right.end ? left.end : right.end;
    if (start < end) common.push(left.point ? left : right.point ? right : { start, end, point: false });
    if (left.end < right.end) i++;
    else j++;
  }
  return common;
}

/** Sorts the spans in place, and joins those that overlap. */
export function union(spans: Span[]): Span[] {
  if (spans.length === 1) return spans;
  spans.sort((a, b) => (a.start < b.start ? -1 : a.start > b.start ? 1 : 0));
  const joined: Span[] = [];
  for (const span of spans) {
    const last = joined.at(-1);
    if (!last || span.start >= last.end) joined.push(span);
    else if (!last.point || !span.point) {
      joined[joined.length - 1] = { start: last.start, end: span.end > last.end ? span.end : last.end, point: false };
    }
  }
  return joined;
}
