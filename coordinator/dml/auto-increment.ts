import { errors } from '../../shared/errors/index.js';
import { type Integer, normalizeInteger } from '../../shared/values/numbers.js';
import { integerRange } from '../../shared/values/type-facts.js';
import type { Value } from '../../shared/values/types.js';
import type { ColumnDef, TableDef } from '../catalog/index.js';
import type { StatementContext } from '../session/context.js';
import type { Transaction } from '../transaction/api.js';
import { takeUniqueIds } from './unique-ids.js';

/** The counter's own limit: MariaDB takes this value to mean that none is left. */
const EXHAUSTED = 2n ** 64n - 1n;
const MAX_DOUBLED_COUNT = 65_535;

/** A value that each table's counter is known to have reached, so that lower explicit ones need no round trip. */
const reached = new WeakMap<TableDef, bigint>();

/** Takes a column's value, which may also be a FLOAT or a DOUBLE. */
export function asId(value: Value): Integer {
  return typeof value === 'number' ? Math.round(value) : ((value as bigint | null) ?? 0);
}

/**
 * One statement's AUTO_INCREMENT values. They are reserved in blocks of the sizes that MariaDB uses, so the same
 * statements leave the same gaps: one for each row if the rows can be counted, and otherwise 1, 2, 4, … at a time.
 */
export class AutoIncrement {
  /** Set by `insert_id`, and so not known to be free. */
  readonly forced: boolean;
  private readonly step: bigint;
  private readonly max: Integer;
  /** The block runs from `next` to just before `end`. */
  private next = 0n;
  private end = 0n;
  /** The highest value that the statement has stored without taking it from the counter. */
  private highest: Integer = 0;
  /** Of the rows that were counted, how many the first block would still have room for. */
  private rowsLeft: number | undefined;
  private doubledCount = 1;

  constructor(
    private readonly table: TableDef,
    private readonly column: ColumnDef,
    private readonly context: StatementContext,
    private readonly transaction: Transaction,
  ) {
    this.step = column.autoUnique ? 1n : BigInt(context.settings.autoIncrementIncrement);
    this.max =
      column.type.kind === 'integer' ? integerRange(column.type).max : 2 ** (column.type.kind === 'float' ? 24 : 53);
    this.forced = context.forcedInsertId !== 0;
    if (this.forced) {
      this.next = BigInt(context.forcedInsertId);
      this.end = EXHAUSTED;
    }
  }

  get isEmpty(): boolean {
    return this.next >= this.end;
  }

  /** Takes a new block: for `countedRows` if the statement's rows can be counted, else for at least `wanted`. */
  async reserve(countedRows: number | undefined, wanted: number): Promise<void> {
    this.rowsLeft ??= countedRows;
    let count = this.rowsLeft ?? 0;
    if (count <= 0) {
      for (count = 0; count < wanted; this.doubledCount = Math.min(2 * this.doubledCount, MAX_DOUBLED_COUNT)) {
        count += this.doubledCount;
      }
    }
    this.next = await this.takeIds(count);
    this.end = this.next + BigInt(count) * this.step;
    this.noteReached(this.end - this.step);
  }

  /** The value for the next row. It stays the next until `stored` is told of it. */
  peek(rowNumber: number): Integer {
    if (this.next >= EXHAUSTED) throw errors.autoIncrementExhausted();
    if (this.next > this.max) throw errors.autoIncrementOutOfRange(this.column.name, rowNumber);
    return normalizeInteger(this.next);
  }

  /** A row has been dealt with, whether it was stored or not. */
  rowDone(): void {
    if (this.rowsLeft !== undefined) this.rowsLeft--;
  }

  /** A row now holds this value, so all later ones must lie above it. */
  stored(value: Integer): void {
    if (value > this.highest) this.highest = value;
    if (this.isEmpty || value < this.next) return;
    this.next += ((BigInt(value) - this.next) / this.step + 1n) * this.step;
  }

  /** Moves the counter past the values that were given. Returns a promise only if it may be behind. */
  settle(): Promise<void> | undefined {
    if (this.highest <= (reached.get(this.table) ?? 0)) return undefined;
    const highest = BigInt(this.highest);
    return this.takeIds(0).then(() => this.noteReached(highest));
  }

  private takeIds(count: number): Promise<bigint> {
    const { autoIncrementIncrement: increment, autoIncrementOffset: offset } = this.context.settings;
    const declared = BigInt(this.table.firstAutoIncrement ?? 1) - 1n;
    const highest = BigInt(this.highest < EXHAUSTED ? this.highest : EXHAUSTED);
    const above = highest > declared ? highest : declared;
    if (this.column.autoUnique) return takeUniqueIds(this.transaction, this.table, count, above);
    return this.transaction.takeIds({ counter: this.table.id, count, above, increment, offset });
  }

  private noteReached(value: bigint): void {
    if (value > (reached.get(this.table) ?? 0n)) reached.set(this.table, value);
  }
}
