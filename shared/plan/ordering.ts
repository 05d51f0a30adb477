/** The order of rows, the same on coordinators and data nodes. */
import type { Key } from '../codec/keys.js';
import { comparator, nullsFirst } from '../values/compare.js';
import type { Row, SqlType } from '../values/types.js';

export interface SortKey {
  readonly slot: number;
  readonly type: SqlType;
  readonly descending: boolean;
}

export type RowComparator = (a: Row, b: Row) => number;

/** NULL sorts below every value. */
export function rowComparator(order: readonly SortKey[]): RowComparator {
  const keys = order.map(({ slot, type, descending }) => ({
    slot,
    compare: nullsFirst(comparator(type)),
    sign: descending ? -1 : 1,
  }));
  return (a, b) => {
    for (const { slot, compare, sign } of keys) {
      const difference = compare(a[slot]!, b[slot]!);
      if (difference !== 0) return sign * difference;
    }
    return 0;
  };
}

/** The last value of a row in a page: the key at which the scan met it. */
export function scanKeyOf(row: Row): Key {
  return row[row.length - 1] as Key;
}

/** Orders the rows of pages as one scan over all partitions would have met them. */
export function scanOrder(backward: boolean): RowComparator {
  const sign = backward ? -1 : 1;
  return (a, b) => {
    const first = scanKeyOf(a);
    const second = scanKeyOf(b);
    return first < second ? -sign : first === second ? 0 : sign;
  };
}

/** Breaks ties by scan order, so that a top-k does not depend on how rows fall into partitions and pages. */
export function topOrder(order: readonly SortKey[]): RowComparator {
  const compare = rowComparator(order);
  const breakTie = scanOrder(false);
  return (a, b) => compare(a, b) || breakTie(a, b);
}

/** Puts `item` into a sorted array, after its equals. */
export function insertSorted<Item>(items: Item[], item: Item, compare: (a: Item, b: Item) => number): void {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (compare(items[middle]!, item) <= 0) low = middle + 1;
    else high = middle;
  }
  if (low === items.length) items.push(item);
  else items.splice(low, 0, item);
}
