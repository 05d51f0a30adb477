/**
 * Carries out the meta group's orders (datanode/meta/balancer.ts) for the partitions that this node leads.
 *
 * A move from C to D takes three log entries, and the group can lose any one node at each of them:
 *
 *     voters A B C, learner D   ─ snapshot, catch up ─   voters A B D and A B C   ─   voters A B D
 *
 * Nothing is remembered between steps: each is chosen from the placement and the group's membership as they stand. So
 * any leader goes on where the last one stopped.
 */

import type { Fitness, LeaderReport, Placement } from '../../proto/meta.js';
import { nodeMethods } from '../../shared/cluster/methods.js';
import { middleOf, sameNodes } from '../../shared/cluster/placement.js';
import { QUICK } from '../../shared/cluster/router.js';
import type { Transport } from '../../shared/rpc/transport.js';
import type { Logger } from '../../shared/runtime/logger.js';
import { sleep } from '../../shared/runtime/runtime.js';
import { meters } from '../meters.js';
import type { Surroundings } from '../transaction/leadership.js';
import type { Replica } from '../transaction/replica.js';
import type { Hosting } from './hosting.js';

/** A follower that lacks no more entries than this catches up in a moment. */
const CLOSE_ENTRIES = 512;
/** An attempt to pass the lead on holds clients up, so one that fails is not soon made again. */
const COOLING_MS = 2000;
const LOOK_MS = 50;

export class Steward {
  private readonly busy = new Set<Replica>();
  private isDraining = false;

  /** `onNews` asks for the next heartbeat to be sent now. */
  constructor(
    private readonly hosting: Hosting,
    private readonly node: Surroundings,
    private readonly transport: Transport,
    private readonly logger: Logger,
    private readonly onNews: () => void,
  ) {}

  reports(): LeaderReport[] {
    return this.led().map((replica) => {
      const { epoch, voters } = replica.raft.membership;
      const { partition, bytes, split } = replica;
      const heirs = { heirsVoters: split?.voters ?? [], heirsBytes: split?.bytes ?? [] };
      return { partition, bytes, epoch, voters: isSettled(replica) ? voters : [], ...heirs };
    });
  }

  tick(): void {
    for (const placement of this.node.router.topology.placements) {
      const replica = this.hosting.replicas.get(placement.partition);
      if (!replica) continue;
      replica.catchUp();
      if (placement.heirs.length > 0 && !this.isDraining) replica.prepareSplit(placement.heirs, middleOf(placement));
      if (replica.office.leadsGroup && !this.isDraining) this.occupy(replica, () => this.step(replica, placement));
    }
  }

  /**
   * Passes on the lead of every group that has another voter to take it. Transactions that are too large to go along
   * get `patienceMs` to finish. Returns whether any group has a new leader.
   */
  async drain(patienceMs: number): Promise<boolean> {
    const { runtime } = this.node;
    const deadline = runtime.now() + patienceMs;
    const stranded = new Set<Replica>();
    let hasPassed = false;
    this.isDraining = true;
    for (let mustGo = false; !mustGo; await sleep(runtime, LOOK_MS)) {
      const led = this.led().filter((replica) => !stranded.has(replica) && replica.raft.membership.voters.length > 1);
      if (led.length === 0) break;
      mustGo = runtime.now() > deadline;
      const passOn = async (replica: Replica) => {
        const { voters } = replica.raft.membership;
        const successor = await this.successorAmong(voters, replica, false);
        if (successor !== undefined) hasPassed = (await replica.office.handOver(successor, mustGo)) || hasPassed;
        else if ((await this.askFitness(this.others(voters), replica)).size === 0) stranded.add(replica);
      };
      await Promise.all(led.filter((replica) => !this.busy.has(replica)).map(passOn));
    }
    return hasPassed;
  }

  private led(): Replica[] {
    return [...this.hosting.replicas.values()].filter(({ office }) => office.leadsGroup);
  }

  private occupy(replica: Replica, work: () => Promise<void> | undefined): void {
    const working = this.busy.has(replica) ? undefined : work();
    if (!working) return;
    this.busy.add(replica);
    working.then(() => this.busy.delete(replica), this.node.onFatal);
  }

  /** Undefined if there is nothing to wait for. */
  private step(replica: Replica, placement: Placement): Promise<void> | undefined {
    const { raft } = replica;
    const { voters, outgoing, learners, epoch } = raft.membership;
    if (raft.latestMembership !== raft.membership) return undefined;
    if (outgoing.length > 0) {
      if (!voters.includes(this.hosting.nodeId)) return this.handOver(replica, voters, false);
      raft.changeMembership({ voters, outgoing: [], learners, epoch });
      return undefined;
    }
    if (placement.epoch < epoch) return undefined;
    const isSplitting = placement.heirs.length > 0 && placement.retiredTs === 0;
    if (isSplitting && replica.hasSplit) this.onNews();
    if (placement.wanted.length > 0) return this.move(replica, placement);
    if (isSplitting && !replica.hasSplit) return this.split(replica, placement);
    const { leader } = placement;
    return leader === 0 || leader === this.hosting.nodeId ? undefined : this.handOver(replica, [leader], true);
  }

  private async move(replica: Replica, { wanted, epoch }: Placement): Promise<void> {
    const { raft, partition } = replica;
    const { membership } = raft;
    const { voters } = membership;
    const learners = wanted.filter((id) => !voters.includes(id));
    if (membership.epoch < epoch || !sameNodes(learners, membership.learners)) {
      return raft.changeMembership({ voters, outgoing: [], learners, epoch });
    }
    if (sameNodes(voters, wanted)) return this.onNews();

    if (!learners.every((id) => raft.lagOf(id) <= CLOSE_ENTRIES)) return;
    const fitness = await this.askFitness(learners, replica);
    if (!learners.every((id) => fitness.get(id)?.isCaughtUp) || raft.membership !== membership) return;
    // A leader that is to leave goes first, if it can, so that the joint step never waits for it.
    const staying = voters.filter((id) => wanted.includes(id) && raft.lagOf(id) <= CLOSE_ENTRIES);
    if (!wanted.includes(this.hosting.nodeId) && staying.length > 0) return this.handOver(replica, staying, false);
    this.logger.info({ partition, from: voters, to: wanted }, 'moving a partition');
    raft.changeMembership({ voters: wanted, outgoing: voters, learners: [], epoch });
  }

  private async split(replica: Replica, placement: Placement): Promise<void> {
    const { raft, office, partition } = replica;
    const { membership } = raft;
    if (!replica.hasHeirs || !isSettled(replica)) return;
    const others = this.others(membership.voters);
    const answers = [...(await this.askFitness(others, replica)).values()];
    const isQuorumReady = answers.every(({ hasHeirs }) => hasHeirs) && 2 * answers.length >= others.length;
    if (!isQuorumReady || raft.latestMembership !== membership || replica.hasSplit) return;
    // The first voter of a new group is the first to stand for election.
    const voters = [this.hosting.nodeId, ...others];
    await office.split({ heirs: placement.heirs, middle: middleOf(placement), voters, bytes: replica.heirsBytes });
    if (!replica.hasSplit) return sleep(this.node.runtime, COOLING_MS);
    meters.splits.add();
    this.logger.info({ partition, heirs: placement.heirs }, 'split a partition');
    this.onNews();
  }

  private async handOver(replica: Replica, candidates: readonly number[], mustBeCaughtUp: boolean): Promise<void> {
    const successor = await this.successorAmong(candidates, replica, mustBeCaughtUp);
    if (successor === undefined || (await replica.office.handOver(successor))) return;
    await sleep(this.node.runtime, COOLING_MS);
  }

  /** The placement's own choice comes first, and then any that is caught up. */
  private async successorAmong(
    candidates: readonly number[],
    replica: Replica,
    mustBeCaughtUp: boolean,
  ): Promise<number | undefined> {
    const { raft, partition } = replica;
    const close = this.others(candidates).filter(
      (id) => raft.membership.voters.includes(id) && raft.lagOf(id) <= CLOSE_ENTRIES,
    );
    const fitness = await this.askFitness(close, replica);
    const caughtUp = close.filter((id) => fitness.get(id)?.isCaughtUp);
    const chosen = this.node.router.topology.placements.find((placement) => placement.partition === partition)?.leader;
    const fallback = mustBeCaughtUp ? undefined : close.find((id) => fitness.has(id));
    return caughtUp.find((id) => id === chosen) ?? caughtUp[partition % caughtUp.length] ?? fallback;
  }

  private others(nodes: readonly number[]): number[] {
    return nodes.filter((id) => id !== this.hosting.nodeId);
  }

  /** Leaves out the nodes that are stopping, or do not answer. */
  private async askFitness(nodes: readonly number[], { partition }: Replica): Promise<Map<number, Fitness>> {
    const fitness = new Map<number, Fitness>();
    const ask = async (node: number) => {
      const address = this.node.router.addresses.addressOf(node);
      if (address)
        fitness.set(node, await this.transport.call(address, nodeMethods.fitness, { node, partition }, QUICK));
    };
    await Promise.allSettled(nodes.map(ask));
    return fitness;
  }
}

function isSettled({ raft: { membership, latestMembership } }: Replica): boolean {
  return membership === latestMembership && membership.learners.length === 0 && membership.outgoing.length === 0;
}
