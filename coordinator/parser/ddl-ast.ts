/** Syntax trees of the statements that define databases, tables and indexes. */
import type { StringForm } from '../../shared/values/types.js';
import type { Expression, TableName } from './ast.js';
import type { DefineView, DropViews } from './views.js';

/** CHARACTER SET and COLLATE, as far as they are given. `default` stands for the keyword. */
export interface CharsetClause {
  readonly charset?: string | undefined;
  readonly collation?: string | undefined;
}

/** A column's type with its aliases resolved. Its numbers are not yet checked. */
export type DataType =
  | {
      readonly kind: 'integer';
      readonly bytes: 1 | 2 | 3 | 4 | 8;
      readonly width: number | undefined;
      readonly unsigned: boolean;
      readonly zerofill?: true;
    }
  | {
      readonly kind: 'decimal' | 'float' | 'double';
      readonly precision: number | undefined;
      readonly scale: number | undefined;
      readonly unsigned: boolean;
    }
  | {
      readonly kind: 'text' | 'binary';
      readonly form: StringForm;
      readonly length: number | undefined;
      readonly json?: true;
    }
  | { readonly kind: 'bit' | 'year'; readonly width: number | undefined }
  | { readonly kind: 'uuid' }
  | { readonly kind: 'enum' | 'set'; readonly members: readonly string[] }
  | { readonly kind: 'date' | 'time' | 'datetime' | 'timestamp'; readonly fraction: number }
  | { readonly kind: 'vector'; readonly dimensions: number };

/** Keys declared on the column appear among the table's indexes. */
export interface ColumnDefinition extends CharsetClause {
  readonly name: string;
  readonly type: DataType;
  /** The BINARY attribute: the character set's binary collation. */
  readonly binaryCollation?: boolean;
  readonly nullable?: boolean;
  readonly defaultValue?: Expression;
  /** `ON UPDATE CURRENT_TIMESTAMP`, with its digits if they are given. */
  readonly onUpdate?: { readonly fraction: number | undefined };
  readonly autoIncrement?: boolean;
  /** Implies `autoIncrement`. */
  readonly autoUnique?: true;
  readonly comment?: string;
}

export interface IndexColumn {
  readonly name: string;
  readonly prefix: number | undefined;
  readonly descending: boolean;
}

/** `name=value` after an index or a table, where the grammar does not know the name. */
export interface NamedOption {
  readonly name: string;
  /** Undefined for DEFAULT. */
  readonly value: string | undefined;
}

export interface PlacementOptions {
  readonly slices?: number;
  readonly distribute?: number;
  readonly replicas?: number | 'ALLNODES';
}

export interface IndexDefinition {
  readonly type: 'primary' | 'unique' | 'plain' | 'vector';
  readonly name: string | undefined;
  readonly ifNotExists: boolean;
  readonly columns: readonly IndexColumn[];
  readonly comment: string | undefined;
  readonly options: readonly NamedOption[];
  readonly placement?: PlacementOptions;
}

export interface TableOptions extends CharsetClause {
  readonly autoIncrement?: bigint;
  readonly placement?: PlacementOptions;
  readonly comment?: string;
}

/** What CREATE does when the name is taken: by default, under IF NOT EXISTS, and under OR REPLACE. */
export type OnExisting = 'fail' | 'keep' | 'replace';

export interface CreateDatabase extends CharsetClause {
  readonly kind: 'createDatabase';
  readonly name: string;
  readonly onExisting: OnExisting;
  readonly comment?: string;
}

export interface AlterDatabase extends CharsetClause {
  readonly kind: 'alterDatabase';
  readonly name: string | undefined;
  readonly comment?: string;
}

export interface DropDatabase {
  readonly kind: 'dropDatabase';
  readonly name: string;
  readonly ifExists: boolean;
}

export interface TableDefinition {
  readonly kind: 'definition';
  readonly columns: readonly ColumnDefinition[];
  /** In the order of their declarations. */
  readonly indexes: readonly IndexDefinition[];
  readonly options: TableOptions;
}

export interface CreateTable {
  readonly kind: 'createTable';
  readonly temporary?: true;
  readonly table: TableName;
  readonly onExisting: OnExisting;
  readonly body: TableDefinition | { readonly kind: 'like'; readonly source: TableName };
}

export type Alteration =
  | { readonly kind: 'addIndex'; readonly index: IndexDefinition }
  /** `silent` leaves out the note about a missing index: for CREATE OR REPLACE INDEX. */
  | { readonly kind: 'dropIndex'; readonly name: string; readonly ifExists: boolean; readonly silent?: true }
  | { readonly kind: 'rename'; readonly to: TableName }
  | { readonly kind: 'options'; readonly options: TableOptions };

export interface AlterTable {
  readonly kind: 'alterTable';
  /** It was written as CREATE INDEX or DROP INDEX, which take another privilege. */
  readonly isIndexStatement?: true;
  readonly table: TableName;
  readonly ifExists: boolean;
  readonly alterations: readonly Alteration[];
}

export interface DropTables {
  readonly kind: 'dropTables';
  readonly temporary?: true;
  readonly tables: readonly TableName[];
  readonly ifExists: boolean;
}

export interface RenameTables {
  readonly kind: 'renameTables';
  readonly renames: readonly { readonly from: TableName; readonly to: TableName }[];
  readonly ifExists: boolean;
}

export interface TruncateTable {
  readonly kind: 'truncateTable';
  readonly table: TableName;
}

export interface DdlStatement {
  readonly kind: 'ddl';
  readonly action:
    | CreateDatabase
    | AlterDatabase
    | DropDatabase
    | CreateTable
    | AlterTable
    | DropTables
    | RenameTables
    | TruncateTable
    | DefineView
    | DropViews;
}
