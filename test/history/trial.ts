/** Runs every workload at once on real processes, through a series of faults, and checks what the clients saw. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { startCluster, type TestCluster } from '../support/servers.js';
import { Bank } from './bank.js';
import { Branches } from './branches.js';
import type { Chance } from './chance.js';
import { Client } from './client.js';
import { ListAppend } from './list-append.js';
import type { Fault } from './nemesis.js';
import { Network } from './network.js';
import { RisingIds } from './rising-ids.js';
import type { Workload } from './workload.js';

const POLL_MS = 100;
/** Only keeps a broken build from hanging. A slow machine takes longer, and does as much. */
const STALL_MS = 120_000;
const SUCCESSES_PER_STEP = 3;

export interface TrialOptions {
  readonly faults: Iterable<Fault> | AsyncIterable<Fault>;
  /** Beside those that every trial runs. */
  readonly moreWorkloads?: readonly Workload[];
  /** How long the next fault lasts, at the least. */
  holdMs(): number;
  readonly chance: Chance;
  report(line: string): void;
  /** Ends the trial before the next fault. */
  readonly signal?: AbortSignal;
}

export function withoutLoggedErrors(cluster: TestCluster, body: () => Promise<void>): Promise<void> {
  return cluster.showingLogs(async () => {
    await body();
    assert.ok(!cluster.logs().includes('"level":50'), 'a server logged an error');
  });
}

/** Runs `body` on three data nodes behind proxies, and two coordinators. No process may log an error. */
export async function withFaultyCluster(body: (cluster: TestCluster, network: Network) => Promise<void>) {
  const network = new Network();
  let cluster: TestCluster | undefined;
  try {
    cluster = await startCluster({ coordinators: 2, advertise: network.proxy });
    network.processes = cluster.processes;
    await withoutLoggedErrors(cluster, () => body(cluster, network));
  } finally {
    network.close();
    await cluster?.stop();
  }
}

/** `missing` names what is still awaited. A client's failure ends the wait at once. */
async function waitFor(clients: readonly Client[], missing: () => readonly { name: string }[]): Promise<void> {
  for (const startMs = performance.now(); ; await sleep(POLL_MS)) {
    for (const { name, failure } of clients) if (failure) throw new Error(`${name} failed`, { cause: failure });
    const names = missing().map(({ name }) => name);
    if (names.length === 0) return;
    assert.ok(performance.now() - startMs < STALL_MS, `stalled: ${names.join(', ')}`);
  }
}

/** Returns the seconds until every client has had a few more successes. */
async function progress(clients: readonly Client[]): Promise<string> {
  const startMs = performance.now();
  const goals = clients.map(({ successes }) => successes + SUCCESSES_PER_STEP);
  await waitFor(clients, () => clients.filter(({ successes }, index) => successes < goals[index]));
  return `${((performance.now() - startMs) / 1000).toFixed(1)} s`;
}

async function endure(
  fault: Fault,
  clients: readonly Client[],
  { holdMs, report, signal }: TrialOptions,
): Promise<void> {
  signal?.throwIfAborted();
  report(fault.description);
  await fault.inject();
  try {
    const [during] = await Promise.all([fault.isTolerated && progress(clients), sleep(holdMs())]);
    if (during) report(`  every client went on within ${during}`);
  } finally {
    await fault.heal();
  }
  report(`  healed, and every client went on within ${await progress(clients)}`);
}

export async function runTrial(cluster: TestCluster, options: TrialOptions): Promise<void> {
  const branches = new Branches();
  const lists = [new ListAppend('SERIALIZABLE', branches), new ListAppend('REPEATABLE READ', branches)];
  const workloads = [branches, ...lists, new Bank(), new RisingIds(), ...(options.moreWorkloads ?? [])];
  const founder = await cluster.connect();
  for (const workload of workloads) await workload.create(founder);
  await founder.end();

  const clients = cluster.coordinators.flatMap((coordinator, index) =>
    workloads.flatMap(({ name, jobs }) =>
      jobs.map((job) => new Client(cluster, index, options.chance.fork(), `${name} on ${coordinator.name}`, job)),
    ),
  );
  const running = new Set(clients);
  try {
    await progress(clients);
    for await (const fault of options.faults) await endure(fault, clients, options);
    await waitFor(clients, () => workloads.filter((workload) => !workload.hasEnough()));
  } finally {
    for (const client of clients) void client.stop().then(() => running.delete(client));
  }
  await waitFor(clients, () => [...running]);

  const inspector = await cluster.connect({ rowsAsArray: true });
  for (const workload of workloads) options.report(`${workload.name}: ${await workload.verify(inspector)}`);
  await inspector.end();
}
