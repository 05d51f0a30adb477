/** Syntax trees of the statements that define databases, tables and indexes. */

import type { StringForm } from '../../shared/values/types.js';
import type { Expression, Query, TableName } from './ast.js';
import type { RoutineAction } from './program-ast.js';
import type { AlterSequence, CreateSequence } from './sequences.js';
import type { CreateTrigger, DropTrigger } from './triggers.js';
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

/** Keys declared on the column appear among the table's indexes and foreign keys. */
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
  readonly generated?: { readonly expression: Expression; readonly stored: boolean };
  readonly check?: Expression;
  readonly invisible?: true;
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
  readonly type: 'primary' | 'unique' | 'plain' | 'fulltext' | 'vector';
  readonly name: string | undefined;
  readonly ifNotExists: boolean;
  readonly columns: readonly IndexColumn[];
  readonly comment: string | undefined;
  readonly options: readonly NamedOption[];
  readonly placement?: PlacementOptions;
  /** Made for a foreign key, and wanted only if no other index serves it. */
  readonly implicit?: true;
}

export interface ForeignKeyDefinition {
  readonly name: string | undefined;
  readonly ifNotExists: boolean;
  readonly columns: readonly string[];
  /** Its implicit index, which is also among those of the table. */
  readonly index: IndexDefinition;
  readonly parent: TableName;
  readonly parentColumns: readonly string[];
  readonly onDelete: ReferentialAction;
  readonly onUpdate: ReferentialAction;
}

export type ReferentialAction = 'RESTRICT' | 'NO ACTION' | 'CASCADE' | 'SET NULL';

export interface CheckDefinition {
  readonly name: string | undefined;
  readonly ifNotExists: boolean;
  readonly condition: Expression;
}

/** Each list is in the order of its declarations. */
export interface TableElements {
  readonly columns: readonly ColumnDefinition[];
  readonly indexes: readonly IndexDefinition[];
  readonly foreignKeys: readonly ForeignKeyDefinition[];
  readonly checks: readonly CheckDefinition[];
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

export interface TableDefinition extends TableElements {
  readonly kind: 'definition';
  readonly options: TableOptions;
  /** CREATE TABLE … SELECT. */
  readonly fill?: { readonly query: Query; readonly onDuplicate: 'IGNORE' | 'REPLACE' | undefined };
}

export interface CreateTable {
  readonly kind: 'createTable';
  readonly temporary?: true;
  readonly table: TableName;
  readonly onExisting: OnExisting;
  readonly body: TableDefinition | { readonly kind: 'like'; readonly source: TableName };
}

/** FIRST is after no column. */
export interface ColumnPosition {
  readonly after: string | undefined;
}

export type AlterMethod =
  | { readonly kind: 'algorithm'; readonly algorithm: 'DEFAULT' | 'INSTANT' | 'NOCOPY' | 'INPLACE' | 'COPY' }
  | { readonly kind: 'lock'; readonly lock: 'DEFAULT' | 'NONE' | 'SHARED' | 'EXCLUSIVE' };

/** A clause that names a part which the table has before the statement. */
interface OfPart {
  readonly name: string;
  readonly ifExists: boolean;
}

export type Alteration =
  /** `ifNotExists` and `position` are for its columns. */
  | (TableElements & {
      readonly kind: 'add';
      readonly ifNotExists: boolean;
      readonly position: ColumnPosition | undefined;
    })
  /** `silent` leaves out the note about a missing index: for CREATE OR REPLACE INDEX. */
  | (OfPart & {
      readonly kind: 'drop';
      readonly part: 'COLUMN' | 'INDEX' | 'FOREIGN KEY' | 'CONSTRAINT';
      readonly silent?: true;
    })
  | (OfPart & {
      readonly kind: 'changeColumn';
      readonly column: ColumnDefinition;
      readonly position: ColumnPosition | undefined;
      /** Those that are declared on the column. */
      readonly keys: TableElements;
    })
  /** Without a value, DROP DEFAULT. */
  | (OfPart & { readonly kind: 'setDefault'; readonly value: Expression | undefined })
  | (OfPart & { readonly kind: 'renameColumn'; readonly to: string })
  | (OfPart & { readonly kind: 'renameIndex'; readonly to: string })
  | { readonly kind: 'rename'; readonly to: TableName }
  | { readonly kind: 'options'; readonly options: TableOptions }
  | (CharsetClause & { readonly kind: 'convert' })
  | { readonly kind: 'force' }
  /** DISABLE KEYS and ENABLE KEYS. */
  | { readonly kind: 'switchKeys'; readonly enable: boolean }
  | AlterMethod;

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
  /** DROP SEQUENCE. */
  readonly onlySequences?: true;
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
  /** The unknown options that IGNORE_BAD_TABLE_OPTIONS let pass. */
  readonly ignoredOptions?: readonly string[];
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
    | RoutineAction
    | CreateTrigger
    | DropTrigger
    | DropViews
    | CreateSequence
    | AlterSequence;
}
