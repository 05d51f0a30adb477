/** Cutting a partition's share of a scan in two. */
import { type Key, keyAfter } from '../../../shared/codec/keys.js';
import type { Portion } from './routing.js';

/** What a scan meets up to and including `last`, and what it meets afterwards. */
export function split({ partition, keys, ranges }: Portion, last: Key, backward: boolean): readonly [Portion, Portion] {
  const boundary = backward ? last : keyAfter(last);
  const below = {
    partition,
    keys: keys.filter((key) => key < boundary),
    ranges: ranges.flatMap(({ start, end }) =>
      start < boundary ? { start, end: end < boundary ? end : boundary } : [],
    ),
  };
  const above = {
    partition,
    keys: keys.filter((key) => key >= boundary),
    ranges: ranges.flatMap(({ start, end }) =>
      end > boundary ? { start: start > boundary ? start : boundary, end } : [],
    ),
  };
  return backward ? [above, below] : [below, above];
}

export function isEmpty({ keys, ranges }: Portion): boolean {
  return keys.length + ranges.length === 0;
}
