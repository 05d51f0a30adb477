import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../../shared/runtime/logger.js';
import { httpErrors } from '../http/errors.js';
import { LocalSession, SessionPool } from '../local/index.js';
import type { Engine } from '../session/api.js';
import type { Rag } from './context.js';
import { Ingestion } from './ingestion/index.js';
import { INGESTION_TABLES } from './ingestion/tables.js';
import { Models } from './models/index.js';
import { Keys } from './security/keys.js';
import { LoginLimiter } from './security/login-limiter.js';
import type { Settings } from './settings.js';
import { CORE_TABLES, DATABASE, migrate } from './store/tables.js';
import { appointAdmin } from './store/users.js';
import { VectorSpaces } from './store/vector-spaces.js';

const SESSIONS = 32;
const RETRY_MS = 2000;

/** The life of the API in one coordinator. It tries to open until it succeeds or is closed. */
export class RagService {
  private readonly stopping = new AbortController();
  private readonly sql: SessionPool;
  private opening: Promise<Rag>;
  private ingestion: Ingestion | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly engine: Engine,
    private readonly logger: Logger,
  ) {
    setMaxListeners(0, this.stopping.signal);
    this.sql = new SessionPool(engine, { database: DATABASE, size: SESSIONS });
    this.opening = this.attempt();
  }

  /** Waits for an attempt that is under way. Throws a 503 if the latest has failed. */
  ready(): Promise<Rag> {
    return this.opening.catch((error: Error) => {
      throw httpErrors.unavailable(`The RAG API has not started: ${error.message}`);
    });
  }

  async close(): Promise<void> {
    this.stopping.abort();
    await this.ingestion?.close();
    await this.sql.close();
  }

  private attempt(): Promise<Rag> {
    const { signal } = this.stopping;
    const opening = this.openRag();
    opening.catch(async (error: unknown) => {
      if (!signal.aborted) this.logger.warn({ err: error }, 'the RAG API could not start, and will try again');
      await sleep(RETRY_MS, undefined, { ref: false });
      if (!signal.aborted) this.opening = this.attempt();
    });
    return opening;
  }

  private async openRag(): Promise<Rag> {
    const { settings, engine, logger, sql } = this;
    const session = await LocalSession.open(engine);
    await migrate(session, [CORE_TABLES, INGESTION_TABLES]).finally(() => session.close());
    const [keys] = await Promise.all([
      Keys.derive(sql, settings),
      appointAdmin(sql, settings.adminEmail, settings.adminPassword),
    ]);
    this.stopping.signal.throwIfAborted();
    const services = {
      settings,
      logger,
      sql,
      engine,
      keys,
      logins: new LoginLimiter(sql),
      models: new Models(settings.models),
      spaces: new VectorSpaces(sql),
      stopping: this.stopping.signal,
    };
    this.ingestion = new Ingestion(services);
    return { ...services, ingestion: this.ingestion };
  }
}
