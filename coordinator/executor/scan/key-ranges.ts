/**
 * From a key condition and this execution's values to ranges of an index.
 *
 * The condition becomes a union of boxes, each of which gives a set of values for some of the index's parts. With an
 * index on (a, b), `a IN (1, 2) AND b > 5` is one box, and yields two ranges: (1, above 5) and (2, above 5). Where
 * that would take too much work, a constraint is dropped. Ranges then grow, which is always safe.
 */
import { prefixEnd } from '../../../shared/codec/keys.js';
import type { Value } from '../../../shared/values/types.js';
import type { PartLayout } from '../../catalog/layout.js';
import { type KeyCondition, restrictTo } from '../../planner/access/key-condition.js';
import type { ScanParameters } from './parameters.js';
import { compileSpans, intersect, type Span, type Spans, union } from './spans.js';

/** For each part, its values, of which there is at least one; or undefined for any. */
type Box = readonly (Spans | undefined)[];
type BoxMaker = (values: readonly Value[]) => Box[];

/** The terms of an AND that are used. */
const MAX_AND_TERMS = 64;
/** Spans compared in order to intersect two unions of boxes. */
const MAX_INTERSECTION_WORK = 200_000;
/** Ranges that come of multiplying the lists of several parts. A single list may be longer. */
const MAX_COMBINATIONS = 16_384;

/**
 * Compiles the condition into disjoint, ascending spans of `prefix` followed by the parts. Such a span is a point when
 * it holds one value of every part.
 */
export function compileKeyRanges(
  condition: KeyCondition | undefined,
  prefix: string,
  parts: readonly PartLayout[],
  parameters: ScanParameters,
): (values: readonly Value[]) => Spans {
  const relevant =
    condition &&
    restrictTo(
      condition,
      parts.map((part) => part.position),
    );
  if (!relevant) {
    const everything = [{ start: prefix, end: prefixEnd(prefix), point: false }];
    return () => everything;
  }
  const boxesOf = compileBoxes(relevant, parts, parameters);
  return (values) => {
    const boxes = boxesOf(values);
    const spans: Span[] = [];
    for (const box of boxes) addSpans(box, prefix, MAX_COMBINATIONS / boxes.length, spans);
    return boxes.length === 1 ? spans : union(spans);
  };
}

function compileBoxes(condition: KeyCondition, parts: readonly PartLayout[], parameters: ScanParameters): BoxMaker {
  if ('position' in condition) {
    const at = parts.findIndex((part) => part.position === condition.position);
    const spansOf = compileSpans(condition, parts[at]!, parameters);
    return (values) => {
      const spans = spansOf(values).filter(({ start, end }) => start < end);
      return spans.length === 0 ? [] : [parts.map((_, i) => (i === at ? spans : undefined))];
    };
  }
  const used = condition.kind === 'and' ? condition.terms.slice(0, MAX_AND_TERMS) : condition.terms;
  const terms = used.map((term) => compileBoxes(term, parts, parameters));
  if (condition.kind === 'or') return (values) => joinAlike(terms.flatMap((term) => term(values)));
  return (values) => terms.map((term) => term(values)).reduce(intersectBoxes);
}

/** Boxes that all constrain the same one part, as those of `a = 1 OR a = 2` do, become a single box. */
function joinAlike(boxes: Box[]): Box[] {
  const at = boxes[0]?.findIndex((spans) => spans !== undefined) ?? -1;
  if (at < 0 || !boxes.every((box) => box.every((spans, i) => (spans !== undefined) === (i === at)))) return boxes;
  return [boxes[0]!.with(at, union(boxes.flatMap((box) => box[at]!)))];
}

function intersectBoxes(a: Box[], b: Box[]): Box[] {
  const work = spanCount(a) * b.length + spanCount(b) * a.length;
  if (a.length * b.length > 1 && work > MAX_INTERSECTION_WORK) return a.every((box) => box[0]) ? a : b;
  const common: Box[] = [];
  for (const left of a) {
    for (const right of b) {
      const box = left.map((spans, i) => (spans && right[i] ? intersect(spans, right[i]) : (spans ?? right[i])));
      if (box.every((spans) => spans?.length !== 0)) common.push(box);
    }
  }
  return common;
}

function spanCount(boxes: readonly Box[]): number {
  let count = 0;
  for (const box of boxes) for (const spans of box) count += spans?.length ?? 0;
  return count;
}

/** Follows the parts from the left for as long as they hold single values. */
function addSpans(box: Box, prefix: string, maxCombinations: number, into: Span[]): void {
  let heads = [prefix];
  let complete = true;
  for (const spans of box) {
    if (!spans || (heads.length > 1 && spans.length > 1 && heads.length * spans.length > maxCombinations)) {
      complete = false;
      break;
    }
    if (!spans.every((span) => span.point)) {
      for (const head of heads) {
        for (const { start, end } of spans) into.push({ start: head + start, end: head + end, point: false });
      }
      return;
    }
    const longer: string[] = [];
    for (const head of heads) for (const { start } of spans) longer.push(head + start);
    heads = longer;
  }
  for (const head of heads) into.push({ start: head, end: prefixEnd(head), point: complete });
}
