/** Real servers for tests: processes on free ports, with data in a temporary folder. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Connection, type ConnectionConfig, createConnection } from 'mariadb';
import { freePort, type Outcome, rookery, temporaryDirectory } from './command.js';
import { LOOPBACK, ServerProcess, type Site } from './server-process.js';

export interface ServerOptions {
  /** Added to the environment of every process. */
  readonly env?: NodeJS.ProcessEnv;
}

export interface ClusterOptions extends ServerOptions {
  readonly nodes?: number;
  readonly coordinators?: number;
  /** Returns the address at which the others are to reach the data node that listens on the given one. */
  readonly advertise?: (address: string) => Promise<string>;
}

export abstract class TestServer {
  /** The processes that serve SQL. */
  readonly coordinators: ServerProcess[] = [];
  readonly processes: ServerProcess[] = [];
  /** Where its processes run, and keep their data. */
  readonly directory = temporaryDirectory();
  private readonly connections: Connection[] = [];

  constructor(readonly env: NodeJS.ProcessEnv = {}) {}

  get port(): number {
    return this.coordinators[0]!.port;
  }

  get httpPort(): number {
    return this.coordinators[0]!.httpPort;
  }

  get url(): string {
    return `mariadb://root@127.0.0.1:${this.port}/test`;
  }

  /** A connection of the `mariadb` driver to the schema `test`. `stop` closes it. */
  async connect(options: ConnectionConfig = {}, coordinator = 0): Promise<Connection> {
    const connection = await createConnection({
      host: this.coordinators[coordinator]!.host,
      port: this.coordinators[coordinator]!.port,
      user: 'root',
      database: 'test',
      connectTimeout: 30_000,
      ...options,
    });
    // The driver emits this when a test kills its server. Queries fail by themselves.
    connection.on('error', () => {});
    this.connections.push(connection);
    return connection;
  }

  logs(): string {
    return this.processes.map(({ name, log }) => (log ? `--- ${name}\n${log}` : '')).join('');
  }

  /** Runs `body`, and shows the servers' logs if it fails. */
  async showingLogs<Result>(body: () => Promise<Result>): Promise<Result> {
    try {
      return await body();
    } catch (error) {
      console.error(this.logs());
      throw error;
    }
  }

  async stop(): Promise<void> {
    await Promise.all(this.processes.map((process) => process.kill()));
    await Promise.allSettled(this.connections.map((connection) => connection.end()));
    rmSync(this.directory, { recursive: true, force: true, maxRetries: 3 });
  }

  protected addProcess(name: string, args: readonly string[], hasData: boolean, site?: Site): ServerProcess {
    const process = new ServerProcess(
      name,
      args,
      this.env,
      this.directory,
      hasData ? join(this.directory, name) : undefined,
      site,
    );
    this.processes.push(process);
    return process;
  }
}

export class EmbeddedServer extends TestServer {
  readonly process = this.addProcess('embedded', ['start'], true);
  override readonly coordinators = [this.process];
}

export class TestCluster extends TestServer {
  readonly dataNodes: ServerProcess[] = [];
  private join = '';

  async start({ nodes = 3, coordinators = 1, advertise }: ClusterOptions): Promise<void> {
    const ports = new Set<number>();
    while (ports.size < nodes) ports.add(await freePort());
    const sites = [...ports].map(() => this.newSite());
    const addresses = [...ports].map((port, index) => `${sites[index].host}:${port}`);
    const advertised = await Promise.all(addresses.map((address) => advertise?.(address) ?? address));
    this.join = advertised.join(',');
    for (let number = 1; number <= coordinators; number++) {
      const site = this.newSite();
      const args = ['coordinator', '--host', site.host, '--join', this.join];
      this.coordinators.push(this.addProcess(`coordinator-${number}`, args, false, site));
    }
    await Promise.all([
      ...addresses.map((address, index) => this.startDataNode(sites[index], address, advertised[index])),
      ...this.coordinators.map((coordinator) => coordinator.start()),
      this.init().then(({ code, stderr }) => code === 0 || Promise.reject(new Error(`init failed: ${stderr}`))),
    ]);
  }

  init(): Promise<Outcome> {
    return rookery(['init', '--join', this.join], this.env);
  }

  /** Starts an empty node that joins the running cluster. */
  async addDataNode(): Promise<ServerProcess> {
    const site = this.newSite();
    return this.startDataNode(site, `${site.host}:${await freePort()}`);
  }

  /** Where the next process is to run. */
  protected newSite(): Site {
    return LOOPBACK;
  }

  private startDataNode(site: Site, address: string, advertised = address): Promise<ServerProcess> {
    const args = ['datanode', '--listen', address, '--advertise', advertised, '--join', this.join];
    const node = this.addProcess(`node-${this.dataNodes.length + 1}`, args, true, site);
    this.dataNodes.push(node);
    return node.start();
  }
}

async function started<Server extends TestServer>(server: Server, starting: Promise<unknown>): Promise<Server> {
  try {
    await starting;
    return server;
  } catch (error) {
    await server.stop();
    throw error;
  }
}

export function startEmbedded({ env }: ServerOptions = {}): Promise<EmbeddedServer> {
  const server = new EmbeddedServer(env);
  return started(server, server.process.start());
}

export function startCluster(options: ClusterOptions = {}): Promise<TestCluster> {
  const cluster = new TestCluster(options.env);
  return started(cluster, cluster.start(options));
}

/** Calls `attempt` until it stops throwing. The limit only keeps a broken build from hanging. */
export async function eventually<Result>(attempt: () => Result | Promise<Result>, what: string): Promise<Result> {
  const deadline = performance.now() + 60_000;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (performance.now() > deadline) throw new Error(`gave up waiting for ${what}`, { cause: error });
      await sleep(50);
    }
  }
}
