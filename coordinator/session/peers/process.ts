import { errors } from '../../../shared/errors/index.js';
import { limits } from '../../../shared/limits.js';
import { meters } from '../../meters.js';
import { charsetOfNames } from '../../parser/literals.js';
import { withoutPasswords } from '../../parser/secrets.js';
import type { Login } from '../api.js';
import type { Progress } from '../context.js';
import type { Request } from '../execution.js';
import type { SessionState } from '../state.js';

/** Above every coordinator's id, so that query ids are unique in the cluster. */
const QUERY_ID_STEP = 1024;

export type KillScope = 'connection' | 'query';

/** A line of the process list. */
export interface ProcessReport {
  readonly id: number;
  readonly user: string;
  readonly host: string;
  readonly database: string | undefined;
  readonly command: 'Query' | 'Sleep' | 'Killed';
  readonly elapsedMs: number;
  readonly state: string;
  readonly statement: string | undefined;
  readonly progress: Progress | undefined;
  readonly queryId: number;
}

/** A session as other sessions see it: what it is doing, and the means to stop that. */
export class Process {
  progress: Progress | undefined;
  queryId = 0;
  private running: Request | undefined;
  private sinceMs = performance.now();
  private waitingFor: string | undefined;

  constructor(
    readonly login: Login,
    private readonly session: SessionState,
  ) {}

  get id(): number {
    return this.login.connectionId;
  }

  /** `serial` counts the statements of this coordinator. */
  begin(request: Request, serial: number): void {
    this.running = request;
    this.queryId = serial * QUERY_ID_STEP + this.session.server.cluster.coordinatorId;
    this.sinceMs = performance.now();
  }

  end(): void {
    const nowMs = performance.now();
    if (this.running) this.record(this.running, nowMs - this.sinceMs);
    this.running = undefined;
    this.progress = undefined;
    this.sinceMs = nowMs;
  }

  /** Shows `state` in the process list while `work` lasts. */
  async waiting<Result>(state: string, work: Promise<Result>): Promise<Result> {
    this.waitingFor = state;
    try {
      return await work;
    } finally {
      this.waitingFor = undefined;
    }
  }

  kill(scope: KillScope): void {
    if (scope === 'query') {
      this.running?.cancellation.cancel(errors.interrupted());
      return;
    }
    this.session.released = true;
    this.running?.cancellation.cancel(errors.connectionKilled());
    this.login.disconnect?.();
  }

  report(): ProcessReport {
    const { running, progress, session, login } = this;
    return {
      id: this.id,
      user: login.user,
      host: login.port === undefined ? login.host : `${login.host}:${login.port}`,
      database: session.database,
      command: session.released ? 'Killed' : running ? 'Query' : 'Sleep',
      elapsedMs: performance.now() - this.sinceMs,
      state: this.waitingFor ?? progress?.state ?? (running ? 'Executing' : ''),
      statement: running && this.textOf(running),
      progress,
      queryId: this.queryId,
    };
  }

  private record(request: Request, elapsedMs: number): void {
    const { session, login } = this;
    const { logger, globals } = session.server;
    meters.statements.observe(elapsedMs, request.template.statement.kind);
    if (elapsedMs <= session.settings.slowMs) return;
    meters.slowStatements.add();
    if (!globals.values.get('slow_query_log') && !session.values.get('slow_query_log')) return;
    const { connectionId, user, host } = login;
    const details = { connectionId, user, host, database: session.database, sql: this.textOf(request) };
    logger.warn({ seconds: Math.round(elapsedMs * 1000) / 1e6, ...details }, 'slow query');
  }

  private textOf({ source }: Request): string {
    const text = source.subarray(0, limits.processListTextBytes);
    return withoutPasswords(charsetOfNames(this.session.clientCharset).decode(text));
  }
}
