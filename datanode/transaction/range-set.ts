import type { Key, KeyRange } from '../../shared/codec/keys.js';

/** A union of key ranges, kept sorted and merged. */
export class RangeSet {
  readonly ranges: KeyRange[] = [];

  covers(key: Key): boolean {
    const range = this.ranges[this.firstEndingAbove(key)];
    return range !== undefined && range.start <= key;
  }

  add({ start, end }: KeyRange): void {
    const { ranges } = this;
    let first = this.firstEndingAbove(start);
    if (ranges[first - 1]?.end === start) first--;
    let merged = { start, end };
    let next = first;
    for (; next < ranges.length && ranges[next]!.start <= end; next++) {
      const range = ranges[next]!;
      merged = {
        start: range.start < merged.start ? range.start : merged.start,
        end: range.end > merged.end ? range.end : merged.end,
      };
    }
    ranges.splice(first, next - first, merged);
  }

  private firstEndingAbove(key: Key): number {
    let low = 0;
    let high = this.ranges.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.ranges[middle]!.end > key) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
