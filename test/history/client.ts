/** A client that works on through failures, and knows what each error says about its transaction. */
import { setTimeout as sleep } from 'node:timers/promises';
import { type Connection, SqlError } from 'mariadb';
import type { TestServer } from '../support/servers.js';
import type { Chance } from './chance.js';

const OUTCOME_UNKNOWN = 1180;
/** Changed since the snapshot, lock wait timeout, deadlock or lost leader, no quorum, and an XA branch rolled back. */
const REFUSALS = [1020, 1205, 1213, 1297, 1402, 1613, 1614];
const RECONNECT_MS = 50;
const LOCK_WAIT_SECONDS = 2;

/** Whether a commit that failed with this error is certain not to have happened. */
export function isRefusal(error: unknown): boolean {
  return error instanceof SqlError && REFUSALS.includes(error.errno);
}

/** The driver marks the loss of its connection as `fatal`. */
function isExpected(error: SqlError): boolean {
  return isRefusal(error) || error.fatal === true || error.errno === OUTCOME_UNKNOWN;
}

let ticks = 0;

/** All clients are in this process, so a count gives the true order of their events. */
export function now(): number {
  return ++ticks;
}

/** One transaction. It resolves if that succeeded. */
export type Work = (client: Client) => Promise<void>;

export class Client {
  successes = 0;
  /** What no fault explains. The client stops at the first. */
  failure: unknown;
  private connection: Connection | undefined;
  private stopping = false;
  private readonly ended: Promise<void>;

  constructor(
    private readonly server: TestServer,
    private readonly coordinator: number,
    readonly chance: Chance,
    readonly name: string,
    work: Work,
  ) {
    this.ended = this.repeat(work);
  }

  /** Rows come as arrays. Half of the statements with values are prepared, since those take another path. */
  async query(sql: string, values?: readonly unknown[]) {
    this.connection ??= await this.connect();
    return values && this.chance.oneIn(2) ? this.connection.execute(sql, values) : this.connection.query(sql, values);
  }

  /** The next statement opens a new connection. */
  async disconnect(): Promise<void> {
    await this.connection?.end().catch(() => {});
    this.connection = undefined;
  }

  /** Resolves when the transaction under way has ended. */
  async stop(): Promise<void> {
    this.stopping = true;
    await this.ended;
  }

  private connect(): Promise<Connection> {
    const initSql = `SET innodb_lock_wait_timeout = ${LOCK_WAIT_SECONDS}, innodb_snapshot_isolation = ON`;
    return this.server.connect({ rowsAsArray: true, initSql }, this.coordinator).catch((error) => {
      throw new Unreachable(error.message);
    });
  }

  private async repeat(work: Work): Promise<void> {
    while (!this.stopping && !this.failure) {
      try {
        await work(this);
        this.successes++;
      } catch (error) {
        if (!(error instanceof Unreachable) && !isExpected(error)) this.failure = error;
        await this.abandonTransaction();
      }
    }
    await this.disconnect();
  }

  /** An XA branch refuses ROLLBACK, and ends with its connection. */
  private async abandonTransaction(): Promise<void> {
    await this.connection?.query('ROLLBACK').catch(() => this.disconnect());
    if (!this.connection) await sleep(RECONNECT_MS);
  }
}

class Unreachable extends Error {}
