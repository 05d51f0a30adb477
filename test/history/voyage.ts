/** A cluster's way from three data nodes to five and back, with faults aimed at its moves and splits. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection } from 'mariadb';
import { rookery } from '../support/command.js';
import { Layout } from '../support/layout.js';
import type { ServerProcess } from '../support/server-process.js';
import type { TestCluster } from '../support/servers.js';
import type { Ballast } from './ballast.js';
import type { Chance } from './chance.js';
import { isRefusal } from './client.js';
import { type Fault, kill } from './nemesis.js';
import type { OneWayCuts } from './one-way.js';

/** The other workloads stay below this, so four nodes need six partitions, and any more come from the ballast. */
export const SPLIT_MIB = 2;
const BALLAST_MIB = 15;
const PARTITIONS_WITH_BALLAST = 12;
/** After this many in one stage the cluster is left in peace, and has to finish it. */
const FAULTS_PER_STAGE = 8;
const STUCK_MS = 180_000;
const STEP_WAIT_MS = 4000;
const STEP_LOOK_MS = 10;
const LAYOUT_LOOK_MS = 250;
/** What data nodes log in the middle of a move or a split. */
const STEPS = /sending a snapshot|installed a snapshot|moving a partition|split a partition|opened a replica/g;

export interface VoyageOptions {
  readonly cluster: TestCluster;
  readonly cuts: OneWayCuts;
  readonly ballast: Ballast;
  readonly chance: Chance;
  readonly signal: AbortSignal;
  report(line: string): void;
}

export class Voyage {
  /** The data nodes that have not left. */
  private readonly members: ServerProcess[];
  private observer: Connection;
  private upcoming: (() => Fault)[] = [];

  constructor(private readonly options: VoyageOptions) {
    this.members = [...options.cluster.dataNodes];
  }

  /** Changes the cluster as it goes. Each fault must be healed before the next is asked for. */
  async *faults(): AsyncGenerator<Fault> {
    const { cluster, ballast, chance } = this.options;
    for (let added = 0; added < 2; added++) {
      this.members.push(await cluster.addDataNode());
      yield* this.stage(`${this.members.at(-1).name} joins`, (layout) => layout.isEvenOver(this.members));
    }

    ballast.growTo(BALLAST_MIB);
    yield* this.stage(
      `${BALLAST_MIB} MiB are added, and partitions split at ${SPLIT_MIB} MiB`,
      (layout) => layout.partitions.length >= PARTITIONS_WITH_BALLAST && layout.isEvenOver(this.members),
    );

    for (const node of chance.shuffled(this.members).slice(0, 2)) yield* this.decommission(node);
  }

  private async *decommission(node: ServerProcess): AsyncGenerator<Fault> {
    const { cluster, report } = this.options;
    const staying = this.members.filter((member) => member !== node);
    const seeds = this.members.map(({ address }) => address).join();
    const command = ['decommission', '--log-level', 'error', '--join', seeds, node.address];
    let isAsking = true;
    let hasLeft = false;
    // A fault can make the command fail or refuse, and an operator would then run it again.
    const asking = (async () => {
      for (let complaint = ''; isAsking && !hasLeft; await sleep(LAYOUT_LOOK_MS)) {
        const { code, stderr } = await rookery(command, cluster.env);
        hasLeft = code === 0;
        if (stderr && stderr !== complaint) report(`  ${stderr.trim()}`);
        complaint = stderr;
      }
    })();
    try {
      yield* this.stage(`${node.name} is decommissioned`, (layout) => hasLeft && layout.isEvenOver(staying));
    } finally {
      isAsking = false;
    }
    await asking;
    await node.kill();
    this.members.splice(this.members.indexOf(node), 1);
  }

  /** Gives faults for as long as the stage is under way. */
  private async *stage(title: string, isOver: (layout: Layout) => boolean): AsyncGenerator<Fault> {
    const { report, signal } = this.options;
    report(`\n${title}`);
    let deadlineMs = Infinity;
    for (let faults = 0; ; ) {
      signal.throwIfAborted();
      const layout = await this.readLayout();
      if (layout && isOver(layout)) return report(`At rest after ${faults} faults:\n${layout}`);
      if (faults < FAULTS_PER_STAGE) {
        await this.untilNextStep();
        yield this.nextFault();
        faults++;
        deadlineMs = performance.now() + STUCK_MS;
      } else {
        assert.ok(performance.now() < deadlineMs, `The balancer is stuck, though the faults have ended:\n${layout}`);
        await sleep(LAYOUT_LOOK_MS);
      }
    }
  }

  /** Undefined while the cluster cannot tell. */
  private async readLayout(): Promise<Layout | undefined> {
    if (!this.observer?.isValid()) this.observer = await this.options.cluster.connect();
    return Layout.read(this.observer).catch((error) => (isRefusal(error) ? undefined : Promise.reject(error)));
  }

  /** Lets the cluster take a few steps, so that the next fault lands between two of them. */
  private async untilNextStep(): Promise<void> {
    const count = () => this.members.reduce((sum, { log }) => sum + (log.match(STEPS)?.length ?? 0), 0);
    const goal = count() + this.options.chance.integer(1, 6);
    const deadlineMs = performance.now() + STEP_WAIT_MS;
    while (count() < goal && performance.now() < deadlineMs) await sleep(STEP_LOOK_MS);
  }

  /** Every kind comes once before any comes again. */
  private nextFault(): Fault {
    const { cluster, cuts, chance } = this.options;
    const { members } = this;
    const { coordinators } = cluster;
    if (this.upcoming.length === 0) {
      this.upcoming = chance.shuffled([
        () => kill(cluster, [chance.pick(members)]),
        () => kill(cluster, chance.shuffled([...members, ...coordinators]).slice(0, chance.integer(2, 4))),
        () => cuts.around(chance.pick(members), members, coordinators),
        () => cuts.around(chance.pick(members), members, coordinators),
        () => cuts.among(members, coordinators),
      ]);
    }
    return this.upcoming.pop()();
  }
}
