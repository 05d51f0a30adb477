/**
 * Syntax trees: what a statement says, before any name is resolved.
 *
 * Names of databases, tables, columns and indexes keep their spelling. Names of functions, system variables,
 * character sets and collations are in lower case. Parentheses leave no node, and synonyms share one form.
 */

import type { AggregateName as RunnableAggregate } from '../../shared/expression/aggregates/call.js';
import type { SearchMode } from '../../shared/fulltext/index.js';
import type { TypedValue } from '../../shared/values/types.js';
import type { AccountStatement } from './account-ast.js';
import type { BackupStatement } from './backup.js';
import type { DdlStatement } from './ddl-ast.js';
import type { JsonTable } from './json-table.js';
import type { LoadData } from './load-data.js';
import type { AnonymousProgram, Local, RoutineName, RoutineType, StoredCall, Target } from './program-ast.js';
import type { SessionStatement } from './session-statements.js';
import type { NamedWindow, WindowCall } from './windows.js';
import type { XaStatement } from './xa.js';

export type * from './account-ast.js';
export type * from './ddl-ast.js';
export type * from './program-ast.js';
export type { Execute, ExecuteArgument, Kill, LockTables } from './session-statements.js';
export type { TriggerField } from './trigger-rows.js';
export type {
  CreateTrigger,
  DropTrigger,
  TriggerEvent,
  TriggerMoment,
  TriggerProgram,
  TriggerText,
} from './triggers.js';
export type { Frame, FrameBound, NamedWindow, WindowCall, WindowFunctionName, WindowSpecification } from './windows.js';

export interface TableName {
  readonly database: string | undefined;
  readonly name: string;
}

// Expressions

/** Text has the connection's collation, unless an introducer names a character set. */
export interface Literal extends TypedValue {
  readonly kind: 'literal';
}

/** A `?`, counted from 0, or a lifted literal: then `index` is its position in `ScannedStatement.literals`. */
export interface Parameter {
  readonly kind: 'parameter';
  readonly index: number;
}

export interface ColumnReference {
  readonly kind: 'column';
  readonly database: string | undefined;
  readonly table: string | undefined;
  readonly name: string;
}

export interface UserVariable {
  readonly kind: 'userVariable';
  readonly name: string;
}

export type VariableScope = 'global' | 'session';

export interface SystemVariable {
  readonly kind: 'systemVariable';
  readonly scope: VariableScope | undefined;
  readonly name: string;
}

export type ComparisonOperator = '=' | '<=>' | '<>' | '<' | '<=' | '>' | '>=';
export type ArithmeticOperator = '+' | '-' | '*' | '/' | 'div' | '%';
export type BinaryOperator = ComparisonOperator | ArithmeticOperator | '|' | '&' | '^' | '<<' | '>>' | 'xor';

export type SimpleUnit = 'microsecond' | 'second' | 'minute' | 'hour' | 'day' | 'week' | 'month' | 'quarter' | 'year';
export type IntervalUnit =
  | SimpleUnit
  | `${'second' | 'minute' | 'hour' | 'day'}_microsecond`
  | `${'minute' | 'hour' | 'day'}_second`
  | `${'hour' | 'day'}_minute`
  | 'day_hour'
  | 'year_month';

/**
 * A scalar function. Special syntax becomes an ordinary call:
 *
 * | Syntax                                                        | Call                               |
 * |---------------------------------------------------------------|------------------------------------|
 * | `d + INTERVAL n u`, `DATE_ADD`, `ADDDATE(d, INTERVAL n u)`    | `date_add(d, n)` with `unit`       |
 * | `d - INTERVAL n u`, `DATE_SUB`, `SUBDATE(d, INTERVAL n u)`    | `date_sub(d, n)` with `unit`       |
 * | `ADDDATE(d, n)`, `SUBDATE(d, n)`, `TIMESTAMPADD(u, n, d)`     | the same two                       |
 * | `EXTRACT(u FROM d)`, `TIMESTAMPDIFF(u, a, b)`                 | the rest of the arguments, `unit`  |
 * | `TRIM([BOTH, LEADING or TRAILING] [x] FROM s)`                | `trim`, `ltrim`, `rtrim` `(s[, x])`|
 * | `SUBSTRING(s FROM a FOR b)`, `SUBSTR`, `MID`                  | `substring(s, a[, b])`             |
 * | `POSITION(a IN b)`                                            | `locate(a, b)`                     |
 * | `CHAR(a, … USING c)`                                          | `convert` of `char(a, …)`          |
 * | `GET_FORMAT(DATE, s)`                                         | `get_format('DATE', s)`            |
 * | `CURRENT_DATE`, `CURRENT_TIME`                                | `curdate()`, `curtime()`           |
 * | `CURRENT_TIMESTAMP`, `LOCALTIME`                              | `now()`                            |
 * | `CURRENT_USER`, `UTC_DATE` and the like, without parentheses  | the call of that name              |
 * | `a REGEXP b`, `a RLIKE b`                                     | `regexp(a, b)`                     |
 * | `a SOUNDS LIKE b`                                             | `soundex(a) = soundex(b)`          |
 * | two pipes under PIPES_AS_CONCAT                               | `concat(a, b)`                     |
 */
export interface Call {
  readonly kind: 'call';
  readonly name: string;
  readonly args: readonly Expression[];
  readonly unit?: IntervalUnit;
  /** What NEXTVAL, LASTVAL and SETVAL name before any `args`. */
  readonly sequence?: TableName;
}

/** The JSON aggregates are run as forms of GROUP_CONCAT. */
export type AggregateName = RunnableAggregate | 'json_arrayagg' | 'json_objectagg';

export interface Aggregate {
  readonly kind: 'aggregate';
  readonly name: AggregateName;
  readonly distinct: boolean;
  /** Empty for `COUNT(*)`. More than one only in `COUNT(DISTINCT …)` and GROUP_CONCAT. */
  readonly args: readonly Expression[];
  /** These three belong to GROUP_CONCAT. */
  readonly orderBy?: readonly OrderItem[];
  readonly separator?: string;
  readonly limit?: Limit;
}

/** The type in a CAST, as written: its numbers are not yet checked. */
export interface CastTarget {
  readonly name:
    | 'signed'
    | 'unsigned'
    | 'decimal'
    | 'double'
    | 'float'
    | 'char'
    | 'binary'
    | 'uuid'
    | 'date'
    | 'time'
    | 'datetime';
  /** The first number in parentheses: a length, a precision, or digits of fractional seconds. */
  readonly length?: number | undefined;
  readonly scale?: number | undefined;
  readonly charset?: string | undefined;
  readonly collation?: string | undefined;
}

export interface Case {
  readonly kind: 'case';
  readonly operand: Expression | undefined;
  readonly branches: readonly { readonly when: Expression; readonly result: Expression }[];
  readonly otherwise: Expression | undefined;
}

/** `x op ANY (query)` or `x op ALL (query)`. IN is `= ANY`, and NOT IN is `<> ALL`. */
export interface Quantified {
  readonly kind: 'quantified';
  readonly operator: Exclude<ComparisonOperator, '<=>'>;
  readonly all: boolean;
  readonly operand: Expression;
  readonly query: Query;
}

export interface Match {
  readonly kind: 'match';
  readonly columns: readonly ColumnReference[];
  readonly against: Expression;
  readonly mode: SearchMode;
}

export type Expression =
  | Match
  | Quantified
  | { readonly kind: 'subquery' | 'exists'; readonly query: Query }
  | Literal
  | Parameter
  | ColumnReference
  | UserVariable
  | SystemVariable
  | Call
  | Local
  | StoredCall
  | Aggregate
  | WindowCall
  | Case
  /** `@name := value`. */
  | { readonly kind: 'assignVariable'; readonly name: string; readonly value: Expression }
  /** A minus sign before a number that is not lifted is part of the literal. */
  | { readonly kind: 'unary'; readonly operator: '-' | '~' | 'not'; readonly operand: Expression }
  | {
      readonly kind: 'binary';
      readonly operator: BinaryOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  /** A flat chain of two or more. */
  | { readonly kind: 'logical'; readonly operator: 'and' | 'or'; readonly operands: readonly Expression[] }
  /** `IS UNKNOWN` is `IS NULL`. */
  | {
      readonly kind: 'is';
      readonly negated: boolean;
      readonly operand: Expression;
      readonly test: 'null' | 'true' | 'false';
    }
  | {
      readonly kind: 'between';
      readonly negated: boolean;
      readonly operand: Expression;
      readonly low: Expression;
      readonly high: Expression;
    }
  | {
      readonly kind: 'in';
      readonly negated: boolean;
      readonly operand: Expression;
      readonly list: readonly Expression[];
    }
  | {
      readonly kind: 'like';
      readonly negated: boolean;
      readonly operand: Expression;
      readonly pattern: Expression;
      readonly escape: Expression | undefined;
    }
  /** `CAST(x AS t)`, `CONVERT(x, t)` and `BINARY x`. */
  | { readonly kind: 'cast'; readonly operand: Expression; readonly target: CastTarget }
  /** `CONVERT(x USING charset)`. */
  | { readonly kind: 'convert'; readonly operand: Expression; readonly charset: string }
  | { readonly kind: 'collate'; readonly operand: Expression; readonly collation: string }
  /** `(a, b)` or `ROW(a, b)`. */
  | { readonly kind: 'row'; readonly items: readonly Expression[] }
  /** `DEFAULT(column)`. */
  | { readonly kind: 'defaultOf'; readonly column: ColumnReference }
  /** `VALUES(column)` or `VALUE(column)`: in ON DUPLICATE KEY UPDATE, the value that was to be inserted. */
  | { readonly kind: 'insertedValue'; readonly column: ColumnReference };

// Queries

export type SelectItem =
  /** `*`, `table.*` or `database.table.*`. */
  | { readonly kind: 'star'; readonly table: TableName | undefined }
  | {
      readonly kind: 'expression';
      readonly expression: Expression;
      readonly alias: string | undefined;
      /** The result column's name: the alias, a column's name, a string's value, or else the source text. */
      readonly label: string;
    };

export interface IndexHint {
  readonly action: 'use' | 'force' | 'ignore';
  readonly purpose: 'join' | 'order' | 'group' | undefined;
  /** The primary key is `PRIMARY`. Empty only in `USE INDEX ()`. */
  readonly indexes: readonly string[];
}

export interface TableSource {
  readonly kind: 'table';
  readonly table: TableName;
  readonly alias: string | undefined;
  readonly hints: readonly IndexHint[];
}

export interface DerivedTable {
  readonly kind: 'derived';
  readonly query: Query;
  readonly alias: string;
  readonly columns: readonly string[] | undefined;
}

/** A comma and CROSS JOIN are inner joins. */
export interface Join {
  readonly kind: 'join';
  readonly type: 'inner' | 'left' | 'right';
  readonly left: TableExpression;
  readonly right: TableExpression;
  readonly on: Expression | undefined;
  readonly using: readonly string[] | undefined;
  readonly natural: boolean;
  readonly straight: boolean;
  readonly parenthesized: boolean;
}

export type SetOperator = 'union' | 'intersect' | 'except';

/** Set operations, from left to right. With no steps, it is a query in parentheses that is sorted or cut again. */
export interface Compound {
  readonly kind: 'compound';
  readonly first: Query;
  readonly steps: readonly { readonly operator: SetOperator; readonly all: boolean; readonly query: Query }[];
}

/** `VALUES (…), …`. Its rows are of one length, and the first gives the labels. */
export interface TableValues {
  readonly kind: 'values';
  readonly rows: readonly (readonly Expression[])[];
  readonly labels: readonly string[];
}

/** What FROM names. The last two are not written there: they stand in a `SELECT *` that the parser puts around them. */
export type TableExpression = TableSource | DerivedTable | JsonTable | Join | Compound | TableValues;

export interface CommonTableDefinition {
  /** The length of its query. */
  readonly tokenCount: number;
  readonly name: string;
  readonly columns: readonly string[] | undefined;
  readonly query: Query;
}

export interface With {
  readonly recursive: boolean;
  readonly tables: readonly CommonTableDefinition[];
}

/** An integer literal here is a position in the select list. */
export interface OrderItem {
  readonly expression: Expression;
  readonly descending: boolean;
}

/** A literal here is an integer from 0 to 2^64 - 1. */
export interface Limit {
  readonly count: Literal | Parameter | Local;
  readonly offset: Literal | Parameter | Local | undefined;
  readonly withTies?: boolean;
}

export interface LockClause {
  readonly mode: 'shared' | 'exclusive';
  /** `WAIT n`; 0 for NOWAIT. */
  readonly waitSeconds: number | undefined;
  readonly skipLocked: boolean;
}

export interface Select {
  readonly kind: 'select';
  readonly with?: With | undefined;
  readonly distinct: boolean;
  /** STRAIGHT_JOIN: tables are joined in the order written. */
  readonly straight?: boolean;
  readonly items: readonly SelectItem[];
  /** Undefined also for `FROM DUAL`. */
  readonly from: TableExpression | undefined;
  readonly where: Expression | undefined;
  readonly groupBy: readonly OrderItem[];
  readonly having: Expression | undefined;
  readonly rollup?: boolean;
  readonly windows?: readonly NamedWindow[] | undefined;
  /** These two belong to a statement's outermost query: SQL_CALC_FOUND_ROWS, and the variables after INTO. */
  readonly countsRows?: boolean | undefined;
  readonly into?: readonly Target[] | undefined;
  readonly orderBy: readonly OrderItem[];
  readonly limit: Limit | undefined;
  readonly lock: LockClause | undefined;
}

/** Anything that yields rows. */
export type Query = Select;

// Changes

/** The bare word DEFAULT, where a value is given to a column or a variable. */
export interface DefaultKeyword {
  readonly kind: 'default';
}

export type ColumnValue = Expression | DefaultKeyword;

export interface Assignment {
  readonly column: ColumnReference;
  readonly value: ColumnValue;
}

/** INSERT or REPLACE. The SET form becomes a list of columns and one row. */
export interface Insert {
  readonly kind: 'insert';
  readonly replace: boolean;
  readonly ignore: boolean;
  readonly table: TableName;
  /** Undefined if none are listed, also for `()`. */
  readonly columns: readonly ColumnReference[] | undefined;
  /** Rows may be empty, and may differ in length. */
  readonly source: { readonly kind: 'values'; readonly rows: readonly (readonly ColumnValue[])[] } | Query;
  readonly onDuplicate: readonly Assignment[] | undefined;
  readonly returning: readonly SelectItem[] | undefined;
}

export interface Update {
  readonly kind: 'update';
  readonly ignore: boolean;
  readonly target: TableExpression;
  readonly assignments: readonly Assignment[];
  readonly where: Expression | undefined;
  readonly orderBy: readonly OrderItem[];
  readonly limit: Limit | undefined;
}

export interface Delete {
  readonly kind: 'delete';
  readonly ignore: boolean;
  readonly target: TableExpression;
  /** In the forms for several tables, those of `target` whose rows are deleted. */
  readonly tables?: readonly TableName[] | undefined;
  readonly where: Expression | undefined;
  readonly orderBy: readonly OrderItem[];
  readonly limit: Limit | undefined;
  readonly returning: readonly SelectItem[] | undefined;
}

// Transactions and the session

export type IsolationLevel = 'READ-UNCOMMITTED' | 'READ-COMMITTED' | 'REPEATABLE-READ' | 'SERIALIZABLE';

export type TransactionStatement =
  | XaStatement
  | { readonly kind: 'begin'; readonly readOnly: boolean | undefined; readonly consistentSnapshot: boolean }
  /** `chain` and `release` are undefined where the statement leaves them to `completion_type`. */
  | { readonly kind: 'commit' | 'rollback'; readonly chain: boolean | undefined; readonly release: boolean | undefined }
  | { readonly kind: 'savepoint' | 'rollbackToSavepoint' | 'releaseSavepoint'; readonly name: string }
  /** Without a scope it is for the next transaction only. */
  | {
      readonly kind: 'setTransaction';
      readonly scope: VariableScope | undefined;
      readonly isolation: IsolationLevel | undefined;
      readonly readOnly: boolean | undefined;
    };

export interface SystemSetting {
  readonly kind: 'system';
  /** A GLOBAL or SESSION keyword carries on to later items. Undefined only for `@@name`, and in SET STATEMENT. */
  readonly scope: VariableScope | undefined;
  readonly name: string;
  /** A bare word, such as ON or cosine, becomes a text literal. */
  readonly value: Expression | DefaultKeyword;
}

export type Setting =
  | SystemSetting
  | { readonly kind: 'user'; readonly name: string; readonly value: Expression }
  | { readonly kind: 'local'; readonly target: Local; readonly value: Expression }
  /** Undefined stands for DEFAULT. */
  | { readonly kind: 'names'; readonly charset: string | undefined; readonly collation: string | undefined }
  | { readonly kind: 'characterSet'; readonly charset: string | undefined };

export type ShowFilter =
  { readonly kind: 'like'; readonly pattern: string } | { readonly kind: 'where'; readonly condition: Expression };

export type AbsentFeature = 'binaryLogs' | 'binlogStatus' | 'plugins' | 'replicaStatus';

/** SHOW and DESCRIBE. */
export type Show = { readonly kind: 'show'; readonly filter?: ShowFilter | undefined } & (
  | { readonly subject: 'databases' | 'collations' | 'charsets' | 'engines' }
  /** Without a `type` it is about packages, of which there are none. */
  | { readonly subject: 'routines'; readonly type: RoutineType | undefined }
  | { readonly subject: 'createTrigger'; readonly trigger: TableName }
  | { readonly subject: 'createRoutine'; readonly routine: RoutineName }
  | { readonly subject: 'tables'; readonly database: string | undefined; readonly full: boolean }
  | { readonly subject: 'processes'; readonly full: boolean }
  | { readonly subject: 'absent'; readonly feature: AbsentFeature }
  | { readonly subject: 'tableStatus' | 'triggers' | 'events'; readonly database: string | undefined }
  | { readonly subject: 'columns'; readonly table: TableName; readonly full: boolean }
  | { readonly subject: 'indexes' | 'createSequence'; readonly table: TableName }
  /** SHOW CREATE VIEW has `onlyView`. SHOW CREATE TABLE takes a view too. */
  | { readonly subject: 'createTable'; readonly table: TableName; readonly onlyView: boolean }
  | { readonly subject: 'createDatabase'; readonly database: string; readonly ifNotExists: boolean }
  | { readonly subject: 'variables' | 'status'; readonly scope: VariableScope }
  /** SHOW WARNINGS and SHOW ERRORS. `SHOW COUNT(*) WARNINGS` is a SELECT of `@@session.warning_count`. */
  | { readonly subject: 'conditions'; readonly errorsOnly: boolean; readonly limit: Limit | undefined }
);

export interface Explain {
  readonly kind: 'explain';
  readonly format: 'traditional' | 'tree';
  readonly statement: Query | Insert | Update | Delete;
}

export interface Maintenance {
  readonly kind: 'maintenance';
  readonly operation: 'analyze' | 'check' | 'optimize' | 'repair';
  readonly tables: readonly TableName[];
}

export type Statement =
  | Query
  | Insert
  | Update
  | Delete
  | Explain
  | TransactionStatement
  | SessionStatement
  | DdlStatement
  | AccountStatement
  | AnonymousProgram
  | Show
  | { readonly kind: 'set'; readonly settings: readonly Setting[] }
  | { readonly kind: 'setStatement'; readonly settings: readonly SystemSetting[]; readonly statement: Statement }
  | { readonly kind: 'do'; readonly expressions: readonly Expression[] }
  | { readonly kind: 'use'; readonly database: string }
  | LoadData
  | BackupStatement
  | { readonly kind: 'flushDesKeyFile' }
  | { readonly kind: 'flushTables'; readonly tables: readonly TableName[] }
  | Maintenance
  /** Comments and nothing else. It succeeds. */
  | { readonly kind: 'empty' };
