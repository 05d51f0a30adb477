/**
 * The part of a plan that runs on data nodes. It travels as JSON and holds no constants: each is a parameter of the
 * request. All executions of a statement's shape therefore send the same text, which a node compiles once.
 */
import type { StoredColumn } from '../codec/row-codec.js';
import type { Expr } from '../expression/index.js';
import type { SqlType } from '../values/types.js';
import type { Grouping } from './grouping.js';
import type { SortKey } from './ordering.js';

/** Enough of an index's part to find where it ends in a key. */
export interface EntryPart {
  readonly type: SqlType;
  readonly descending: boolean;
  readonly prefix: number | undefined;
}

/**
 * Lets a node find a top-k by distance without reading every row. It never changes what the fragment means: `filter`
 * and `order` stay whole, and a node that ignores the hint gives the exact answer.
 */
export interface GraphHint {
  readonly indexId: number;
  /** The index's own metric, or cosine from a Euclidean index. */
  readonly metric: 'euclidean' | 'cosine' | 'dot';
  /** Where these two are among the request's parameters. */
  readonly query: number;
  readonly efSearch: number;
  /** The request's ranges leave out some of the table, so scanning them may cost less than the graph. */
  readonly narrowed: boolean;
  /** Where a number is among the parameters: the filter rejects every row that is farther than it. */
  readonly maxDistance: number;
  /** Rows whose distance is NULL may pass the filter, and sort first. Otherwise any that pass sort last. */
  readonly nullsFirst: boolean;
}

/**
 * The filter needs a MATCH, so a node may skip the rows that the full-text index rules out. The request's ranges are those of
 * a forward scan of the primary key.
 */
export interface SearchHint {
  /** Where the `Search` is among the request's parameters. */
  readonly search: number;
  /** Where a truth value is among them: rows that do not match may pass the filter after all. */
  readonly passesMisses: number;
  /** The slots of the index's columns. */
  readonly columns: readonly number[];
  /** Set if the first key of `order` is a MATCH, descending: where its `Search` is. */
  readonly rankedBy?: number | undefined;
}

/** Pages of rows `[a word's key, a count of its postings]`, for the postings in the request's ranges. */
export interface WordCountFragment {
  readonly kind: 'wordCount';
  readonly table: number;
  readonly collation: string;
}

/**
 * Reads a table: filter, then outputs, then at most one of `grouping` and `order`. Every row of a page ends with one
 * more value, the key at which the scan met it, by which a coordinator merges partitions.
 */
export interface ScanFragment {
  readonly kind: 'scan';
  /** The space of the table's rows. */
  readonly table: number;
  /** The columns that are read. The slots in `filter` and `outputs` are positions in this list. */
  readonly columns: readonly StoredColumn[];
  /** Set when the request's ranges hold the entries of a secondary index, which has these parts. */
  readonly indexParts?: readonly EntryPart[] | undefined;
  readonly backward: boolean;
  readonly filter?: Expr | undefined;
  readonly outputs: readonly Expr[];
  /** Over the outputs. A page then holds partial groups, each with the key of its first row. */
  readonly grouping?: Grouping | undefined;
  /** Over the outputs. A page then holds the first `limit` of the rows that it passed, in this order. */
  readonly order?: readonly SortKey[] | undefined;
  /** The first key of `order` is the distance that this graph follows, ascending. */
  readonly graph?: GraphHint | undefined;
  readonly search?: SearchHint | undefined;
}

export type Fragment =
  | ScanFragment
  | WordCountFragment
  /** Pages with one row each, whose counts add up to exactly the rows of the table. */
  | { readonly kind: 'rowCount'; readonly table: number }
  /** One page, with a row `[value]` for each of the request's keys that has a value. */
  | { readonly kind: 'values' }
  /** One page, with one row: an estimate of how many keys of the space lie in the request's ranges. */
  | { readonly kind: 'estimate'; readonly space: number };
