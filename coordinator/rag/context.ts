import type { Logger } from '../../shared/runtime/logger.js';
import type { SessionPool } from '../local/index.js';
import type { Engine } from '../session/api.js';
import type { Ingestion } from './ingestion/index.js';
import type { Models } from './models/index.js';
import type { Keys } from './security/keys.js';
import type { LoginLimiter } from './security/login-limiter.js';
import type { Settings } from './settings.js';
import type { VectorSpaces } from './store/vector-spaces.js';

/** What the routes and the background work of one coordinator share. Its tables exist. */
export interface Rag {
  readonly settings: Settings;
  readonly logger: Logger;
  /** In the API's own database, with every privilege: never for SQL that a user wrote. */
  readonly sql: SessionPool;
  /** For `LocalSession.openAsRole`. */
  readonly engine: Engine;
  readonly keys: Keys;
  readonly logins: LoginLimiter;
  readonly models: Models;
  readonly spaces: VectorSpaces;
  readonly ingestion: Ingestion;
  /** Aborts when the coordinator is stopping. */
  readonly stopping: AbortSignal;
}
