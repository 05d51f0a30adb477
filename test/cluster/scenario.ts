import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { Connection } from 'mariadb';
import type { ServerProcess } from '../support/server-process.js';
import { eventually, startCluster, type TestCluster } from '../support/servers.js';

/** A test with a cluster of its own, whose logs are shown if it fails. */
export function scenario(
  name: string,
  options: Parameters<typeof startCluster>[0],
  body: (cluster: TestCluster) => Promise<void>,
): void {
  test(name, { timeout: 240_000 }, async (context) => {
    const cluster = await startCluster({ ...options, env: { ROOKERY_LOG_LEVEL: 'info', ...options?.env } });
    context.after(() => cluster.stop());
    await cluster.showingLogs(() => body(cluster));
  });
}

export async function untilReady(...processes: ServerProcess[]): Promise<void> {
  for (const process of processes) {
    await eventually(
      async () => assert.equal((await process.http('/readyz')).status, 200),
      `${process.name} to be ready`,
    );
  }
}

/** The first value of the first row, as a number. */
export async function numberFrom(connection: Connection, sql: string): Promise<number> {
  return Number((await connection.query({ sql, rowsAsArray: true }))[0][0]);
}
