import { errors } from '../../shared/errors/index.js';
import type { Row } from '../../shared/values/types.js';
import { type Account, SERVER_ACCOUNT } from '../accounts/index.js';
import type {
  Completion,
  Engine,
  Login,
  PreparedStatement,
  ResultColumn,
  ResultSink,
  Session,
} from '../session/api.js';
import { type Parameter, recordMaker, typedValue } from './values.js';

/** Somewhere to run statements: a pool, a session or a transaction. Both methods reject with a `SqlError`. */
export interface Sql {
  /** The rows, by label. `Result` is the caller's word for what the statement selects. */
  query<Result extends object>(text: string, parameters?: readonly Parameter[]): Promise<Result[]>;
  execute(text: string, parameters?: readonly Parameter[]): Promise<Completion>;
}

/** Some of a result's rows. */
export interface Batch {
  readonly columns: readonly ResultColumn[];
  readonly rows: readonly Row[];
}

export interface SessionOptions {
  /** By default the server's own, which has every privilege. The caller has checked any password. */
  readonly account?: Account;
  readonly database?: string;
}

const UTF8MB4_GENERAL_CI = 45;
const PREPARED_STATEMENTS = 128;
/** A longer statement has some long list in it, and is unlikely to come again. */
const MAX_KEPT_CHARS = 8192;

/** Whatever SET GLOBAL has done, the server's own statements mean what their authors meant. */
const FIXED_SETTINGS = `SET sql_mode = 'STRICT_ALL_TABLES', time_zone = '+00:00', autocommit = ON,
  transaction_isolation = 'READ-COMMITTED', transaction_read_only = OFF, completion_type = 'NO_CHAIN',
  foreign_key_checks = ON, sql_safe_updates = OFF, max_statement_time = 0, sql_select_limit = 18446744073709551615`;

/** A session that has no socket, with the settings that a client's would start with. */
export function openLocalSession(
  engine: Engine,
  login: Omit<Login, 'connectionId' | 'collationId' | 'encryption'>,
): Session {
  return engine.openSession({
    ...login,
    connectionId: engine.nextConnectionId(),
    collationId: UTF8MB4_GENERAL_CI,
    encryption: undefined,
  });
}

/** One session, which runs one statement at a time. It starts in UTC, under autocommit and READ COMMITTED. */
export class LocalSession implements Sql {
  /** The least recently used first. */
  private readonly prepared = new Map<string, PreparedStatement>();
  private readonly session: Session;
  private isClosed = false;

  private constructor(engine: Engine, account: Account) {
    this.session = openLocalSession(engine, {
      account,
      user: account.user,
      host: 'localhost',
      address: '127.0.0.1',
      foundRows: true,
      isProvisional: () => false,
      disconnect: () => void this.close(),
    });
  }

  /** An UPDATE counts the rows that it matched. */
  static async open(
    engine: Engine,
    { account = SERVER_ACCOUNT, database }: SessionOptions = {},
  ): Promise<LocalSession> {
    const local = new LocalSession(engine, account);
    try {
      await local.execute(FIXED_SETTINGS);
      if (database !== undefined) await local.session.useDatabase(database);
      return local;
    } catch (error) {
      await local.close();
      throw error;
    }
  }

  /** A session with the privileges of this role and of PUBLIC, and no others. */
  static async openAsRole(engine: Engine, role: string): Promise<LocalSession> {
    const account = await engine.findRole(role);
    if (!account) throw errors.invalidRole(role);
    return LocalSession.open(engine, { account });
  }

  /** False after `close` or KILL. */
  get isUsable(): boolean {
    return !this.isClosed && !this.session.status.released;
  }

  async query<Result extends object>(text: string, parameters: readonly Parameter[] = []): Promise<Result[]> {
    const records: object[] = [];
    await this.stream(text, parameters, ({ columns, rows }) => {
      const toRecord = recordMaker(columns);
      for (const row of rows) records.push(toRecord(row));
    });
    return records as Result[];
  }

  execute(text: string, parameters: readonly Parameter[] = []): Promise<Completion> {
    return this.stream(text, parameters, () => {});
  }

  /**
   * Runs one statement and hands its rows over as they come, starting with a batch of none. The statement waits for a
   * promise that `consume` returns, and fails with whatever `consume` throws.
   */
  async stream(
    text: string,
    parameters: readonly Parameter[],
    consume: (batch: Batch) => Promise<void> | void,
  ): Promise<Completion> {
    const sink = new BatchSink(consume);
    try {
      if (parameters.length === 0) await this.session.query(Buffer.from(text), false, sink);
      else await (await this.prepare(text, parameters.length)).execute(parameters.map(typedValue), sink);
    } catch (error) {
      if (!sink.failure) throw error;
    }
    return sink.finish();
  }

  /** Commits when `work` returns, and rolls back when it throws. */
  async transaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    await this.execute('START TRANSACTION');
    try {
      const result = await work(this);
      await this.execute('COMMIT');
      return result;
    } catch (error) {
      await this.execute('ROLLBACK').catch(() => this.close());
      throw error;
    }
  }

  /** Stops the running statement and rolls back. Never fails. */
  close(): Promise<void> {
    this.isClosed = true;
    return this.session.close();
  }

  private async prepare(text: string, parameterCount: number): Promise<PreparedStatement> {
    const statement = this.prepared.get(text) ?? (await this.session.prepare(Buffer.from(text)));
    this.prepared.delete(text);
    if (text.length <= MAX_KEPT_CHARS) this.prepared.set(text, statement);
    if (this.prepared.size > PREPARED_STATEMENTS) this.prepared.delete(this.prepared.keys().next().value!);
    if (statement.parameterCount !== parameterCount) throw errors.wrongArguments('EXECUTE');
    return statement;
  }
}

/** Keeps the consumer's own error from the engine, which would take it for a fault of its own. */
class BatchSink implements ResultSink {
  failure: { readonly error: unknown } | undefined;
  private labels: readonly ResultColumn[] = [];
  private completion: Completion = { affectedRows: 0, insertId: 0, info: '' };
  private consuming: Promise<void> = Promise.resolve();

  constructor(private readonly consume: (batch: Batch) => Promise<void> | void) {}

  columns(columns: readonly ResultColumn[]): void {
    this.labels = columns;
    this.enqueue([]);
  }

  async rows(rows: readonly Row[]): Promise<void> {
    await this.enqueue(rows);
    if (this.failure) throw errors.interrupted();
  }

  end(completion: Completion): void {
    this.completion = completion;
  }

  async finish(): Promise<Completion> {
    await this.consuming;
    if (this.failure) throw this.failure.error;
    return this.completion;
  }

  private enqueue(rows: readonly Row[]): Promise<void> {
    const batch = { columns: this.labels, rows };
    this.consuming = this.consuming
      .then(() => (this.failure ? undefined : this.consume(batch)))
      .catch((error: unknown) => {
        this.failure = { error };
      });
    return this.consuming;
  }
}
