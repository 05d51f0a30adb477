/** The servers being compared, behind one interface, so that a benchmark cannot treat them differently. */
import { setTimeout as sleep } from 'node:timers/promises';
import { type Connection, createConnection } from 'mariadb';
import { isLoopback } from '../../shared/http/address.js';
import { StartupError } from '../../shared/runtime/startup-error.js';
import { cpuMs, pidsListeningOn } from '../support/proc.js';
import { startCluster, startEmbedded, type TestServer } from '../support/servers.js';
import { MemoryWatch } from './memory.js';

export type Shape = 'embedded' | 'cluster';

const DEFAULT_PORT = 3306;
/** A server that uses less than this share of a core has nothing left to do. */
const IDLE_SHARE = 0.15;
const IDLE_SAMPLE_MS = 200;
const MAX_SETTLE_MS = 5000;

/** The run's own database, or the one that is kept from run to run. */
export function databaseName(isKept: boolean): string {
  return `rookery_bench_${isKept ? 'kept' : process.pid}`;
}

function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, '');
}

/** A peer on another machine would be timed with its network and its own processors, so it is refused. */
export function localUrl(text: string, option: string, example: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol === new URL(example).protocol && isLoopback(hostOf(url))) return url;
  throw new StartupError(`${option} must be a server on this machine, such as ${example}`);
}

/** A server, and a database on it for the benchmark. */
export class BenchServer {
  readonly memory: MemoryWatch;
  private readonly database: string;
  private readonly connections: Connection[] = [];

  private constructor(
    readonly name: string,
    readonly url: string,
    readonly pids: () => readonly number[],
    private readonly keepsTables: boolean,
    /** Rookery's processes. A peer's are not the benchmark's to control. */
    readonly own?: TestServer,
  ) {
    this.memory = new MemoryWatch(pids);
    this.database = databaseName(keepsTables);
  }

  static async rookery(shape: Shape): Promise<BenchServer> {
    const server = shape === 'cluster' ? await startCluster() : await startEmbedded();
    const pids = () => server.processes.map(({ pid }) => pid);
    return new BenchServer(`Rookery (${shape})`, server.url, pids, false, server);
  }

  static peer(text: string, keepsTables = false): BenchServer {
    const url = localUrl(text, '--peer', 'mariadb://root@127.0.0.1:3306/test');
    // The driver insists on a database in the URL.
    if (url.pathname.length <= 1) url.pathname = '/information_schema';
    const pids = pidsListeningOn(Number(url.port || DEFAULT_PORT));
    return new BenchServer('MariaDB', url.href, () => pids, keepsTables);
  }

  /** For other clients. The database is there once `clients` has been called. */
  get login() {
    const url = new URL(this.url);
    return {
      // To the C client, `localhost` means a Unix socket.
      host: url.hostname === 'localhost' ? '127.0.0.1' : hostOf(url),
      port: Number(url.port || DEFAULT_PORT),
      user: decodeURIComponent(url.username),
      password: decodeURIComponent(url.password),
      database: this.database,
    };
  }

  /** 0 if it cannot be measured. */
  cpuMs(): number {
    return this.pids().reduce((sum, pid) => sum + cpuMs(pid), 0);
  }

  /** Waits a few seconds at most for work that it has put off, which would otherwise fall in another's turn. */
  async settle(): Promise<void> {
    for (let waitedMs = 0; waitedMs < MAX_SETTLE_MS; waitedMs += IDLE_SAMPLE_MS) {
      const beforeMs = this.cpuMs();
      await sleep(IDLE_SAMPLE_MS);
      if (this.cpuMs() - beforeMs < IDLE_SHARE * IDLE_SAMPLE_MS) return;
    }
  }

  /** A peer that acknowledges before it syncs is doing an easier job. */
  async requireSyncedCommits(): Promise<void> {
    const [client] = await this.clients(1);
    const [{ setting }] = await client.query('SELECT @@innodb_flush_log_at_trx_commit AS setting');
    if (Number(setting) !== 1) throw new StartupError('The peer must run with innodb_flush_log_at_trx_commit=1.');
  }

  /** Connections to the run's database, which the first call makes. */
  async clients(count: number): Promise<Connection[]> {
    while (this.connections.length < count) {
      const connection = await createConnection(this.url).catch((error) => {
        throw new StartupError(`Cannot connect to ${this.name}: ${error.text ?? error.message}`);
      });
      const isFirst = this.connections.push(connection) === 1;
      if (isFirst) await connection.query(`CREATE DATABASE IF NOT EXISTS ${this.database}`);
      await connection.query(`USE ${this.database}`);
    }
    return this.connections.slice(0, count);
  }

  async disconnect(): Promise<void> {
    await Promise.allSettled(this.connections.splice(0).map((connection) => connection.end()));
  }

  /** Leaves a peer as it was found, unless its tables are to be kept. */
  async close(): Promise<void> {
    this.memory.stop();
    try {
      if (!this.own && !this.keepsTables) await this.connections[0]?.query(`DROP DATABASE IF EXISTS ${this.database}`);
    } finally {
      await this.disconnect();
      await this.own?.stop();
    }
  }
}
