import { errors } from '../../shared/errors/index.js';
import { sleep, systemRuntime } from '../../shared/runtime/runtime.js';
import { Semaphore } from '../../shared/runtime/semaphore.js';
import type { Completion, Engine } from '../session/api.js';
import { LocalSession, type Sql } from './session.js';
import type { Parameter } from './values.js';

const ATTEMPTS = 8;
const RETRY_STEP_MS = 25;

/** After each of these, nothing of the transaction has committed. */
const TRANSIENT = [errors.deadlock, errors.recordChanged, errors.tableDefinitionChanged];

export interface PoolOptions {
  readonly database?: string;
  /** The most sessions. Further callers wait their turn. */
  readonly size: number;
}

/** Sessions of the server's own account, opened on demand. Leave a borrowed session's variables as they were. */
export class SessionPool implements Sql {
  private readonly open = new Set<LocalSession>();
  private readonly idle: LocalSession[] = [];
  private readonly places: Semaphore;
  private isClosed = false;

  constructor(
    private readonly engine: Engine,
    private readonly options: PoolOptions,
  ) {
    this.places = new Semaphore(options.size);
  }

  query<Result extends object>(text: string, parameters?: readonly Parameter[]): Promise<Result[]> {
    return this.borrow((session) => session.query<Result>(text, parameters));
  }

  execute(text: string, parameters?: readonly Parameter[]): Promise<Completion> {
    return this.borrow((session) => session.execute(text, parameters));
  }

  /**
   * Runs `work` in a transaction, and again if that loses a deadlock or a leader. So `work` must have no effect but
   * through the `sql` that it is given. It must not use the pool, whose last session it may be holding.
   */
  async transaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.borrow((session) => session.transaction(work));
      } catch (error) {
        if (attempt === ATTEMPTS || !TRANSIENT.some((kind) => kind.is(error))) throw error;
        await sleep(systemRuntime, attempt * RETRY_STEP_MS * (1 + systemRuntime.random()));
      }
    }
  }

  /** Statements that are running, and all later ones, fail with 1317. */
  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.open].map((session) => session.close()));
  }

  private borrow<Result>(work: (session: LocalSession) => Promise<Result>): Promise<Result> {
    return this.places.run(async () => {
      const session = await this.take();
      try {
        return await work(session);
      } finally {
        this.idle.push(session);
      }
    });
  }

  private async take(): Promise<LocalSession> {
    while (!this.isClosed) {
      const session = this.idle.pop() ?? (await LocalSession.open(this.engine, this.options));
      if (session.isUsable && !this.isClosed) {
        this.open.add(session);
        return session;
      }
      this.open.delete(session);
      await session.close();
    }
    throw errors.interrupted();
  }
}
