import type { Key } from '../../../shared/codec/keys.js';
import type { Portion } from './routing.js';
import { union } from './spans.js';

/** Makes one portion for each partition out of those of many lookups in one index. */
export function joinPortions(portions: readonly Portion[], partitions: readonly number[]): Portion[] {
  return partitions.flatMap((partition) => {
    const own = portions.filter((portion) => portion.partition === partition);
    if (own.length === 0) return [];
    const keys: Key[] = [...new Set(own.flatMap((portion) => portion.keys))].sort();
    const spans = own.flatMap(({ ranges }) => ranges.map(({ start, end }) => ({ start, end, point: false })));
    return [{ partition, keys, ranges: union(spans) }];
  });
}
