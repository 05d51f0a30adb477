/** The side of a process that stores data. */
import { dataNodeMetrics } from '../datanode/metrics.js';
import { DataNode, type DataNodeOptions } from '../datanode/node.js';
import { type DataDirectory, openDataDirectory } from '../datanode/storage/data-directory.js';
import { createVectorService } from '../datanode/vector/index.js';
import { MemoryBudget } from '../datanode/vector/memory-budget.js';
import type { Metric } from '../shared/metrics/instruments.js';
import { systemRuntime } from '../shared/runtime/runtime.js';
import { checkRole, type Role, recordRole } from './directory-role.js';
import { defaultMemoryMib, type MemoryOptions, MIB } from './memory.js';
import type { Host } from './service.js';

type NodeOptions = Pick<
  DataNodeOptions,
  'address' | 'join' | 'transport' | 'endpoint' | 'zone' | 'tuning' | 'balancing'
>;

/** It can be asked about before its node is open, since HTTP answers from the start. */
export class StoringSide {
  readonly metrics: readonly Metric[];
  private readonly memory: MemoryBudget;
  private node: DataNode | undefined;

  constructor(
    { memoryMib = defaultMemoryMib() }: MemoryOptions,
    private readonly host: Host,
  ) {
    this.memory = new MemoryBudget(memoryMib * MIB);
    this.metrics = dataNodeMetrics(() => this.node?.replicas ?? [], this.memory);
  }

  get isReady(): boolean {
    return this.node?.ready ?? false;
  }

  async openDirectory(path: string, role: Role): Promise<DataDirectory> {
    checkRole(path, role);
    const directory = this.host.resources.add(await openDataDirectory(path));
    recordRole(path, role);
    return directory;
  }

  async openNode({ logDisk, stateDisk, vectorDirectory }: DataDirectory, options: NodeOptions): Promise<void> {
    const { logger, resources, onFatal } = this.host;
    const vectors = resources.add(createVectorService({ directory: vectorDirectory, logger, memory: this.memory }));
    this.node = resources.add(
      await DataNode.open({ ...options, runtime: systemRuntime, logger, logDisk, stateDisk, vectors, onFatal }),
    );
  }
}
