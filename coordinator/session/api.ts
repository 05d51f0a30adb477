/** What the wire layer knows of SQL: sessions that take statements as bytes and write results to a sink. */

import type { Cancellation } from '../../shared/runtime/cancellation.js';
import type { Row, SqlType, TypedValue } from '../../shared/values/types.js';
import type { Account, LoginMethod, Origin } from '../accounts/index.js';
import type { Progress } from './context.js';

export interface ResultColumn {
  readonly label: string;
  readonly type: SqlType;
  readonly nullable: boolean;
  /** Set when the result is a table's column as it stands. */
  readonly origin?: {
    readonly database: string;
    readonly table: string;
    readonly tableAlias: string;
    readonly column: string;
    readonly primaryKey: boolean;
    readonly uniqueKey: boolean;
    /** It leads an index that is not unique by itself. */
    readonly multipleKey: boolean;
    /** It is in some index. */
    readonly partOfKey: boolean;
    readonly autoIncrement: boolean;
    readonly hasDefault: boolean;
  };
}

/** How a statement ended. */
export interface Completion {
  readonly affectedRows: number;
  readonly insertId: number | bigint;
  /** Such as `Rows matched: 1  Changed: 1  Warnings: 0`. */
  readonly info: string;
}

/** A file that the client is sending. */
export interface ClientFile {
  /** The next part, or undefined at the end. The client is held back while nobody reads. */
  read(cancellation: Cancellation): Promise<Buffer | undefined>;
  /** Discards the rest. It must be awaited before the statement is answered, and never fails. */
  close(): Promise<void>;
}

/**
 * Takes one command's results. Each statement gives either `columns`, any number of `rows` and `end`, or `end` alone.
 * An error may follow at any point, as the rejection of the command.
 */
export type { Progress };

export interface ResultSink {
  /** Pass the same array for each execution of a plan: its encoding is cached by identity. */
  columns(columns: readonly ResultColumn[]): void;
  /** Returns a promise when the client is behind; send no more until it settles. Extra trailing values are ignored. */
  rows(rows: readonly Row[]): Promise<void> | undefined;
  /** Reads the session's status, so call it after the commit. `more` says that another result follows. */
  end(completion: Completion, more: boolean): void;
  /** Set if the client cannot take the several results of a stored program. */
  readonly takesOneResult?: boolean | undefined;
  /** Sends the values of OUT parameters, as a result of their own. Absent if the client takes none. */
  readonly outParameters?: ((columns: readonly ResultColumn[], row: Row) => Promise<void>) | undefined;
  /** Absent if the client takes no progress reports. Call it only before the statement's result. */
  readonly progress?: ((progress: Progress) => void) | undefined;
  /** Absent if the client sends no files. `timeoutMs` is for each part. */
  readonly requestFile?: ((name: Buffer, timeoutMs: number) => ClientFile) | undefined;
}

/** A bulk parameter is a value, or asks for the column's default, or leaves the column alone. */
export type BulkParameter = TypedValue | 'default' | 'ignore';

export interface PreparedStatement {
  readonly parameterCount: number;
  /** It is a CALL or a compound statement, which may give any number of results. */
  readonly isProgram: boolean;
  /** As far as they are known before the parameters are. Empty if it returns no rows. */
  readonly columns: readonly ResultColumn[];
  execute(parameters: readonly TypedValue[], sink: ResultSink): Promise<void>;
  /** One atomic statement. With `unitResults` it answers with a row of `Id` and `Affected_rows` per parameter row. */
  executeBulk(rows: readonly (readonly BulkParameter[])[], unitResults: boolean, sink: ResultSink): Promise<void>;
}

export interface SessionStatus {
  readonly inTransaction: boolean;
  readonly readOnlyTransaction: boolean;
  /** COMMIT RELEASE or KILL has asked for the connection to be closed. */
  readonly released: boolean;
  readonly autocommit: boolean;
  readonly noBackslashEscapes: boolean;
  readonly warningCount: number;
  readonly database: string | undefined;
  readonly maxPacketBytes: number;
  /** `character_set_client` and `collation_connection`, for text parameters. */
  readonly clientCharset: string;
  readonly connectionCollation: string;
  /** `character_set_results`; undefined leaves each column in its own. */
  readonly resultsCharset: string | undefined;
  /** The text of each variable that `session_track_system_variables` names. The same map until a variable changes. */
  readonly trackedVariables: ReadonlyMap<string, string>;
  /** `wait_timeout`. */
  readonly idleTimeoutMs: number;
}

/** One client's state. It runs one command at a time; each rejects with a `SqlError`. */
export interface Session {
  readonly status: SessionStatus;
  /** Whoever keeps a prepared statement takes a place for it. Places still taken are freed with the session. */
  readonly statementQuota: { take(): void; giveBack(): void };
  /** The session may keep slices of `sql`, so the caller must not reuse the buffer. */
  query(sql: Buffer, multiStatements: boolean, sink: ResultSink): Promise<void>;
  prepare(sql: Buffer): Promise<PreparedStatement>;
  useDatabase(name: string): Promise<void>;
  /** Rolls back, and forgets variables and settings. */
  reset(): Promise<void>;
  /** Stops the running command and rolls back. May be called at any time, and never fails. */
  close(): Promise<void>;
}

/** A client that wants to log in. */
export interface Applicant extends Origin {
  readonly user: string;
  /** The connection is encrypted. */
  readonly isSecure: boolean;
  proves(method: LoginMethod): Promise<boolean>;
}

export interface Admitted {
  /** As it was at the time. */
  readonly account: Account;
  /** The one that the client proved. */
  readonly method: LoginMethod;
  /**
   * Whether the account may have been out of date, because the cluster was slow to answer. Should it turn out so, the
   * session can do nothing.
   */
  isProvisional(): boolean;
  /** Gives the connection's place back. Call it once. */
  leave(): void;
}

export interface Admission {
  readonly maxConnections: number;
  readonly loginTimeMs: number;
  /** Undefined for an unknown user or a wrong password. Throws if a known one is locked out or over a limit. */
  admit(applicant: Applicant): Promise<Admitted | undefined>;
}

export interface Encryption {
  readonly cipher: string;
  readonly version: string;
}

export interface Login extends Origin, Pick<Admitted, 'account' | 'isProvisional'> {
  readonly connectionId: number;
  /** The name that the client gave. */
  readonly user: string;
  readonly encryption: Encryption | undefined;
  /** The id in the client's handshake. */
  readonly collationId: number;
  /** CLIENT_FOUND_ROWS: UPDATE counts the rows matched, not those changed. */
  readonly foundRows: boolean;
  /** The client's. */
  readonly port?: number | undefined;
  /** For KILL: drops the connection, which closes the session. */
  disconnect?(): void;
}

export interface Engine {
  /** What `VERSION()` returns. */
  readonly serverVersion: string;
  readonly admission: Admission;
  /** 32 bits, and unique across the cluster. */
  nextConnectionId(): number;
  openSession(login: Login): Session;
  /** As of now. A session may be opened for it, as for a user. */
  findRole(name: string): Promise<Account | undefined>;
}
