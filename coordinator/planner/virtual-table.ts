import type { Row, SqlType, Value } from '../../shared/values/types.js';

/** False if the query is sure to drop every row that has this value in the column of this name. */
export type Admits = (column: string, value: Value) => boolean;

/** A table that the coordinator makes up when it is read, such as those of information_schema. */
export interface VirtualTable {
  readonly kind: 'virtual';
  readonly database: string;
  readonly name: string;
  readonly columns: readonly {
    readonly name: string;
    readonly type: SqlType;
    readonly nullable: boolean;
    readonly defaultSql?: string | undefined;
    readonly comment?: string | undefined;
  }[];
  /** It was made up for one statement, so a plan over it serves no other. */
  readonly isPrivate?: true;
  /**
   * Called at each execution of a plan, which may be long after it was made. Columns whose positions are not among
   * `wanted` will not be read, and may be left NULL. A generator gives the rows in batches, as they are needed.
   */
  rows(wanted?: ReadonlySet<number>, admits?: Admits): Row[] | Promise<Row[]> | Generator<Row[]>;
}
