/** What a trial of a limit is, and the usual kinds. */
import assert from 'node:assert/strict';
import type { Connection } from 'mariadb';
import type { limits } from '../../shared/limits.js';
import type { ApiClient } from '../rag/support/api.js';
import type { ModelServer } from '../rag/support/model-server.js';
import type { EmbeddedServer } from '../support/servers.js';

export interface Stage {
  readonly server: EmbeddedServer;
  readonly models: ModelServer;
  /** A new connection, in an empty database. Rows are arrays. */
  readonly sql: Connection;
  /** The admin of the RAG API. */
  readonly api: ApiClient;
}

export interface Trial {
  /** Goes just past `limit`, and throws unless that is dealt with as docs/limits.md says. */
  run(stage: Stage, limit: number): Promise<unknown>;
  /** It takes seconds, or spoils its server. Such a trial gets a new one, and runs only in the soak. */
  readonly isHeavy?: boolean;
  /** The server runs with this value, as the real one would take many minutes to reach. */
  readonly loweredTo?: number;
}

export type Trials = Partial<Record<keyof typeof limits, Trial>>;

/** Statements, of which the last is the one that is judged. */
type Script = (size: number) => string | string[];

export const heavy = (trial: Trial): Trial => ({ ...trial, isHeavy: true });
export const lowered = (loweredTo: number, trial: Trial): Trial => ({ ...heavy(trial), loweredTo });

export function times<Item>(count: number, item: (index: number) => Item): Item[] {
  return Array.from({ length: count }, (_, index) => item(index));
}

export function list(count: number, item: (index: number) => string, separator = ', '): string {
  return times(count, item).join(separator);
}

export const text = (length: number) => 'x'.repeat(length);

export async function expectError(answer: Promise<unknown>, errno: number, message = /./): Promise<void> {
  const error = await answer.then(
    () => assert.fail(`it was not refused with ${errno}`),
    (failure) => failure,
  );
  assert.equal(error.errno, errno, error.sqlMessage?.slice(0, 300) ?? error.message);
  assert.match(error.sqlMessage, message);
}

/** One past the limit gets the error, and the connection goes on. */
export function refused(script: Script, errno: number, message?: RegExp): Trial {
  return {
    async run({ sql }, limit) {
      const statements = [script(limit + 1)].flat();
      for (const statement of statements.slice(0, -1)) await sql.query(statement);
      await expectError(sql.query(statements.at(-1)), errno, message);
      await sql.ping();
    },
  };
}

/** As `refused`, and the limit itself is allowed. */
export function exactly(script: Script, errno: number, message?: RegExp): Trial {
  return {
    async run(stage, limit) {
      await refused(script, errno, message).run(stage, limit);
      await stage.sql.query([script(limit)].flat().at(-1));
    },
  };
}

/** The last statement's first value, one past the limit, is `expected(limit)`. */
export function gives(script: Script, expected: (limit: number) => unknown): Trial {
  return {
    async run({ sql }, limit) {
      let rows: unknown[][];
      for (const statement of [script(limit + 1)].flat()) rows = await sql.query(statement);
      assert.equal(String(rows[0][0]), String(expected(limit)));
    },
  };
}

/** A request to the RAG API, such as `POST /search`, whose body is one past the limit. */
export function rejected(call: string, body: (size: number) => unknown, status: number, detail: RegExp): Trial {
  return { run: ({ api }, limit) => api.refused(call, body(limit + 1), status, detail) };
}
