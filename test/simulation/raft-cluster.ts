import assert from 'node:assert/strict';
import { NotLeaderError, type RaftGroup, RaftHost, type RaftTuning } from '../../datanode/raft/index.js';
import { silentLogger } from '../../shared/runtime/logger.js';
import type { Machine } from './machine.js';
import { History, Ledger } from './raft-ledger.js';
import type { World } from './world.js';

export interface Member {
  readonly node: RaftNode;
  readonly group: RaftGroup<number>;
  readonly ledger: Ledger;
  readonly history: History;
}

/** The production Raft host on a simulated machine, with a replica of every group. */
export class RaftNode {
  readonly machine: Machine;
  clusterId = 'simulated';
  onFatal: (error: Error) => void;
  host!: RaftHost;
  /** By group id. Empty while the node is down. */
  members: Member[] = [];

  constructor(
    private readonly cluster: RaftCluster,
    readonly id: number,
  ) {
    this.machine = cluster.world.machine(`node${id}`);
    this.onFatal = cluster.world.fail;
  }

  crash(): void {
    this.machine.crash();
    this.members = [];
  }

  async start(): Promise<void> {
    const { machine, cluster } = this;
    this.crash();
    machine.restart();
    const { runtime, rpc } = machine;
    const host = new RaftHost({
      clusterId: this.clusterId,
      nodeId: this.id,
      disk: machine.disk('log'),
      transport: rpc,
      endpoint: rpc,
      runtime,
      logger: silentLogger,
      tuning: cluster.tuning,
      addressOf: (nodeId) => `node${nodeId}`,
      onFatal: (error) => this.onFatal(error),
    });
    this.host = host;
    const voters = cluster.nodes.map((node) => node.id);
    await Promise.all(cluster.histories.map((_, groupId) => host.createGroup(groupId, voters)));
    this.members = cluster.histories.map((history, groupId) => {
      const ledger = new Ledger(`ledger${groupId}`, machine.disk('state'), runtime, history);
      return { node: this, group: host.openGroup(groupId, ledger), ledger, history };
    });
  }
}

/** Nodes, and clients that check every answer that they get. */
export class RaftCluster {
  readonly nodes: RaftNode[];
  readonly histories: History[];
  reads = 0;
  private commands = 0;
  private readonly refused: { readonly history: History; readonly command: Buffer }[] = [];

  constructor(
    readonly world: World,
    nodeCount: number,
    groupCount = 1,
    readonly tuning: Partial<RaftTuning> = {},
  ) {
    this.nodes = Array.from({ length: nodeCount }, (_, i) => new RaftNode(this, i + 1));
    this.histories = Array.from({ length: groupCount }, () => new History());
  }

  get members(): Member[] {
    return this.nodes.flatMap((node) => node.members);
  }

  /** Starts the nodes that are down. */
  async start(): Promise<void> {
    await Promise.all(this.nodes.filter((node) => node.members.length === 0).map((node) => node.start()));
  }

  /** Waits for group 0 to be led by someone other than `former`. */
  async leader(limitMs = 5000, former?: Member): Promise<Member> {
    const find = () => this.nodes.map((node) => node.members[0]).find((m) => m?.ledger.isLeading && m !== former);
    await this.world.until(() => find() !== undefined, limitMs, 'a leader');
    return find()!;
  }

  /** Resolves with whether the write was acknowledged. */
  async write({ group, history }: Member, paddingBytes = 0): Promise<boolean> {
    const command = Buffer.from(`${++this.commands}${' '.repeat(paddingBytes)}`);
    const earlier = history.acknowledged;
    try {
      const index = await group.propose(command);
      assert.equal(history.placeOf(command), index, 'a proposer gets the result of its own command');
      assert.ok(index > earlier, 'a write follows those acknowledged before it began');
      history.acknowledged = Math.max(history.acknowledged, index);
      return true;
    } catch (error) {
      if (!(error instanceof NotLeaderError)) throw error;
      if (!error.proposed) this.refused.push({ history, command });
      return false;
    }
  }

  /** Resolves with whether the read was served. */
  async read({ group, ledger, history }: Member): Promise<boolean> {
    // Stronger than the acknowledged writes: nothing that any replica has shown may be missing.
    const earlier = history.lastIndex;
    try {
      await group.readBarrier();
    } catch (error) {
      if (error instanceof NotLeaderError) return false;
      throw error;
    }
    assert.ok(ledger.state.index >= earlier, `a read saw entry ${ledger.state.index} after ${earlier} was applied`);
    this.reads++;
    return true;
  }

  /** Every group must take a new write, and every replica must come to hold all that was ever applied. */
  async expectRecovery(limitMs: number): Promise<void> {
    const { world } = this;
    const deadline = world.now + limitMs;
    for (const history of this.histories) {
      for (let isWritten = false; !isWritten; await world.run(20)) {
        assert.ok(world.now < deadline, 'a group takes writes again');
        const leader = this.members.find((member) => member.history === history && member.ledger.isLeading);
        isWritten = leader !== undefined && (await world.settle(this.write(leader), limitMs));
      }
    }
    const haveCaughtUp = () => this.members.every(({ ledger, history }) => ledger.state.index === history.lastIndex);
    await world.until(haveCaughtUp, limitMs, 'every replica to catch up');
    for (const { history, command } of this.refused) {
      assert.equal(history.placeOf(command), undefined, 'a command refused as not proposed is never applied');
    }
  }
}
