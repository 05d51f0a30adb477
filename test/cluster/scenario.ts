import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { Connection } from 'mariadb';
import { eventually, startCluster } from '../support/servers.js';
import type { Member, Scenario, Subject, SubjectOptions } from './subject.js';

/** Each test gets a cluster from `start`, whose logs are shown if it fails. With a reason to `skip`, none is started. */
export function scenarioOn<Cluster extends Subject>(
  start: (options: SubjectOptions) => Promise<Cluster>,
  skip?: string,
): Scenario<Cluster> {
  return (name, options, body) => {
    test(name, { timeout: 240_000, skip }, async (context) => {
      const cluster = await start({ ...options, env: { ROOKERY_LOG_LEVEL: 'info', ...options.env } });
      context.after(() => cluster.stop());
      await cluster.showingLogs(() => body(cluster));
    });
  };
}

/** On processes. */
export const scenario = scenarioOn(startCluster);

export async function untilReady(...processes: Member[]): Promise<void> {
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
