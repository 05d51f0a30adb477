/** Each process's share of the rows, and its CPU time for one statement. */
import type { Connection } from 'mariadb';
import { Layout } from '../../support/layout.js';
import { cpuMs } from '../../support/proc.js';
import type { ServerProcess } from '../../support/server-process.js';
import type { TestCluster } from '../../support/servers.js';
import { startTable, whole } from '../report.js';
import type { Items } from './items.js';
import { metaLeaderAmong } from './meta-leader.js';
import type { Costs } from './projection.js';

export interface Load {
  readonly seconds: number;
  readonly clients: number;
  readonly signal: AbortSignal;
}

type Statement = (client: Connection) => Promise<unknown>;

/** The CPU milliseconds that each process has used since this was called. */
export function startCpuWatch(processes: readonly ServerProcess[]): () => Map<ServerProcess, number> {
  const before = processes.map(({ pid }) => cpuMs(pid));
  return () => new Map(processes.map((process, index) => [process, cpuMs(process.pid) - before[index]]));
}

/** Returns how many statements ran. Each client sends its next when it has the answer to the last. */
async function repeat(
  statement: Statement,
  clients: readonly Connection[],
  { seconds, signal }: Load,
): Promise<number> {
  const endMs = performance.now() + 1000 * seconds;
  let count = 0;
  const run = async (client: Connection) => {
    for (; performance.now() < endMs; count++) {
      signal.throwIfAborted();
      await statement(client);
    }
  };
  await Promise.all(clients.map(run));
  return count;
}

export async function reportCosts(cluster: TestCluster, items: Items, load: Load): Promise<Costs> {
  const { dataNodes, coordinators, processes } = cluster;
  const clients = await Promise.all(Array.from({ length: load.clients }, () => cluster.connect()));
  const atRest = () => Layout.atRest(clients[0], dataNodes);
  const layout = await atRest();

  /** The first turn warms the compilers. Linking comes after an insert's answer, and is waited for. */
  const microseconds = async (statement: Statement, senders = clients) => {
    await repeat(statement, senders, load);
    await atRest();
    const readCpu = startCpuWatch(processes);
    const count = await repeat(statement, senders, load);
    await atRest();
    const used = readCpu();
    return (some: readonly ServerProcess[]) =>
      (1000 * some.reduce((sum, process) => sum + used.get(process), 0)) / count;
  };
  const costs = [
    await microseconds(items.search),
    await microseconds(items.searchNothing),
    await microseconds(items.insert),
    // One client, so that no two timestamps share a request.
    await microseconds(items.takeTimestamp, [clients[0]]),
  ];
  await clients[0].query('COMMIT');

  const rowsOn = (nodes: readonly ServerProcess[], mustLead: boolean) =>
    nodes
      .flatMap((node) => layout.on(node))
      .reduce((sum, { rows, isLeader }) => sum + (isLeader || !mustLead ? rows : 0), 0);
  const shares = (nodes: readonly ServerProcess[]) =>
    [false, true].map((mustLead) => `${((100 * rowsOn(nodes, mustLead)) / rowsOn(dataNodes, true)).toFixed(1)}%`);
  const cpu = (some: readonly ServerProcess[]) => costs.map((cost) => whole(cost(some)));

  const metaLeader = await metaLeaderAmong(dataNodes);
  const columns = { process: 22, 'rows held': 11, led: 8, search: 9, 'empty search': 14, insert: 9, timestamp: 11 };
  const print = startTable(`Data nodes: ${dataNodes.length}. CPU time is in µs for each statement.`, columns);
  for (const node of dataNodes) {
    print(node === metaLeader ? `${node.name}, meta leader` : node.name, ...shares([node]), ...cpu([node]));
  }
  print('all data nodes', ...shares(dataNodes), ...cpu(dataNodes));
  print('coordinator', '', '', ...cpu(coordinators));

  const [search, , insert, timestamp] = costs;
  return {
    nodes: dataNodes.length,
    searchOnNodes: search(dataNodes),
    searchOnCoordinator: search(coordinators),
    insertOnNodes: insert(dataNodes),
    timestampOnLeader: timestamp([metaLeader]),
  };
}
