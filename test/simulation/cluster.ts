/** Production data nodes and the coordinators' transaction layer, on simulated machines. */
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type ClusterConnection, connectCluster } from '../../coordinator/transaction/index.js';
import { DataNode } from '../../datanode/node.js';
import { createVectorService } from '../../datanode/vector/index.js';
import { decommission } from '../../shared/cluster/decommission.js';
import { foundCluster } from '../../shared/cluster/found.js';
import { silentLogger as logger } from '../../shared/runtime/logger.js';
import type { Machine } from './machine.js';
import type { World } from './world.js';

const NODES = ['node-1', 'node-2', 'node-3'];
/** No table here has a vector index, so nothing is ever written to it. */
const NO_CHECKPOINTS = join(tmpdir(), 'rookery-simulation');

export class Coordinator {
  connection: ClusterConnection | undefined;
  private readonly pending = new Set<(error: Error) => void>();

  constructor(readonly machine: Machine) {}

  async start(join: readonly string[]): Promise<void> {
    const { address, rpc: transport, runtime } = this.machine;
    this.connection = await connectCluster({ join, address, transport, runtime, logger });
  }

  crash(): void {
    this.machine.crash();
    this.connection = undefined;
    for (const reject of this.pending) reject(new Disconnected());
    this.pending.clear();
  }

  /** Runs `work` in the coordinator's process, as a client's connection would. */
  serve<Result>(work: (connection: ClusterConnection) => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const { connection } = this;
      if (!connection) return reject(new Disconnected());
      this.pending.add(reject);
      this.machine.runtime.run(() => {
        work(connection)
          .then(resolve, reject)
          .finally(() => this.pending.delete(reject));
      });
    });
  }
}

export class Disconnected extends Error {}

export class SimulatedCluster {
  readonly nodes: Machine[];
  readonly coordinators: Coordinator[];
  /** What each process is given as `--join` when it starts. */
  seeds: readonly string[];
  onFatal: (error: Error) => void;
  private readonly opened = new Map<Machine, DataNode>();
  private readonly zones = new Map<Machine, string>();

  constructor(
    readonly world: World,
    private readonly tuning = {},
    readonly balancing = {},
    addresses = NODES,
  ) {
    this.seeds = addresses;
    this.onFatal = world.fail;
    this.nodes = addresses.map((address) => world.machine(address));
    const coordinators = addresses === NODES ? ['coordinator-1', 'coordinator-2'] : [];
    this.coordinators = coordinators.map((address) => new Coordinator(world.machine(address)));
  }

  get machines(): Machine[] {
    return [...this.nodes, ...this.coordinators.map(({ machine }) => machine)];
  }

  async found(): Promise<void> {
    for (const machine of this.machines) this.start(machine);
    const { rpc: transport, runtime } = this.world.machine('init');
    await foundCluster({ addresses: this.seeds, transport, runtime, logger, waitMs: 10_000 });
    await this.ready();
  }

  ready(): Promise<void> {
    const isReady = () =>
      this.nodes.every((machine) => this.opened.get(machine)?.ready) &&
      this.coordinators.every(({ connection }) => connection?.ready);
    return this.world.until(isReady, 60_000, 'every process to be ready');
  }

  /** As a coordinator that is running last heard. */
  get topology() {
    return this.coordinators.find(({ connection }) => connection)?.connection.link.router.topology;
  }

  /** The partitions of which a running node has a replica. */
  replicasOn(machine: Machine): number[] {
    return (this.opened.get(machine)?.replicas ?? []).map(({ partition }) => partition).sort((a, b) => a - b);
  }

  /** Starts a data node on a new machine, or on one that has been given another's disks. */
  addNode(address: string, zone = ''): Machine {
    const machine = this.world.machine(address);
    this.nodes.push(machine);
    this.zones.set(machine, zone);
    this.start(machine);
    return machine;
  }

  /** Switches a data node's machine off for good. */
  dropNode(machine: Machine): void {
    this.crash(machine);
    this.nodes.splice(this.nodes.indexOf(machine), 1);
  }

  decommission(node: string): Promise<number> {
    const { rpc: transport, runtime } = this.world.machine('init');
    const join = this.nodes.map(({ address }) => address);
    return decommission({ node, join, transport, runtime, onProgress() {} });
  }

  /** Stops a data node as SIGTERM does, and starts it again after `downMs`. */
  async restart(machine: Machine, downMs: number): Promise<void> {
    await this.opened.get(machine)!.close();
    this.bounce(machine, downMs);
    await this.world.run(downMs);
  }

  crash(machine: Machine): void {
    this.coordinatorOn(machine)?.crash();
    machine.crash();
    this.opened.delete(machine);
  }

  /** Crashes the machine, and starts it again after `downMs`. */
  bounce(machine: Machine, downMs: number): void {
    if (!machine.up) return;
    this.crash(machine);
    this.world.after(downMs, () => {
      if (!this.machines.includes(machine)) return;
      machine.restart();
      this.start(machine);
    });
  }

  private coordinatorOn(machine: Machine): Coordinator | undefined {
    return this.coordinators.find((coordinator) => coordinator.machine === machine);
  }

  private start(machine: Machine): void {
    (this.coordinatorOn(machine)?.start(this.seeds) ?? this.startNode(machine)).catch(this.world.fail);
  }

  private async startNode(machine: Machine): Promise<void> {
    const node = await DataNode.open({
      address: machine.address,
      join: this.seeds,
      zone: this.zones.get(machine),
      transport: machine.rpc,
      endpoint: machine.rpc,
      runtime: machine.runtime,
      logger,
      logDisk: machine.disk('log'),
      stateDisk: machine.disk('state'),
      vectors: createVectorService({ directory: NO_CHECKPOINTS, logger }),
      tuning: this.tuning,
      balancing: this.balancing,
      onFatal: (error) => this.onFatal(error),
    });
    this.opened.set(machine, node);
  }
}
