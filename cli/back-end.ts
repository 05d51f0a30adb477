/** The side of a process that stores data. */
import { DataNode, type DataNodeOptions } from '../datanode/node.js';
import { type DataDirectory, openDataDirectory } from '../datanode/storage/data-directory.js';
import { createVectorService } from '../datanode/vector/index.js';
import { MemoryBudget } from '../datanode/vector/memory-budget.js';
import { systemRuntime } from '../shared/runtime/runtime.js';
import { checkRole, type Role, recordRole } from './directory-role.js';
import { defaultMemoryMib, type MemoryOptions, MIB } from './memory.js';
import type { Host } from './service.js';

export async function openDirectory(path: string, role: Role, { resources }: Host): Promise<DataDirectory> {
  checkRole(path, role);
  const directory = resources.add(await openDataDirectory(path));
  recordRole(path, role);
  return directory;
}

export async function openNode(
  { logDisk, stateDisk, vectorDirectory }: DataDirectory,
  {
    memoryMib,
    ...options
  }: Pick<DataNodeOptions, 'address' | 'join' | 'transport' | 'endpoint' | 'zone' | 'tuning' | 'balancing'> &
    MemoryOptions,
  { logger, resources, onFatal }: Host,
): Promise<DataNode> {
  const memory = new MemoryBudget((memoryMib ?? defaultMemoryMib()) * MIB);
  const vectors = resources.add(createVectorService({ directory: vectorDirectory, logger, memory }));
  return resources.add(
    await DataNode.open({ ...options, runtime: systemRuntime, logger, logDisk, stateDisk, vectors, onFatal }),
  );
}
