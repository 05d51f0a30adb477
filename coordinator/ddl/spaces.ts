import { FIRST_USER_SPACE } from '../../shared/codec/keys.js';
import { assert } from '../../shared/runtime/assert.js';
import { secondaryIndexes, type TableDef } from '../catalog/index.js';
import { layoutOf } from '../catalog/layout.js';
import type { TableState, Transaction } from '../transaction/api.js';

/** The other counters are named by their tables' ids, which start at `FIRST_USER_SPACE`. */
const SPACE_COUNTER = 0;

/**
 * Spaces that no one has used. They come from a counter, and not from a locked record, so that a long index build
 * does not hold up other statements. Each number stands for an even space and an odd one, of which one is used.
 */
export class Spaces {
  private constructor(
    private next: number,
    private readonly end: number,
  ) {}

  static async reserve(transaction: Transaction, count: number): Promise<Spaces> {
    const above = BigInt(FIRST_USER_SPACE / 2 - 1);
    const first = Number(await transaction.takeIds({ counter: SPACE_COUNTER, count, above, increment: 1, offset: 1 }));
    return new Spaces(first, first + count);
  }

  forRows(): number {
    assert(this.next < this.end && this.next < 2 ** 31, 'a space is taken from those reserved');
    return 2 * this.next++;
  }

  forEntries(): number {
    return this.forRows() + 1;
  }
}

export function spacesOf(table: TableDef): number[] {
  const { id, unfinished = [], vectorIndexes } = table;
  return [
    id,
    ...[...secondaryIndexes(table), ...unfinished].flatMap(({ space, claimSpace }) =>
      claimSpace ? [space, claimSpace] : space,
    ),
    ...vectorIndexes.map((index) => index.id),
  ];
}

/** What partitions must know of a version of a table, which follows `previous` if it has the same id. */
export function tableState(table: TableDef, previous?: TableDef): TableState {
  const inUse = new Set(spacesOf(table));
  const droppedSpaces = previous ? spacesOf(previous).filter((space) => !inUse.has(space)) : [];
  const readable = new Set(previous && spacesOf({ ...previous, unfinished: undefined }));
  const newSpaces = spacesOf(table).filter((space) => !readable.has(space));
  // A search of a graph names the rows' space, so a new graph bars old snapshots from the whole table.
  const keepsSnapshots = previous !== undefined && table.vectorIndexes.every(({ id }) => readable.has(id));
  return {
    version: table.version,
    vectorIndexes: layoutOf(table).vectorSpecs,
    droppedSpaces,
    keepsSnapshots,
    newSpaces,
  };
}

/** What the partitions are told of a table that is no more. */
export function discardedState(table: TableDef): TableState {
  return {
    version: table.version + 1,
    vectorIndexes: [],
    droppedSpaces: spacesOf(table),
    keepsSnapshots: false,
    newSpaces: [],
  };
}
