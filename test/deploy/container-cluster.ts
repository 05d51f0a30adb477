/** A cluster of containers from deploy/Dockerfile, on a network of their own. Load it only once `whyNoEngine` allows. */
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { dirname } from 'node:path';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import type { Container } from 'dockerode';
import { type Connection, type ConnectionConfig, createConnection } from 'mariadb';
import {
  GenericContainer,
  getContainerRuntimeClient,
  Network,
  type StartedNetwork,
  type StartedTestContainer,
  Wait,
} from 'testcontainers';
import type { Member, Subject, SubjectOptions } from '../cluster/subject.js';
import { eventually } from '../support/servers.js';
import { DEPLOY } from './manifests.js';

const SQL_PORT = 3306;
const CLUSTER_PORT = 7000;
const HTTP_PORT = 8000;
const DATA_NODES = ['data-1', 'data-2', 'data-3'];
const START_MS = 120_000;

/** Returns the image's name. Testcontainers removes it when this process has ended. */
export async function buildImage(): Promise<string> {
  const image = `localhost/rookery-test:${randomUUID()}`;
  await GenericContainer.fromDockerfile(dirname(DEPLOY), 'deploy/Dockerfile').build(image);
  return image;
}

/** Its data is in the container's own layer, which outlasts a kill. */
class ContainerMember implements Member {
  readonly address: string;

  /** `startedPath` answers once it listens. */
  constructor(
    readonly name: string,
    readonly host: string,
    private readonly container: Container,
    private readonly startedPath: string,
  ) {
    this.address = `${name}:${CLUSTER_PORT}`;
  }

  get log(): Promise<string> {
    return this.container.logs({ stderr: true, follow: false }).then((frames) => {
      const [source, lines] = [new PassThrough(), new PassThrough()];
      this.container.modem.demuxStream(source, lines, lines);
      source.on('end', () => lines.end()).end(frames);
      return text(lines);
    });
  }

  /** The engine picks new ports at each start. Undefined while the container is down. */
  async publishedPort(port: number): Promise<number | undefined> {
    const { NetworkSettings } = await this.container.inspect();
    const bindings = NetworkSettings.Ports?.[`${port}/tcp`];
    const binding = bindings?.find(({ HostIp }) => !HostIp.includes(':')) ?? bindings?.[0];
    return binding && Number(binding.HostPort);
  }

  async kill(): Promise<void> {
    if (!(await this.container.inspect()).State.Running) return;
    await this.container.kill();
    await this.container.wait();
  }

  async restart(): Promise<void> {
    await this.kill();
    await this.container.start();
    await eventually(async () => assert.ok((await this.http(this.startedPath)).ok), `${this.name} to listen`);
  }

  async pause(): Promise<void> {
    await this.container.pause();
  }

  async resume(): Promise<void> {
    await this.container.unpause();
  }

  async http(path: string): Promise<Response> {
    const port = await this.publishedPort(HTTP_PORT);
    return fetch(`http://${this.host}:${port}${path}`, { headers: { connection: 'close' } });
  }
}

export class ContainerCluster implements Subject {
  dataNodes: ContainerMember[] = [];
  coordinators: ContainerMember[] = [];
  private readonly password = randomUUID();
  private readonly secret = randomUUID();
  private readonly started: StartedTestContainer[] = [];
  private readonly connections: Connection[] = [];

  private constructor(
    private readonly image: string,
    private readonly network: StartedNetwork,
    private readonly options: SubjectOptions,
  ) {}

  static async start(image: string, options: SubjectOptions): Promise<ContainerCluster> {
    const cluster = new ContainerCluster(image, await new Network().start(), options);
    try {
      await cluster.boot();
      return cluster;
    } catch (error) {
      await cluster.stop();
      throw error;
    }
  }

  async connect(options: ConnectionConfig = {}, coordinator = 0): Promise<Connection> {
    const member = this.coordinators[coordinator];
    const port = await member.publishedPort(SQL_PORT);
    // As the driver reports a server that is down.
    if (port === undefined) throw Object.assign(new Error(`${member.name} is down`), { fatal: true });
    const login = { user: 'root', password: this.password, database: 'test', connectTimeout: 30_000 };
    const connection = await createConnection({ host: member.host, port, ...login, ...options });
    connection.on('error', () => {});
    this.connections.push(connection);
    return connection;
  }

  async showingLogs(body: () => Promise<void>): Promise<void> {
    try {
      await body();
    } catch (error) {
      for (const { name, log } of [...this.coordinators, ...this.dataNodes]) console.error(`--- ${name}\n${await log}`);
      throw error;
    }
  }

  async stop(): Promise<void> {
    await Promise.all(this.started.map((container) => container.stop()));
    await Promise.allSettled(this.connections.map((connection) => connection.end()));
    await this.network.stop();
  }

  private async boot(): Promise<void> {
    for (const name of DATA_NODES) {
      const addresses = [`--listen=0.0.0.0:${CLUSTER_PORT}`, `--advertise=${name}:${CLUSTER_PORT}`];
      const command = ['datanode', '--data-dir=/var/lib/rookery', `--http-port=${HTTP_PORT}`, ...addresses];
      this.dataNodes.push(await this.serve(name, command, [HTTP_PORT], '/healthz'));
    }
    this.started.push(await this.describe(['init']).withWaitStrategy(Wait.forOneShotStartup()).start());
    for (let number = 1; number <= (this.options.coordinators ?? 1); number++) {
      const command = ['coordinator', '--host=0.0.0.0'];
      this.coordinators.push(await this.serve(`coordinator-${number}`, command, [HTTP_PORT, SQL_PORT], '/readyz'));
    }
  }

  private describe(command: string[]): GenericContainer {
    return new GenericContainer(this.image)
      .withNetwork(this.network)
      .withCommand(command)
      .withEnvironment({
        ROOKERY_JOIN: DATA_NODES.map((name) => `${name}:${CLUSTER_PORT}`).join(),
        ROOKERY_CLUSTER_SECRET: this.secret,
        ROOKERY_ROOT_PASSWORD: this.password,
        ...this.options.env,
      })
      .withStartupTimeout(START_MS);
  }

  private async serve(name: string, command: string[], ports: number[], startedPath: string): Promise<ContainerMember> {
    const started = await this.describe(command)
      .withNetworkAliases(name)
      .withExposedPorts(...ports)
      .withWaitStrategy(Wait.forHttp(startedPath, HTTP_PORT))
      .start();
    this.started.push(started);
    const { container } = await getContainerRuntimeClient();
    return new ContainerMember(name, started.getHost(), container.getById(started.getId()), startedPath);
  }
}
