/** Where a table's rows, index entries and claims lie in the key space, as `schema.ts` describes. Disk format. */
import { Metric, type VectorIndexSpec } from '../../proto/partition.js';
import { keyEncoder, valuePrefix } from '../../shared/codec/key-codec.js';
import { type Key, SPACE_BYTES, spacePrefix } from '../../shared/codec/keys.js';
import { absentValue, rowDecoder, rowEncoder } from '../../shared/codec/row-codec.js';
import type { TableRef } from '../../shared/plan/page.js';
import { printable } from '../../shared/values/format.js';
import type { Row, SqlType, Value } from '../../shared/values/types.js';
import type { PlacedKey } from '../transaction/api.js';
import { FulltextLayout } from './fulltext-layout.js';
import { type ColumnDef, type IndexDef, PRIMARY, type TableDef, type VectorIndexDef } from './schema.js';
import { keyHasher, slicePoints } from './slices.js';

/** The value of every index entry. */
export const EMPTY_VALUE = Buffer.alloc(0);
const HASH_BYTES = 4;
const MAX_QUOTED_BYTES = 64;

export interface PartLayout {
  /** Where the column's value is in a row. */
  readonly position: number;
  readonly type: SqlType;
  readonly prefix: number | undefined;
  readonly descending: boolean;
  /** With a prefix, values that differ may be encoded alike, but they keep their order. */
  encode(value: Value): Key;
}

/** What the keys of a table say of one column. */
export interface ColumnKeys {
  readonly primaryKey: boolean;
  /** A unique secondary index has this column and no other. */
  readonly uniqueKey: boolean;
  /** It leads a secondary index that does not make it unique. */
  readonly multipleKey: boolean;
  readonly partOfKey: boolean;
}

/** A vector index on a BLOB or VARBINARY column, whose dimension the type does not give. */
export interface LooseVector {
  readonly index: VectorIndexDef;
  readonly position: number;
}

export class IndexLayout {
  readonly parts: readonly PartLayout[];
  readonly unique: boolean;
  /** What all its keys start with. */
  readonly prefix: Key;
  private readonly claimPrefix: Key;
  private readonly claimEncoders: readonly ((value: Value) => Key)[];

  constructor(
    readonly def: IndexDef,
    table: TableDef,
    private readonly hashOf: (encodedParts: Key) => number,
  ) {
    this.unique = def === table.primary || def.claimSpace !== undefined;
    this.prefix = spacePrefix(def.space);
    this.claimPrefix = def.claimSpace === undefined ? '' : spacePrefix(def.claimSpace);
    this.parts = def.parts.map(({ column, prefix, descending = false }) => {
      const position = table.columns.findIndex(({ id }) => id === column);
      const { type } = table.columns[position]!;
      return { position, type, prefix, descending, encode: keyEncoder(type, descending, prefix) };
    });
    this.claimEncoders = this.parts.map(({ type, descending }) => keyEncoder(type, descending));
  }

  /** The first `count` parts of the row's key in this index, without the space. */
  encodeParts(row: Row, count = this.parts.length): Key {
    let key = '';
    for (let i = 0; i < count; i++) {
      const part = this.parts[i]!;
      key += part.encode(row[part.position] as Value);
    }
    return key;
  }

  /** The key of the row's entry in a secondary index. It is placed by the row's hash. */
  entryKey(row: Row, rowKey: Key): Key {
    return this.prefix + this.encodeParts(row) + rowKey.slice(SPACE_BYTES);
  }

  /** Undefined unless this is a unique secondary index, and the row has no NULL in it. */
  claim(row: Row): PlacedKey | undefined {
    if (!this.claimPrefix || this.parts.some(({ position }) => row[position] === null)) return undefined;
    let parts = '';
    for (const [i, encode] of this.claimEncoders.entries()) parts += encode(indexedValue(row, this.parts[i]!));
    return this.claimOf(parts);
  }

  /** `encodeParts` gives the argument only in an index without prefixes: a claim keeps a prefix's exact characters. */
  claimOf(encodedParts: Key): PlacedKey {
    return { key: this.claimPrefix + encodedParts, hash: this.hashOf(encodedParts) };
  }

  /** The row's values as the error about a duplicate quotes them. */
  describe(row: Row): string {
    const entry = this.parts
      .map((part) => printable(withoutPadding(indexedValue(row, part), part.type), part.type))
      .join('-');
    if (Buffer.byteLength(entry) <= MAX_QUOTED_BYTES) return entry;
    const { read } = new TextEncoder().encodeInto(entry, new Uint8Array(MAX_QUOTED_BYTES - '...'.length));
    return `${entry.slice(0, read)}...`;
  }
}

function withoutPadding(value: Value, type: SqlType): Value {
  if (type.kind !== 'binary' || type.form !== 'fixed' || !Buffer.isBuffer(value)) return value;
  return value.subarray(0, Math.max(1, value.findLastIndex((byte) => byte !== 0) + 1));
}

function indexedValue(row: Row, { position, prefix }: PartLayout): Value {
  const value = row[position] as Value;
  return prefix === undefined ? value : valuePrefix(value, prefix);
}

export class TableLayout {
  readonly ref: TableRef;
  readonly visibleColumns: readonly ColumnDef[];
  /** The positions of the hidden key and of the AUTO_INCREMENT column, or -1. */
  readonly hiddenKey: number;
  readonly autoIncrement: number;
  readonly encodeRow: (row: Row) => Buffer;
  readonly decodeRow: (bytes: Uint8Array) => Row;
  readonly primary: IndexLayout;
  /** The secondary indexes, in the table's order. */
  readonly indexes: readonly IndexLayout[];
  /** They take rows with `comingValues` after the table's own columns. */
  readonly unfinished: readonly IndexLayout[];
  readonly comingValues: readonly Value[];
  readonly fulltext: readonly FulltextLayout[];
  /** Those that writers keep up, which includes the unfinished ones. */
  readonly writtenFulltext: readonly FulltextLayout[];
  readonly looseVectors: readonly LooseVector[];
  /** The only points of the hash space that hold anything of the table, if SLICES confines it. */
  readonly slicePoints: readonly number[] | undefined;
  /** Where the table keeps what these key parts place. */
  readonly hashOf: (encodedParts: Key) => number;
  private readonly positionsByName: ReadonlyMap<string, number>;

  constructor(readonly table: TableDef) {
    const { columns } = table;
    this.ref = { id: table.id, version: table.version, name: table.name };
    this.visibleColumns = columns.filter((column) => !column.hidden);
    this.hiddenKey = columns.findIndex((column) => column.hidden);
    this.autoIncrement = columns.findIndex((column) => column.autoIncrement);
    this.encodeRow = rowEncoder(columns);
    this.decodeRow = rowDecoder(columns);
    this.slicePoints = slicePoints(table);
    this.hashOf = keyHasher(this.slicePoints);
    this.primary = new IndexLayout(table.primary, table, this.hashOf);
    this.indexes = table.indexes.map((index) => new IndexLayout(index, table, this.hashOf));
    const withComing = { ...table, columns: [...columns, ...(table.comingColumns ?? [])] };
    const { unfinished = [], fulltextIndexes = [] } = table;
    this.unfinished = unfinished.flatMap((index) =>
      index.fulltext ? [] : new IndexLayout(index, withComing, this.hashOf),
    );
    this.fulltext = fulltextIndexes.map((index) => new FulltextLayout(index, table));
    this.writtenFulltext = this.fulltext.concat(
      unfinished.flatMap((index) => (index.fulltext ? new FulltextLayout(index, table) : [])),
    );
    this.comingValues = (table.comingColumns ?? []).map(absentValue);
    this.looseVectors = table.vectorIndexes
      .map((index) => ({ index, position: this.positionOf(index.column) }))
      .filter(({ position }) => columns[position]!.type.kind !== 'vector');
    this.positionsByName = new Map(this.visibleColumns.map(({ name }, position) => [name.toLowerCase(), position]));
  }

  positionOf(columnId: number): number {
    return this.table.columns.findIndex(({ id }) => id === columnId);
  }

  /** The position of the visible column with this name in any case, or -1. */
  findColumn(name: string): number {
    return this.positionsByName.get(name.toLowerCase()) ?? -1;
  }

  /** The row's key, and the hash that decides its partition. */
  place(row: Row): PlacedKey {
    const { primary, table } = this;
    const parts = primary.encodeParts(row);
    const hashed = table.distribute === primary.parts.length ? parts : primary.encodeParts(row, table.distribute);
    return { key: primary.prefix + parts, hash: this.hashOf(hashed) };
  }

  columnKeys(position: number): ColumnKeys {
    const holds = (index: IndexLayout) => index.parts.some((part) => part.position === position);
    const declaredPrimary = this.indexes.find(({ def }) => def.name === PRIMARY) ?? this.primary;
    const led = this.indexes.filter((index) => index !== declaredPrimary && index.parts[0]!.position === position);
    const isAlone = (index: IndexLayout) => index.unique && index.parts.length === 1;
    const vector = this.table.vectorIndexes.some((index) => this.positionOf(index.column) === position);
    const places = this.fulltext.map(({ positions }) => positions.indexOf(position));
    return {
      primaryKey: holds(declaredPrimary),
      uniqueKey: led.some(isAlone),
      multipleKey: vector || places.includes(0) || !led.every(isAlone),
      partOfKey: vector || places.some((place) => place >= 0) || holds(this.primary) || this.indexes.some(holds),
    };
  }

  /** The vector indexes, as partitions know them. */
  get vectorSpecs(): VectorIndexSpec[] {
    return this.table.vectorIndexes.map(({ id, column, m, distance }) => {
      const { type } = this.table.columns[this.positionOf(column)]!;
      const dimensions = type.kind === 'vector' ? type.dimensions : 0;
      return { id, column, dimensions, m, metric: METRICS[distance] };
    });
  }
}

const METRICS = { euclidean: Metric.EUCLIDEAN, cosine: Metric.COSINE, dot: Metric.DOT };

const layouts = new WeakMap<TableDef, TableLayout>();

/** The indexes that SQL can see, in order: all ordered ones but that of a hidden key. */
export function declaredIndexes(table: TableDef): readonly IndexLayout[] {
  const { primary, indexes, hiddenKey } = layoutOf(table);
  return hiddenKey < 0 ? [primary, ...indexes] : indexes;
}

export function layoutOf(table: TableDef): TableLayout {
  let layout = layouts.get(table);
  if (!layout) {
    layout = new TableLayout(table);
    layouts.set(table, layout);
  }
  return layout;
}

/** The value of a claim: the hash of the row that holds it, then that row's key. */
export function encodeClaim({ key, hash }: PlacedKey): Buffer {
  const value = Buffer.allocUnsafe(HASH_BYTES + key.length);
  value.writeUInt32BE(hash);
  value.write(key, HASH_BYTES, 'latin1');
  return value;
}

export function decodeClaim(value: Buffer): PlacedKey {
  return { key: value.toString('latin1', HASH_BYTES), hash: value.readUInt32BE(0) };
}
