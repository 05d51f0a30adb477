/** Changes to rows, gathered as mutations of keys, so that many rows share each round trip. */
import { type Key, spaceOf } from '../../shared/codec/keys.js';
import { errors, type SqlError } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { assert } from '../../shared/runtime/assert.js';
import { identical } from '../../shared/values/compare.js';
import type { Row } from '../../shared/values/types.js';
import { decodeClaim, EMPTY_VALUE, encodeClaim, type IndexLayout, type TableLayout } from '../catalog/layout.js';
import { checkLooseVectors } from '../catalog/vector-dimension.js';
import type { KeyUse, Mutation, PlacedKey, Transaction } from '../transaction/api.js';
import { writeWithPostings } from './postings.js';
import { type RowChange, unfinishedIndexMutations } from './unfinished-indexes.js';

/** A row that already has one of another's unique keys. */
export interface Conflict {
  readonly index: IndexLayout;
  readonly row: Row;
}

export function duplicateEntry(index: IndexLayout, row: Row): SqlError {
  return errors.duplicateEntry(index.describe(row), index.def.name);
}

/**
 * A new key is written on condition that it is free, so `flush` finds the duplicates that nobody looked for. A
 * statement that must act on a duplicate calls `fetch` first, and can then read the fetched keys as its own changes
 * have left them.
 */
export class ChangeSet {
  /** The primary key, unless it is hidden, and then the unique indexes: the order in which duplicates are found. */
  readonly uniqueIndexes: readonly IndexLayout[];
  readonly hasForeignKeys: boolean = false;
  bytes = 0;
  /** How many of the rows given to `remove` a cascade got to first. */
  overtaken = 0;
  /** The row that `flush` has failed on. */
  protected duplicate: Row | undefined;
  private mutations: Mutation[] = [];
  /** For each mutation, the row that it is for. */
  private subjects: Row[] = [];
  /** Rows with a vector whose length no column type vouches for. */
  private unchecked: Row[] = [];
  /** Kept only for indexes that `send` keeps up: full-text ones, and those that are being built. */
  private unindexed: RowChange[] = [];
  private readonly indexesLate: boolean;
  private readonly overlay: Map<Key, Buffer | null> | undefined;

  constructor(
    protected readonly layout: TableLayout,
    protected readonly transaction: Transaction,
    readable: boolean,
    private readonly duplicateError = duplicateEntry,
  ) {
    const unique = layout.indexes.filter((index) => index.unique);
    this.uniqueIndexes = layout.hiddenKey < 0 ? [layout.primary, ...unique] : unique;
    this.indexesLate = layout.unfinished.length + layout.writtenFulltext.length > 0;
    this.overlay = readable ? new Map() : undefined;
  }

  get size(): number {
    return this.mutations.length;
  }

  /** Whether a foreign key refers to the table. */
  get isReferenced(): boolean {
    return false;
  }

  /** For IGNORE: looks up all that `refusalOf` needs for these changes, none of which has been made. */
  async screen(_changes: readonly RowChange[]): Promise<void> {}

  /** The foreign key that forbids a screened change, if any does. Returns a promise only if one may. */
  refusalOf(_change: RowChange): Promise<SqlError | undefined> | undefined {
    return undefined;
  }

  /** False if a cascade has deleted a row since the statement read it. */
  async stillHas(_row: Row): Promise<boolean> {
    return true;
  }

  /** The key under which a unique index knows the row. Undefined if a part is NULL, and so cannot be a duplicate. */
  uniqueKey(index: IndexLayout, row: Row): PlacedKey | undefined {
    if (index !== this.layout.primary) return index.claim(row);
    return index.parts.some((part) => row[part.position] === null) ? undefined : this.layout.place(row);
  }

  /** Locks and reads keys of unique indexes and, unless they are only to be inserted, the rows that hold them. */
  async fetch(keys: readonly PlacedKey[], use: KeyUse): Promise<void> {
    const fetched = await this.lock(keys, use);
    if (use === 'insert' || this.uniqueIndexes.at(-1) === this.layout.primary) return;
    await this.lock(
      fetched.flatMap(({ key }) => {
        const claim = this.isRowKey(key) ? undefined : this.known.get(key);
        return claim ? [decodeClaim(claim)] : [];
      }),
      use,
    );
  }

  /** Fetches all that `findConflict` needs for these rows. */
  fetchConflicts(rows: readonly Row[], use: KeyUse = 'write'): Promise<void> {
    return this.fetch(
      rows.flatMap((row) => this.uniqueIndexes.flatMap((index) => this.uniqueKey(index, row) ?? [])),
      use,
    );
  }

  /** The row that holds a fetched key. */
  find(key: Key): Row | undefined {
    const rowKey = this.holderOf(key);
    return rowKey === undefined ? undefined : this.layout.decodeRow(this.known.get(rowKey)!);
  }

  /** The first index in which the row would be a duplicate. Unlike `findConflict`, it needs no row to be fetched. */
  findDuplicate(row: Row): IndexLayout | undefined {
    return this.uniqueIndexes.find((index) => {
      const key = this.uniqueKey(index, row)?.key;
      return key !== undefined && this.holderOf(key) !== undefined;
    });
  }

  /** Leaves out `former`, the version of the row that is to be replaced. */
  findConflict(row: Row, former?: Row): Conflict | undefined {
    const formerKey = former && this.layout.place(former).key;
    for (const index of this.uniqueIndexes) {
      const key = this.uniqueKey(index, row)?.key;
      const holder = key && this.holderOf(key);
      if (holder && holder !== formerKey) return { index, row: this.find(holder)! };
    }
    return undefined;
  }

  insert(row: Row): void {
    const { layout } = this;
    const place = layout.place(row);
    this.add(place, this.encode(row), layout.hiddenKey < 0, row);
    for (const index of layout.indexes) {
      this.addEntry(index.entryKey(row, place.key), place, EMPTY_VALUE, row);
      const claim = index.claim(row);
      if (claim) this.add(claim, encodeClaim(place), true, row);
    }
    if (layout.looseVectors.length > 0) this.unchecked.push(row);
    if (this.indexesLate) this.unindexed.push({ row });
  }

  remove(row: Row): void {
    const place = this.layout.place(row);
    this.add(place, null, false, row);
    for (const index of this.layout.indexes) {
      this.addEntry(index.entryKey(row, place.key), place, null, row);
      const claim = index.claim(row);
      if (claim) this.add(claim, null, false, row);
    }
    if (this.indexesLate) this.unindexed.push({ old: row });
  }

  /** Writes only the entries and claims that differ, if the transaction is sure to see the others. */
  update(old: Row, row: Row): void {
    const { layout } = this;
    const differs = ({ position }: { position: number }) => !identical(old[position]!, row[position]!);
    const from = layout.place(old);
    const to = layout.primary.parts.some(differs) ? layout.place(row) : from;
    const moves = to.key !== from.key;
    const writesAll = this.transaction.mayWriteOverSnapshot;
    if (moves) this.add(from, null, false, old);
    this.add(to, this.encode(row), moves, row);
    for (const index of layout.indexes) {
      if (!moves && !writesAll && !index.parts.some(differs)) continue;
      const oldEntry = index.entryKey(old, from.key);
      const entry = index.entryKey(row, to.key);
      const oldClaim = index.claim(old);
      const claim = index.claim(row);
      const keepsClaim = claim?.key === oldClaim?.key;
      // The entry of a prefix may stay while its claim changes, as only the claim minds accents and case.
      if (entry === oldEntry && keepsClaim && !writesAll) continue;
      if (entry !== oldEntry) this.addEntry(oldEntry, from, null, old);
      this.addEntry(entry, to, EMPTY_VALUE, row);
      if (oldClaim && !keepsClaim) this.add(oldClaim, null, false, old);
      if (claim) this.add(claim, encodeClaim(to), !keepsClaim, row);
    }
    if (layout.looseVectors.some(differs)) this.unchecked.push(row);
    if (this.indexesLate) this.unindexed.push({ old, row });
  }

  /** Whether `flush` could find a duplicate. */
  get hasNewKeys(): boolean {
    return this.mutations.some((mutation) => mutation.insert);
  }

  /** Sends the changes, and forgets what was fetched. `last` is as for `Transaction.write`. */
  flush(last: boolean): Promise<void> {
    return this.overlay ? this.send(last).then(() => this.overlay?.clear()) : this.send(last);
  }

  /** Forgets the changes that have not been sent, though `find` still shows them. */
  protected discard(): void {
    this.mutations = [];
    this.subjects = [];
    this.unchecked = [];
    this.unindexed = [];
    this.bytes = 0;
  }

  protected async send(last: boolean): Promise<void> {
    const { mutations, subjects, unchecked, unindexed, layout, transaction } = this;
    this.discard();
    if (mutations.length === 0) return;
    if (unchecked.length > 0) await checkLooseVectors(transaction, layout, unchecked);
    const extra = layout.unfinished.length > 0 && (await unfinishedIndexMutations(layout, unindexed, transaction));
    const leading = extra ? mutations.concat(extra) : mutations;
    const failed = await (layout.writtenFulltext.length > 0
      ? writeWithPostings(layout, layout.writtenFulltext, unindexed, transaction, { leading, last })
      : transaction.write(layout.ref, leading, last));
    if (failed < 0) return;
    const space = spaceOf(mutations[failed]!.key);
    const index = layout.indexes.find((each) => each.def.claimSpace === space) ?? layout.primary;
    this.duplicate = subjects[failed]!;
    throw this.duplicateError(index, this.duplicate);
  }

  private get known(): Map<Key, Buffer | null> {
    assert(this.overlay, 'a change set that is read was made readable');
    return this.overlay;
  }

  /** Returns those of the keys that were not known. */
  private async lock(keys: readonly PlacedKey[], use: KeyUse): Promise<PlacedKey[]> {
    const { known } = this;
    const wanted = keys.filter(({ key }) => !known.has(key) && known.set(key, null));
    if (wanted.length === 0) return wanted;
    const values = await this.transaction.lock(this.layout.ref, wanted, use);
    for (const [i, value] of values.entries()) {
      if (value) known.set(wanted[i]!.key, value);
    }
    return wanted;
  }

  private isRowKey(key: Key): boolean {
    return spaceOf(key) === this.layout.ref.id;
  }

  private holderOf(key: Key): Key | undefined {
    const value = this.known.get(key);
    if (!value) return undefined;
    return this.isRowKey(key) ? key : decodeClaim(value).key;
  }

  private encode(row: Row): Buffer {
    const bytes = this.layout.encodeRow(row);
    if (bytes.length > limits.rowBytes) throw errors.rowTooLarge(limits.rowBytes);
    return bytes;
  }

  private add({ key, hash }: PlacedKey, value: Buffer | null, insert: boolean, subject: Row): void {
    this.overlay?.set(key, value);
    this.push({ key, hash, value, insert }, subject);
  }

  /** An index entry lies beside its row, and is never read back. */
  private addEntry(key: Key, row: PlacedKey, value: Buffer | null, subject: Row): void {
    this.push({ key, hash: row.hash, value, insert: false }, subject);
  }

  private push(mutation: Mutation, subject: Row): void {
    this.mutations.push(mutation);
    this.subjects.push(subject);
    this.bytes += mutation.key.length + (mutation.value?.length ?? 0);
  }
}
