/** Work that goes through a whole table, and whose memory should not grow with it. */
import assert from 'node:assert/strict';
import { ROOKERY } from '../support/command.js';
import { eventually, TestCluster } from '../support/servers.js';
import { untilLinked } from './driving.js';
import { MemoryWatch } from './memory.js';
import { runProgram } from './program.js';
import type { BenchServer } from './servers.js';

export interface StreamedTable {
  readonly server: BenchServer;
  readonly tableName: string;
  readonly rowCount: number;
  /** Clauses of ALTER TABLE, which are run one after another. */
  readonly indexBuild: readonly string[];
}

async function scan({ server, tableName, rowCount }: StreamedTable, signal: AbortSignal): Promise<void> {
  const [client] = await server.clients(1);
  let rows = 0;
  for await (const _ of client.queryStream({ sql: `SELECT * FROM ${tableName}`, rowsAsArray: true })) {
    signal.throwIfAborted();
    rows++;
  }
  assert.equal(rows, rowCount);
}

async function dump({ server }: StreamedTable, signal: AbortSignal): Promise<void> {
  const { database, ...login } = server.login;
  const connection = Object.entries(login).map(([name, value]) => `--${name}=${value}`);
  const args = ['--no-defaults', ...connection, '--single-transaction', '--hex-blob', database];
  await runProgram('mariadb-dump', args, signal, 'ignore');
}

async function buildIndex({ server, tableName, indexBuild }: StreamedTable, signal: AbortSignal): Promise<void> {
  const [client] = await server.clients(1);
  for (const clause of indexBuild) await client.query(`ALTER TABLE ${tableName} ${clause}`);
  await untilLinked(client, signal);
}

/** A node joins and another leaves, which is over only when the new one has been sent every partition. */
async function replaceNode(cluster: TestCluster, signal: AbortSignal): Promise<void> {
  const [leaving, seed] = cluster.dataNodes;
  const { address } = await cluster.addDataNode();
  const client = await cluster.connect();
  const member = 'SELECT 1 FROM information_schema.CLUSTER_NODES WHERE ADDRESS = ?';
  await eventually(async () => assert.equal((await client.query(member, [address])).length, 1), 'the new node');
  await runProgram(process.execPath, [ROOKERY, 'decommission', '--join', seed.address, leaving.address], signal);
}

/** The anonymous memory of the server's largest process, in MB: as it is now, and at its peak in each kind of work. */
export async function streamingMegabytes(table: StreamedTable, signal: AbortSignal): Promise<Record<string, number>> {
  const { server } = table;
  const { own } = server;
  const works: Record<string, () => Promise<void>> = {
    'at rest': () => server.settle(),
    'in a scan': () => scan(table, signal),
    'in a dump': () => dump(table, signal),
    'in an index build': () => buildIndex(table, signal),
    ...(own instanceof TestCluster && { 'in a snapshot': () => replaceNode(own, signal) }),
  };
  const peaks: Record<string, number> = {};
  for (const [name, work] of Object.entries(works)) {
    const memory = new MemoryWatch(server.pids);
    await work();
    memory.stop();
    peaks[`memory ${name}, MB`] = memory.peakOfOneBytes / 1e6;
  }
  return peaks;
}
