/** What a change to a row does to one end of a foreign key. */
import type { Key } from '../../../shared/codec/keys.js';
import { identical } from '../../../shared/values/compare.js';
import type { Row } from '../../../shared/values/types.js';
import type { KeyEnd } from '../../catalog/relations.js';
import { keyFor, valuesAt } from '../row-reader.js';
import type { RowChange } from '../unfinished-indexes.js';

/** Values that are equal but spelt differently, such as 'a' and 'A', count as a change. */
export function alters({ old, row }: RowChange, { positions }: KeyEnd): boolean {
  return !old || !row || positions.some((position) => !identical(old[position]!, row[position]!));
}

/** The values that the row has at the end `from`, as a key of the end `to`. */
export function keyAcross(row: Row | undefined, from: KeyEnd, to: KeyEnd): Key | undefined {
  return row && keyFor(valuesAt(row, from), to);
}
