/** Locking reads by the leading parts of an index, for work that has no query to plan. */
import { type Key, type KeyRange, prefixRange } from '../../shared/codec/keys.js';
import { storedColumn } from '../../shared/codec/row-codec.js';
import { column } from '../../shared/expression/index.js';
import type { ScanFragment } from '../../shared/plan/fragment.js';
import type { Row, Value } from '../../shared/values/types.js';
import type { IndexLayout, TableLayout } from '../catalog/layout.js';
import type { KeyEnd } from '../catalog/relations.js';
import type { Locking, Transaction } from '../transaction/api.js';

/** The most keys or ranges in one request. */
const WINDOW_LENGTH = 1024;

/** What is still to be read on one partition. */
interface Remainder {
  readonly partition: number;
  readonly keys: readonly Key[];
  readonly resume: string;
}

/** Gives these columns of the rows that the request's keys or ranges in the index lead to. */
export function rowsFragment(
  { table, primary }: TableLayout,
  index: IndexLayout,
  positions: readonly number[],
): string {
  const columns = positions.map((position) => table.columns[position]!);
  const parts = index.parts.map(({ type, descending, prefix }) => ({ type, descending, prefix }));
  return JSON.stringify({
    kind: 'scan',
    table: table.id,
    columns: columns.map(storedColumn),
    indexParts: index === primary ? undefined : parts,
    backward: false,
    outputs: columns.map(({ type, nullable }, slot) => column(slot, type, nullable)),
  } satisfies ScanFragment);
}

/** A row that has just the columns which `rowsFragment` gave. */
export function spreadRow(values: Row, positions: readonly number[]): Row {
  const row: Row = [];
  for (const [i, position] of positions.entries()) row[position] = values[i]!;
  return row;
}

export function valuesAt(row: Row, { positions }: KeyEnd): Value[] {
  return positions.map((position) => row[position]!);
}

/** What the keys of the end's index start with for these values. Undefined if one is NULL, and so matches nothing. */
export function keyFor(values: readonly Value[], { index, positions }: KeyEnd): Key | undefined {
  let key = index.prefix;
  for (let i = 0; i < positions.length; i++) {
    if (values[i] === null) return undefined;
    key += index.parts[i]!.encode(values[i]!);
  }
  return key;
}

export class RowReader {
  private static readonly readers = new WeakMap<KeyEnd, RowReader>();
  private readonly fragment: string;
  private readonly width: number;

  /** An end is always read in the same way: a parent for its `key` alone, and a child for the whole `row`. */
  static of(end: KeyEnd, wanted: 'key' | 'row'): RowReader {
    let reader = RowReader.readers.get(end);
    if (!reader) {
      reader = new RowReader(end, wanted === 'key' ? end.positions : [...end.layout.table.columns.keys()]);
      RowReader.readers.set(end, reader);
    }
    return reader;
  }

  private constructor(
    private readonly end: KeyEnd,
    positions: readonly number[],
  ) {
    this.fragment = rowsFragment(end.layout, end.index, positions);
    this.width = positions.length;
  }

  /**
   * The rows that have any of the values, which are filed under their `keyFor`. Each batch is a page from every
   * partition, of at most `pageRows` unless that is 0. Nothing is read ahead, so a batch shows all earlier writes.
   */
  async *matching(
    sought: ReadonlyMap<Key, readonly Value[]>,
    transaction: Transaction,
    locking: Locking,
    pageRows = 0,
  ): AsyncGenerator<Row[]> {
    const { layout, index, positions } = this.end;
    const areWholeKeys = index === layout.primary && positions.length === index.parts.length;
    for (let remainders = this.route(sought, transaction); remainders.length > 0; ) {
      const pages = await Promise.all(
        remainders.map(({ partition, keys, resume }) => {
          const window = keys.slice(0, WINDOW_LENGTH);
          const ranges: KeyRange[] = areWholeKeys ? [] : window.map(prefixRange);
          const request = { parameters: [], keys: areWholeKeys ? window : [], ranges, limit: pageRows, resume };
          return transaction.read(partition, layout.ref, { fragment: this.fragment, ...request }, locking);
        }),
      );
      remainders = remainders
        .map(({ partition, keys }, i) => {
          const resume = pages[i]!.next;
          return { partition, keys: resume ? keys : keys.slice(WINDOW_LENGTH), resume };
        })
        .filter(({ keys }) => keys.length > 0);
      const rows = pages.flatMap((page) => page.rows);
      for (const row of rows) row.length = this.width;
      if (rows.length > 0) yield rows;
    }
  }

  /** A value goes to one partition if it decides where its rows are placed, and otherwise to all. */
  private route(sought: ReadonlyMap<Key, readonly Value[]>, transaction: Transaction): Remainder[] {
    const { layout, positions } = this.end;
    const keys = [...sought.keys()].sort();
    const placing = layout.primary.parts.slice(0, layout.table.distribute);
    const slots = placing.map(({ position }) => positions.indexOf(position));
    const holderOf = (key: Key) => {
      const parts = placing.map((part, i) => part.encode(sought.get(key)![slots[i]!]!));
      return transaction.partitionOf(layout.hashOf(parts.join('')));
    };
    const holders = transaction.partitions.length === 1 || slots.includes(-1) ? undefined : keys.map(holderOf);
    return transaction.partitions
      .map((partition) => ({
        partition,
        keys: holders ? keys.filter((_, i) => holders[i] === partition) : keys,
        resume: '',
      }))
      .filter((remainder) => remainder.keys.length > 0);
  }
}
