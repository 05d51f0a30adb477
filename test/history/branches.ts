/** A transaction manager: it runs XA branches, and commits those that a failure left prepared. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection } from 'mariadb';
import { eventually } from '../support/servers.js';
import { type Client, isRefusal, now } from './client.js';
import type { Transaction } from './history.js';
import type { Workload } from './workload.js';

/** Also the answer for a branch that is still attached to a session, or that another has just finished. */
const NO_SUCH_XID = 1397;
const RECOVERY_PAUSE_MS = 100;

let branchCount = 0;

export class Branches implements Workload {
  readonly name = 'XA recovery';
  readonly jobs = [
    async (client: Client) => {
      await sleep(RECOVERY_PAUSE_MS);
      await this.recover(client);
    },
  ];
  /** By xid: those whose own client has given them up, and that may be prepared. */
  private readonly orphans = new Map<string, Transaction>();
  private recovered = 0;

  async create(): Promise<void> {}

  /** Runs `body` in a branch. Once the branch is prepared it is going to commit, by this client or by another. */
  async run(client: Client, transaction: Transaction, body: () => Promise<void>): Promise<void> {
    const xid = `branch-${++branchCount}`;
    try {
      await client.query(`XA START '${xid}'`);
      await body();
      await client.query(`XA END '${xid}'`);
      transaction.outcome = 'unknown';
      await client.query(`XA PREPARE '${xid}'`);
    } catch (error) {
      if (isRefusal(error)) transaction.outcome = 'aborted';
      await this.giveUp(client, xid, transaction);
      throw error;
    }
    transaction.outcome = 'committed';
    if (client.chance.oneIn(8)) return this.giveUp(client, xid, transaction);
    await client.query(`XA COMMIT '${xid}'`).catch(async (error) => {
      await this.giveUp(client, xid, transaction);
      throw error;
    });
    transaction.endedAt = now();
  }

  hasEnough(): boolean {
    return this.recovered > 0;
  }

  /** Must come before the final reads of those who ran branches. */
  async verify(connection: Connection): Promise<string> {
    await eventually(async () => assert.deepEqual(await this.recover(connection), []), 'every branch to be finished');
    for (const transaction of this.orphans.values()) transaction.endedAt = Math.min(transaction.endedAt, now());
    return `${this.recovered} prepared branches were committed from another connection`;
  }

  private async giveUp(client: Client, xid: string, transaction: Transaction): Promise<void> {
    await client.disconnect();
    if (transaction.outcome !== 'aborted') this.orphans.set(xid, transaction);
  }

  /** Returns the xids that were prepared. */
  private async recover(connection: Client | Connection): Promise<string[]> {
    const xids = (await connection.query('XA RECOVER')).map((row: unknown[]) => String(row.at(-1)));
    for (const xid of xids) {
      const transaction = this.orphans.get(xid);
      if (!transaction) continue;
      try {
        await connection.query(`XA COMMIT '${xid}'`);
        Object.assign(transaction, { outcome: 'committed', endedAt: now() });
        this.recovered++;
      } catch (error) {
        if (error.errno !== NO_SUCH_XID) throw error;
      }
    }
    return xids;
  }
}
