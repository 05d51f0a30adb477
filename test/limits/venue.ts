/** Every trial, and the server on which they are run. */
import { limits } from '../../shared/limits.js';
import { type ApiClient, logIn } from '../rag/support/api.js';
import { STORAGE_ENV } from '../rag/support/jobs.js';
import { ModelServer } from '../rag/support/model-server.js';
import { type EmbeddedServer, eventually, startEmbedded } from '../support/servers.js';
import { connectionTrials } from './connections.js';
import { httpTrials } from './http.js';
import { statementTrials } from './statements.js';
import type { Trial } from './trial.js';

/** The server's memory budget. It is given half of that as its heap, and dies if it needs more. */
export const MEMORY_CAP_MIB = 2048;

export const TRIALS = new Map<string, Trial>(
  Object.entries({ ...connectionTrials, ...statementTrials, ...httpTrials }),
);

export class Venue {
  private constructor(
    readonly server: EmbeddedServer,
    private readonly models: ModelServer,
    private readonly api: ApiClient,
  ) {}

  static async open(loweredLimits: Record<string, number> = {}): Promise<Venue> {
    const models = await ModelServer.start();
    const server = await startEmbedded({
      env: {
        ...STORAGE_ENV,
        ...models.env,
        ROOKERY_MEMORY_MIB: String(MEMORY_CAP_MIB),
        NODE_OPTIONS: `--max-old-space-size=${MEMORY_CAP_MIB / 2} --import ${new URL('lowered-limit.js', import.meta.url)}`,
        LOWERED_LIMITS: JSON.stringify(loweredLimits),
      },
    });
    return new Venue(server, models, await eventually(() => logIn(server.process), 'the RAG API'));
  }

  /** Afterwards the server must still store a row. */
  async run(name: string, trial: Trial): Promise<void> {
    const { server, models, api } = this;
    const sql = await server.connect({ rowsAsArray: true, permitLocalInfile: true });
    await sql.query(`CREATE DATABASE of_${name}`);
    await sql.query(`USE of_${name}`);
    await trial.run({ server, models, api, sql }, trial.loweredTo ?? limits[name]);
    await sql.reset();
    await sql.query('CREATE TABLE afterwards AS SELECT 1');
    await sql.end();
  }

  async close(): Promise<void> {
    this.models.close();
    await this.server.stop();
    if (this.server.logs().includes('"level":50'))
      throw new Error(`the server logged an error:\n${this.server.logs()}`);
  }
}
