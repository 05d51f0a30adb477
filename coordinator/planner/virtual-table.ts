import type { Row, SqlType } from '../../shared/values/types.js';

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
  /**
   * Called at each execution of a plan, which may be long after it was made. Columns whose positions are not among
   * `wanted` will not be read, and may be left NULL. A generator gives the rows in batches, as they are needed.
   */
  rows(wanted?: ReadonlySet<number>): Row[] | Promise<Row[]> | Generator<Row[]>;
}
