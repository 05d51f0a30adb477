/** Runs the commands against a test's own servers, and speaks the statements under them. */
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import mysql from 'mysql2';
import { S3_SECRET, type S3Server } from '../rag/support/s3-server.js';
import { type Outcome, rookery } from '../support/command.js';
import type { TestServer } from '../support/servers.js';

export function command(name: string, location: string, server: TestServer, env?: NodeJS.ProcessEnv): Promise<Outcome> {
  return rookery([name, location, '--port', String(server.port)], env);
}

/** The SDK is given all that it needs, and may look nowhere else. */
export function s3Environment(s3: S3Server, directory: string): NodeJS.ProcessEnv {
  return {
    ROOKERY_S3_ENDPOINT: s3.url,
    AWS_ACCESS_KEY_ID: 'S3RVER',
    AWS_SECRET_ACCESS_KEY: S3_SECRET,
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_CONFIG_FILE: join(directory, 'absent'),
    AWS_SHARED_CREDENTIALS_FILE: join(directory, 'absent'),
  };
}

export async function succeeds(running: Promise<Outcome>): Promise<Outcome> {
  const outcome = await running;
  assert.equal(outcome.code, 0, outcome.stderr);
  return outcome;
}

/** With one line that gives the cause, after whatever progress was shown. */
export async function fails(running: Promise<Outcome>, cause: RegExp): Promise<void> {
  const { code, stdout, stderr } = await running;
  assert.deepEqual([code, stdout], [1, ''], stderr);
  assert.match(stderr, /^(.*(\.|a second)\n)*rookery: .*\n$/);
  assert.match(stderr, cause);
}

function connect({ port }: TestServer): mysql.Connection {
  return mysql.createConnection({ host: '127.0.0.1', port, user: 'root' }).on('error', () => {});
}

/** `meanwhile` runs after the first frame, while the server waits for the client to take more. */
export async function fetchFrames(server: TestServer, meanwhile?: () => Promise<void>): Promise<Buffer[]> {
  const connection = connect(server);
  const frames: Buffer[] = [];
  for await (const { frame } of connection.query('BACKUP TO CLIENT').stream({ highWaterMark: 1 })) {
    if (frames.push(frame) === 1) await meanwhile?.();
  }
  connection.destroy();
  return frames;
}

export async function sendFrames(server: TestServer, frames: Iterable<Buffer> | AsyncIterable<Buffer>): Promise<void> {
  const connection = connect(server);
  const query = { sql: 'RESTORE FROM CLIENT', infileStreamFactory: () => Readable.from(frames) };
  await connection
    .promise()
    .query(query)
    .finally(() => connection.destroy());
}
