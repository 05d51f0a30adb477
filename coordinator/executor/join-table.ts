/** The right side of a join, as a hash table by the join's keys. */
import { rowBytes } from '../../shared/plan/row-size.js';
import { nextTurn } from '../../shared/runtime/runtime.js';
import type { GroupKey } from '../../shared/values/compare.js';
import type { Row } from '../../shared/values/types.js';
import { forEachRow, type Operator, type Run } from './operator.js';

/** The values of one left row's keys, and what `KeyMaker` makes of them. */
export interface Sought {
  readonly values: Row;
  readonly key: GroupKey;
}

export interface JoinTable {
  /** The rows that match each. They stay the table's own. Calls may overlap. */
  find(sought: readonly Sought[]): Promise<(readonly Row[])[]>;
}

const NO_MATCHES: readonly Row[] = [];
/** What a key takes in a table, apart from its rows. */
const ENTRY_BYTES = 128;
/** Past this size, a table that is filled by lookups forgets what it has. */
const MAX_REMEMBERED_BYTES = 16 * 1024 * 1024;

/** Reads all its rows when the first are sought. */
export class WholeTable implements JoinTable {
  private rows: Promise<Map<GroupKey, Row[]>> | undefined;

  constructor(
    private readonly input: Operator,
    private readonly keyOf: (row: Row) => GroupKey,
    private readonly run: Run,
  ) {}

  async find(sought: readonly Sought[]): Promise<(readonly Row[])[]> {
    this.rows ??= this.load();
    const rows = await this.rows;
    return sought.map(({ key }) => rows.get(key) ?? NO_MATCHES);
  }

  private async load(): Promise<Map<GroupKey, Row[]>> {
    const byKey = new Map<GroupKey, Row[]>();
    await forEachRow(this.input(this.run), this.run, (row) => {
      const key = this.keyOf(row);
      if (key === null) return;
      const alike = byKey.get(key);
      this.run.hold(rowBytes(row) + (alike ? 0 : ENTRY_BYTES));
      if (alike) alike.push(row);
      else byKey.set(key, [row]);
    });
    return byKey;
  }
}

/** Keys that are looked up together. */
interface Batch {
  readonly tuples: Row[];
  readonly matches: Map<GroupKey, Row[]>;
  readonly loaded: Promise<void>;
}

/** Looks up the keys that it has not seen, all of them in one request to each partition. */
export class LookupTable implements JoinTable {
  private batches = new Map<GroupKey, Batch>();
  /** The batch that still takes keys, and the latest that was started. */
  private open: Batch | undefined;
  private latest: Promise<void> | undefined;
  private bytes = 0;

  /** With `gathers`, a batch waits a turn of the event loop, for the keys of other callers. */
  constructor(
    private readonly input: Operator,
    private readonly keyOf: (row: Row) => GroupKey,
    private readonly run: Run,
    private readonly gathers: boolean,
  ) {}

  async find(sought: readonly Sought[]): Promise<(readonly Row[])[]> {
    if (this.bytes > MAX_REMEMBERED_BYTES && !this.open) {
      this.batches = new Map();
      this.hold(-this.bytes);
    }
    const awaited = new Set<Batch>();
    const matches = sought.map((each) => {
      if (each.key === null) return NO_MATCHES;
      const batch = this.batches.get(each.key) ?? this.enlist(each);
      awaited.add(batch);
      return batch.matches.get(each.key)!;
    });
    await Promise.all(Array.from(awaited, (batch) => batch.loaded));
    return matches;
  }

  private enlist({ key, values }: Sought): Batch {
    if (!this.open) {
      this.latest = this.load(this.latest);
      this.open = { tuples: [], matches: new Map(), loaded: this.latest };
    }
    const batch = this.open;
    batch.tuples.push(values);
    batch.matches.set(key, []);
    this.batches.set(key, batch);
    return batch;
  }

  /** One batch is read at a time. An index may give rows that were not sought, and those are dropped. */
  private async load(previous: Promise<void> | undefined): Promise<void> {
    await previous;
    if (this.gathers) await nextTurn();
    const { tuples, matches } = this.open!;
    this.open = undefined;
    this.hold(tuples.reduce((bytes, tuple) => bytes + ENTRY_BYTES + rowBytes(tuple), 0));
    const run = this.run.child(this.run.context, tuples);
    await forEachRow(this.input(run), run, (row) => {
      if (matches.get(this.keyOf(row))?.push(row)) this.hold(rowBytes(row));
    });
    run.release();
  }

  private hold(bytes: number): void {
    this.bytes += bytes;
    this.run.hold(bytes);
  }
}
