import { errors } from '../../shared/errors/index.js';
import { Cancellation } from '../../shared/runtime/cancellation.js';
import { Pacer } from '../../shared/runtime/pacer.js';
import { catalogOf } from '../catalog/index.js';
import { scan } from '../parser/index.js';
import type { Login, PreparedStatement, ResultSink, Session } from './api.js';
import { Prepared } from './prepared.js';
import { type Server, SessionState } from './state.js';
import { StatementQuota } from './statement-quota.js';
import { recordFailure, StatementRun } from './statement-run.js';

export class ClientSession implements Session {
  status: SessionState;
  readonly statementQuota: StatementQuota;
  private closing: Promise<void> | undefined;
  private running: Promise<unknown> | undefined;
  private cancellation: Cancellation | undefined;

  constructor(
    private readonly server: Server,
    login: Login,
  ) {
    this.status = new SessionState(server, login);
    this.statementQuota = new StatementQuota(server);
    server.counters.connections++;
    server.counters.connected++;
  }

  query(sql: Buffer, multiStatements: boolean, sink: ResultSink): Promise<void> {
    return this.command(() => this.runStatements(sql, multiStatements, sink));
  }

  prepare(sql: Buffer): Promise<PreparedStatement> {
    return this.command(() => Prepared.from(sql, this));
  }

  useDatabase(name: string): Promise<void> {
    return this.command(() => this.status.useDatabase(name));
  }

  reset(): Promise<void> {
    return this.command(async () => {
      const { database, login, identity } = this.status;
      await this.status.close();
      this.status = new SessionState(this.server, login, identity);
      const current =
        database === undefined ? undefined : catalogOf(this.server.cluster.catalog).findDatabase(database);
      if (current) this.status.enter(current);
    });
  }

  close(): Promise<void> {
    this.closing ??= this.shutDown();
    return this.closing;
  }

  /** Runs one of the client's commands. Whatever goes wrong in it comes out as a `SqlError`. */
  async command<Result>(work: () => Promise<Result>): Promise<Result> {
    const { counters } = this.server;
    counters.running++;
    try {
      if (this.closing) throw errors.interrupted();
      const running = work();
      this.running = running;
      return await running;
    } catch (error) {
      throw recordFailure(this.status, error);
    } finally {
      counters.running--;
      this.running = undefined;
    }
  }

  /** The cancellation of a statement that is about to start. */
  nextCancellation(): Cancellation {
    if (this.closing || this.status.released) throw errors.interrupted();
    this.cancellation = new Cancellation();
    return this.cancellation;
  }

  private async runStatements(sql: Buffer, multiStatements: boolean, sink: ResultSink): Promise<void> {
    const state = this.status;
    let pacer: Pacer | undefined;
    for (let offset = 0; ; ) {
      const { settings, database } = state;
      const scanning = scan(sql, offset, settings);
      const scanned = scanning instanceof Promise ? await scanning : scanning;
      const template = this.server.statements.parse(scanned, settings, sql.length);
      const { next, literals } = scanned;
      if (next !== undefined && !multiStatements) throw scanned.trailingError();
      const source = offset === 0 && next === undefined ? sql : sql.subarray(offset, next);
      const request = { source, template, arguments: literals, database, cancellation: this.nextCancellation(), sink };
      await new StatementRun(state, request).run(next !== undefined);
      if (next === undefined) return;
      offset = next;
      pacer ??= new Pacer();
      if (pacer.due()) await pacer.rest();
    }
  }

  private async shutDown(): Promise<void> {
    this.server.counters.connected--;
    this.cancellation?.cancel(errors.interrupted());
    await Promise.allSettled([this.running]);
    this.statementQuota.close();
    await this.status.close();
  }
}
