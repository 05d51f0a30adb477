/** One step of a read. A data node keeps nothing between pages, so the next may come from another replica. */
import type { Key, KeyRange } from '../codec/keys.js';
import type { Level, SqlError } from '../errors/index.js';
import type { Row, Value } from '../values/types.js';

/** Names the table, and the version of its definition that the caller planned with. */
export interface TableRef {
  /** The space of its rows. */
  readonly id: number;
  readonly version: number;
  /** For error messages. */
  readonly name: string;
}

export interface PageRequest {
  /** A `Fragment` as JSON. It holds no constants, so both sides cache by this text. */
  readonly fragment: string;
  readonly parameters: readonly Value[];
  /** Whole keys to fetch: distinct and ascending, also for a backward scan. A request has keys or ranges, not both. */
  readonly keys: readonly Key[];
  /** Disjoint and ascending, also for a backward scan. */
  readonly ranges: readonly KeyRange[];
  /** No more rows than this are wanted; 0 for no limit. */
  readonly limit: number;
  /** The `next` of the page before; empty for the first. */
  readonly resume: string;
}

export interface Page {
  /** They belong to the caller. */
  readonly rows: Row[];
  /** Where to go on from; empty after the last page. A page that is not the last may have no rows. */
  readonly next: string;
  /** At most `limits.warningsKept` of the `warningCount` that were raised. */
  readonly warnings: readonly { readonly level: Level; readonly condition: SqlError }[];
  readonly warningCount: number;
}
