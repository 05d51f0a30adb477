/**
 * Reads one page of keys or ranges. A page's `next` is a boundary between keys: a forward scan goes on with the keys
 * from it upwards, and a backward scan with those below it.
 */
import { type Key, type KeyRange, keyAfter } from '../../shared/codec/keys.js';
import type { Page, PageRequest } from '../../shared/plan/page.js';
import { PatientContext } from '../fulltext/long-texts.js';
import type { CompiledScan } from './compiled.js';
import type { ReadView } from './read-view.js';

/** Returns false to end the page. */
type Visitor = (key: Key, value: Buffer) => boolean;

const FINISHED = '';
/** The view looks at its clock only every few rows, and the expressions on one of this size may take a page's whole time. */
export const LARGE_ROW_BYTES = 512 * 1024;

export function scanPage(scan: CompiledScan, request: PageRequest, view: ReadView): Page {
  const { passes, rowKeyOf, backward } = scan;
  const context = new PatientContext(request);
  const collector = scan.collector(context, request.limit || Infinity);
  const visit: Visitor = (key, value) => {
    const rowKey = rowKeyOf ? rowKeyOf(key) : key;
    if (rowKeyOf && view.isStaleEntry?.(key, rowKey)) return true;
    const encoded = rowKeyOf ? view.get(rowKey) : value;
    if (!encoded) return true;
    const isSmall = encoded.length < LARGE_ROW_BYTES;
    if (!passes(encoded, context) || !view.claim(rowKey)) return isSmall;
    return collector.add(encoded, key, rowKey) && isSmall;
  };
  const read = request.keys.length > 0 ? readKeys : readRanges;
  const next = read(view, request, backward, visit);
  return context.page(collector.rows(), next);
}

function readKeys(view: ReadView, { keys, resume }: PageRequest, backward: boolean, visit: Visitor): string {
  for (let i = 0; i < keys.length; i++) {
    const key = keys[backward ? keys.length - 1 - i : i]!;
    if (resume !== '' && (backward ? key >= resume : key < resume)) continue;
    const value = view.get(key);
    const goesOn = !value || visit(key, value);
    if (i < keys.length - 1 && (!goesOn || view.spent())) return backward ? key : keyAfter(key);
  }
  return FINISHED;
}

/** Returns the page's `next`. */
export function readRanges(view: ReadView, { ranges, resume }: PageRequest, backward: boolean, visit: Visitor): string {
  for (let i = 0; i < ranges.length; i++) {
    const range = remainder(ranges[backward ? ranges.length - 1 - i : i]!, resume, backward);
    if (range.start >= range.end) continue;
    const stoppedAt = view.scan(range, backward, visit);
    if (stoppedAt !== undefined) return backward ? stoppedAt : keyAfter(stoppedAt);
    if (i < ranges.length - 1 && view.spent()) return backward ? range.start : range.end;
  }
  return FINISHED;
}

/** What earlier pages have left of the range. */
function remainder(range: KeyRange, resume: string, backward: boolean): KeyRange {
  if (resume === '') return range;
  if (backward) return resume < range.end ? { start: range.start, end: resume } : range;
  return resume > range.start ? { start: resume, end: range.end } : range;
}

/** How many keys the ranges hold; undefined if that is more than `max`, or than the page has time to count. */
export function countKeys(view: ReadView, ranges: readonly KeyRange[], max: number): number | undefined {
  let count = 0;
  for (const range of ranges) {
    if (view.spent() || view.scan(range, false, () => ++count <= max) !== undefined) return undefined;
  }
  return count;
}
