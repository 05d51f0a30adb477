/** The servers being compared, behind one interface, so that a benchmark cannot treat them differently. */
import { type Connection, createConnection } from 'mariadb';
import { isLoopback } from '../../shared/http/address.js';
import { StartupError } from '../../shared/runtime/startup-error.js';
import { pidsListeningOn } from '../support/proc.js';
import { startCluster, startEmbedded } from '../support/servers.js';
import { MemoryWatch } from './memory.js';

export type Shape = 'embedded' | 'cluster';

const DEFAULT_PORT = 3306;

/** A server, and a database on it that exists only for this run. */
export class BenchServer {
  readonly memory: MemoryWatch;
  private readonly database = `rookery_bench_${process.pid}`;
  private readonly connections: Connection[] = [];

  private constructor(
    readonly name: string,
    private readonly url: string,
    pids: readonly number[],
    private readonly stopProcesses?: () => Promise<void>,
  ) {
    this.memory = new MemoryWatch(() => pids);
  }

  static async rookery(shape: Shape): Promise<BenchServer> {
    const server = shape === 'cluster' ? await startCluster() : await startEmbedded();
    const processes = [...server.coordinators, ...('dataNodes' in server ? server.dataNodes : [])];
    const pids = processes.map(({ pid }) => pid);
    return new BenchServer(`Rookery (${shape})`, server.url, pids, () => server.stop());
  }

  /** A peer on another machine would be timed with its network and its own processors, so it is refused. */
  static peer(url: string): BenchServer {
    const parsed = URL.canParse(url) ? new URL(url) : undefined;
    if (parsed?.protocol !== 'mariadb:' || !isLoopback(parsed.hostname.replace(/^\[|\]$/g, ''))) {
      throw new StartupError('--peer must be a server on this machine, such as mariadb://root@127.0.0.1:3306/test');
    }
    // The driver insists on a database in the URL.
    if (parsed.pathname.length <= 1) parsed.pathname = '/information_schema';
    return new BenchServer('MariaDB', parsed.href, pidsListeningOn(Number(parsed.port || DEFAULT_PORT)));
  }

  /** Connections to the run's database, which the first call makes. */
  async clients(count: number): Promise<Connection[]> {
    while (this.connections.length < count) {
      const connection = await createConnection(this.url).catch((error) => {
        throw new StartupError(`Cannot connect to ${this.name}: ${error.text ?? error.message}`);
      });
      if (this.connections.push(connection) === 1) await connection.query(`CREATE DATABASE ${this.database}`);
      await connection.query(`USE ${this.database}`);
    }
    return this.connections.slice(0, count);
  }

  /** Leaves a peer as it was found. */
  async close(): Promise<void> {
    try {
      if (!this.stopProcesses) await this.connections[0]?.query(`DROP DATABASE IF EXISTS ${this.database}`);
    } finally {
      await Promise.allSettled(this.connections.map((connection) => connection.end()));
      await this.stopProcesses?.();
    }
  }
}
