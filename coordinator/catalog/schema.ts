/** Definitions as the catalog stores them: plain JSON, and part of the disk format. */

import type { SqlType } from '../../shared/values/types.js';
import type { ReferentialAction } from '../parser/index.js';
import type { TriggerDef } from './triggers.js';

export type { ReferentialAction };

/** The name of the index that PRIMARY KEY declares. */
export const PRIMARY = 'PRIMARY';

export interface DatabaseDef {
  readonly name: string;
  readonly collation: string;
  readonly comment?: string;
}

export interface ColumnDef {
  /** Its id in the row encoding: it stays through renames, and is never reused in the table. */
  readonly id: number;
  readonly name: string;
  readonly type: SqlType;
  readonly nullable: boolean;
  /** The default as SQL text; a TIMESTAMP's constant is in UTC. Absent: NULL if the column allows it, else none. */
  readonly defaultSql?: string;
  /** `ON UPDATE CURRENT_TIMESTAMP`. */
  readonly updatesToNow?: true;
  readonly autoIncrement?: true;
  /** Goes with `autoIncrement`, and lets coordinators make values by themselves, in no order. */
  readonly autoUnique?: true;
  /** Rows hold the value of a VIRTUAL column just as they do that of a `stored` one. */
  readonly generated?: { readonly sql: string; readonly stored: boolean };
  readonly checkSql?: string;
  /** Left out of `*`, and of an INSERT that lists no columns. */
  readonly invisible?: true;
  /** Its value in the rows that were written before it was added: see `StoredColumn`. */
  readonly absent?: string;
  /** The key of a table that declares none. SQL never sees it. */
  readonly hidden?: true;
  readonly comment?: string;
}

export interface KeyPart {
  /** A `ColumnDef.id`. */
  readonly column: number;
  /** Only this many leading characters, or bytes of a binary string, are indexed. */
  readonly prefix?: number;
  readonly descending?: true;
}

/**
 * An ordered index. The primary one holds the rows: space + key parts → encoded row. Any other keeps an entry beside
 * each row, on the row's partition: space + key parts + the row's key parts → empty.
 */
export interface IndexDef {
  /**
   * The primary index is the PRIMARY KEY, or a UNIQUE key that can stand in for it, or else is over the hidden key and
   * has no name. It has no prefixes: a PRIMARY KEY with one is kept as a unique secondary index.
   */
  readonly name: string;
  readonly space: number;
  readonly parts: readonly KeyPart[];
  /**
   * Makes a secondary index unique across partitions. Each row without a NULL in the parts also has a claim, placed by
   * the hash of those parts: claimSpace + key parts → the row's key and hash.
   */
  readonly claimSpace?: number;
  /** A unique index whose key may be longer than `limits.keyBytes`. */
  readonly long?: true;
  /** It was made for a foreign key, and gives way to any other index that serves that key. */
  readonly implicit?: true;
  /** It is not ordered, but holds the postings of its columns' words: see shared/fulltext/. */
  readonly fulltext?: true;
  readonly comment?: string;
}

export const VECTOR_METRICS = ['euclidean', 'cosine', 'dot'] as const;
export type VectorMetric = (typeof VECTOR_METRICS)[number];

export interface VectorIndexDef {
  readonly name: string;
  /** A space too: on a BLOB or VARBINARY column it holds the dimension that the first row fixed. */
  readonly id: number;
  readonly column: number;
  readonly m: number;
  /** If `declared` does not name it, the index also serves cosine. */
  readonly distance: VectorMetric;
  /** The options that were spelt out, as they were, and those that came from a changed session default. */
  readonly declared: readonly { readonly name: string; readonly value: string }[];
  readonly comment?: string;
}

/** The parent goes by name, so that it can be created after its child, or dropped and created again. */
export interface ForeignKeyDef {
  readonly name: string;
  /** Each is a `ColumnDef.id`. An index of the table starts with them. */
  readonly columns: readonly number[];
  readonly parent: { readonly database: string; readonly name: string };
  readonly parentColumns: readonly string[];
  readonly onDelete: ReferentialAction;
  readonly onUpdate: ReferentialAction;
}

export interface CheckDef {
  readonly name: string;
  readonly sql: string;
}

/** The options SLICES, DISTRIBUTE and REPLICAS, as far as they were given. */
export interface Placement {
  /** How many points of the hash space hold the table. */
  readonly slices?: number;
  readonly distribute?: number;
  /** The count that is in use, whichever was asked for. */
  readonly replicas?: number;
}

/** The options of a sequence. Numbers are in decimal, as they may have 64 bits. */
export interface SequenceDef {
  readonly start: string;
  readonly increment: string;
  readonly minimum: string;
  readonly maximum: string;
  /** Only to be shown: no values are kept in reserve. */
  readonly cache: string;
  readonly cycles: boolean;
}

export interface TableDef {
  /** The space of its rows, so also `primary.space`. TRUNCATE gives the table a new one. */
  readonly id: number;
  /** Starts at 0, and rises with each change that partitions must hear of. */
  readonly version: number;
  readonly database: string;
  readonly name: string;
  readonly collation: string;
  /** In SQL order, with a hidden key last. A decoded row has one value for each, in this order. */
  readonly columns: readonly ColumnDef[];
  readonly nextColumnId: number;
  /** Set if it is the table of a sequence. */
  readonly sequence?: SequenceDef;
  readonly primary: IndexDef;
  /** How many leading parts of the primary key are hashed to place a row. */
  readonly distribute: number;
  readonly placement?: Placement;
  /** Unique ones first, in the order in which a duplicate is looked for. */
  readonly indexes: readonly IndexDef[];
  readonly fulltextIndexes?: readonly IndexDef[];
  readonly vectorIndexes: readonly VectorIndexDef[];
  /** Indexes that are being built. Writers keep them up, and SQL does not see them. */
  readonly unfinished?: readonly IndexDef[];
  /** The columns of those that are to be added with them, and so have their `absent` value in every row. */
  readonly comingColumns?: readonly ColumnDef[];
  /** In order of name. */
  readonly foreignKeys?: readonly ForeignKeyDef[];
  /** Those that do not belong to a column. */
  readonly checks?: readonly CheckDef[];
  /** Never empty. Those that fire at the same moment do so in this order. */
  readonly triggers?: readonly TriggerDef[] | undefined;
  /** The table option, in decimal. */
  readonly firstAutoIncrement?: string;
  /** In seconds since 1970. */
  readonly createdAt: number;
  readonly comment?: string;
}

/** The finished indexes that keep entries beside each row: ordered and full-text ones. */
export function secondaryIndexes({ indexes, fulltextIndexes = [] }: TableDef): IndexDef[] {
  return [...indexes, ...fulltextIndexes];
}

/** All of them, in the order in which they are tested. That of a column has the column's name. */
export function checksOf({
  columns,
  checks = [],
}: Pick<TableDef, 'columns' | 'checks'>): (CheckDef & { onColumn?: true })[] {
  const onColumns = columns.flatMap(({ name, checkSql: sql }) => (sql ? { name, sql, onColumn: true as const } : []));
  return [...onColumns, ...checks];
}
