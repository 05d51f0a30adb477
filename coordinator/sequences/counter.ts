/** The arithmetic of a sequence, and the row that holds its place. */
import { clamp, type Integer, normalizeInteger } from '../../shared/values/numbers.js';
import { integerType } from '../../shared/values/type-facts.js';
import type { IntegerType, Row } from '../../shared/values/types.js';
import type { ColumnDef, TableDef } from '../catalog/index.js';
import { layoutOf } from '../catalog/layout.js';
import type { SequenceDef } from '../catalog/schema.js';
import { ChangeSet } from '../dml/change-set.js';
import type { Transaction } from '../transaction/api.js';

export type SequenceTable = TableDef & { readonly sequence: SequenceDef };

export interface Place {
  /** One past a bound, once the values have run out. */
  readonly next: bigint;
  /** How many times it has started over. */
  readonly round: bigint;
}

const COUNT = integerType(8, false, 21);
const ROUND_POSITION = 7;
const HIDDEN_KEY = 0;

export function isSequence(table: TableDef): table is SequenceTable {
  return table.sequence !== undefined;
}

/** As MariaDB has them, for dumps and tools that read a sequence as a table. */
export function sequenceColumns(valueType: IntegerType): ColumnDef[] {
  const types = {
    next_not_cached_value: valueType,
    minimum_value: valueType,
    maximum_value: valueType,
    start_value: valueType,
    increment: COUNT,
    cache_size: { ...COUNT, unsigned: true },
    cycle_option: integerType(1, true, 1),
    cycle_count: COUNT,
  };
  return Object.entries(types).map(([name, type], id) => ({ id, name, type, nullable: false }));
}

function rowAt({ sequence }: SequenceTable, { next, round }: Place): Row {
  const { minimum, maximum, start, increment, cache, cycles } = sequence;
  const kept = clamp(next, BigInt(minimum) - 1n, BigInt(maximum) + 1n);
  const values = [kept, minimum, maximum, start, increment, cache, cycles, round];
  return [...values.map((value) => normalizeInteger(BigInt(value))), HIDDEN_KEY];
}

/** The place that holds the value to give out now. Undefined if there is none left. */
export function usablePlace(sequence: SequenceDef, place: Place): Place | undefined {
  const [minimum, maximum] = [BigInt(sequence.minimum), BigInt(sequence.maximum)];
  if (place.next >= minimum && place.next <= maximum) return place;
  if (!sequence.cycles) return undefined;
  return { next: BigInt(sequence.increment) > 0n ? minimum : maximum, round: place.round + 1n };
}

export function isBehind(place: Place, other: Place, { increment }: SequenceDef): boolean {
  return place.round === other.round ? (place.next - other.next) * BigInt(increment) < 0n : place.round < other.round;
}

/** Writes the row of a new sequence. */
export function startCounter(table: SequenceTable, transaction: Transaction): Promise<void> {
  const changes = new ChangeSet(layoutOf(table), transaction, false);
  changes.insert(rowAt(table, { next: BigInt(table.sequence.start), round: 0n }));
  return changes.flush(false);
}

/** Locks the row, and rewrites it at the place that `move` gives. `isLast` is as for `Transaction.write`. */
export async function moveCounter(
  table: SequenceTable,
  transaction: Transaction,
  move: (place: Place) => Place,
  isLast: boolean,
): Promise<void> {
  const layout = layoutOf(table);
  const changes = new ChangeSet(layout, transaction, true);
  const key = layout.place(rowAt(table, { next: 0n, round: 0n }));
  await changes.fetch([key], 'write');
  const row = changes.find(key.key)!;
  const place = { next: BigInt(row[0] as Integer), round: BigInt(row[ROUND_POSITION] as Integer) };
  changes.update(row, rowAt(table, move(place)));
  await changes.flush(isLast);
}
