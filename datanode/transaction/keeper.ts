import { Insistence } from '../../proto/partition.js';
import { ABANDONED_MS, META_PARTITION } from '../../shared/cluster/contract.js';
import { metaMethods } from '../../shared/cluster/methods.js';
import { PERIODIC } from '../../shared/cluster/router.js';
import { errors } from '../../shared/errors/index.js';
import { every } from '../../shared/runtime/runtime.js';
import type { Committer } from './committer.js';
import { resolveInDoubt } from './in-doubt.js';
import type { Leadership, Surroundings } from './leadership.js';
import type { Transactions } from './transactions.js';

/** Idleness is counted in ticks, not read from a clock, so a leader that was paused blames no one for the silence. */
const TICK_MS = 125;
const ABANDONED_TICKS = ABANDONED_MS / TICK_MS;
const IN_DOUBT_TICKS = 4;
const TIDY_TICKS = 8;
/** A shorter wait is unlikely to be part of a deadlock across partitions, and is not worth a report. */
const SUSPECT_WAIT_MS = 50;

/** A leader's periodic chores. Each is made again on a later tick, so a failure needs no handling. */
export class Keeper {
  readonly stop: () => void;
  private ticks = 0;
  private readonly busy = new Set<string>();
  private hasReportedWaits = false;
  private tidiedIndex = 0;

  constructor(
    private readonly leadership: Leadership,
    private readonly transactions: Transactions,
    private readonly committer: Committer,
    private readonly node: Surroundings,
  ) {
    this.stop = every(node.runtime, TICK_MS, () => this.tick());
  }

  private tick(): void {
    const inDoubt: number[] = [];
    for (const transaction of this.transactions.byId.values()) {
      const idleTicks = ++transaction.idleTicks;
      if (transaction.state === 'open' && idleTicks > ABANDONED_TICKS) this.transactions.end(transaction);
      if (transaction.state === 'prepared' && idleTicks % IN_DOUBT_TICKS === 0) inDoubt.push(transaction.id);
    }
    if (inDoubt.length > 0) {
      const { leadership, committer, node } = this;
      this.chore('in doubt', () => resolveInDoubt(leadership, committer, node, inDoubt, Insistence.IF_ABANDONED));
    }
    if (this.node.router.map.partitions.length > 1) this.chore('waits', () => this.reportWaits());
    if (++this.ticks % TIDY_TICKS === 0) this.chore('tidy', () => this.tidy());
  }

  private chore(name: string, work: () => Promise<void>): void {
    if (this.busy.has(name)) return;
    this.busy.add(name);
    const finish = () => this.busy.delete(name);
    work().then(finish, finish);
  }

  /** Only the meta leader can see a cycle that runs through several partitions. */
  private async reportWaits(): Promise<void> {
    const all = this.transactions.waits.all();
    const waits = all.some(({ waitedMs }) => waitedMs >= SUSPECT_WAIT_MS) ? all : [];
    if (waits.length === 0 && !this.hasReportedWaits) return;
    this.hasReportedWaits = waits.length > 0;
    const request = { partition: this.leadership.partition, waits };
    const { victims } = await this.node.router.callLeader(META_PARTITION, metaMethods.waits, request, PERIODIC);
    for (const victim of victims) this.transactions.waits.wake(victim, errors.deadlock());
  }

  /** An idle partition writes nothing: the horizon moves only while something lies above it. */
  private async tidy(): Promise<void> {
    const { progress } = this.leadership.ledger.store;
    const horizon = this.node.horizon();
    const settled = this.committer.settle(horizon);
    const hasGarbage = progress.lastCommitTs > progress.horizon || progress.appliedIndex > this.tidiedIndex;
    if (settled.length === 0 && !(hasGarbage && horizon > progress.horizon)) return;
    await this.leadership.propose({ tidy: { horizon, settled, discarded: [] } });
    this.tidiedIndex = progress.appliedIndex;
  }
}
