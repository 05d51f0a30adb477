/**
 * How a replica takes up, and lays down, the lead of its partition.
 *
 * Locks and open transactions live in the leader's memory, and die with it. But a leader that goes in an orderly way,
 * to another replica or because its partition splits, passes them on in its last log entry:
 *
 *     refuse calls ─ finish the commits under way ─ log the open transactions ─ transfer
 *
 * They are good for one leader only, or a later one would bring back what has since been undone. So only a leader whose
 * first entry follows that one directly takes them on. For any other they are lost, as after a crash.
 */
import { type Carried, Command, type Split } from '../../proto/partition.js';
import { META_PARTITION, refusal } from '../../shared/cluster/contract.js';
import { sleep } from '../../shared/runtime/runtime.js';
import { MetaLeader } from '../meta/meta-leader.js';
import { NotLeaderError, type RaftGroup } from '../raft/index.js';
import { Leader } from './leader.js';
import { Leadership, type Surroundings } from './leadership.js';
import type { Ledger } from './ledger.js';

/** How long calls are refused while commits finish, before the attempt is given up. */
const CLOSING_MS = 400;
const LOOK_MS = 2;

export class Office {
  leader: Leader | undefined;
  private meta: MetaLeader | undefined;
  /** Set while Raft says that this replica leads. */
  private term: { readonly ledger: Ledger } | undefined;
  private isClosing = false;
  private bequest: { readonly index: number; readonly transactions: readonly Carried[] } | undefined;

  constructor(
    private readonly partition: number,
    private readonly raft: RaftGroup<number, Command>,
    private readonly node: Surroundings,
  ) {}

  /** Also while it is passing the lead on. */
  get leadsGroup(): boolean {
    return this.term !== undefined;
  }

  leading(): Leader {
    if (!this.leader || this.isClosing) throw this.notLeader();
    return this.leader;
  }

  leadingMeta(): MetaLeader {
    if (!this.meta) throw this.notLeader();
    return this.meta;
  }

  notLeader(): Error {
    return refusal('notLeader', String(this.raft.leaderId));
  }

  /** The entry at `index` leaves these transactions to the next leader. */
  bequeath(index: number, transactions: readonly Carried[]): void {
    this.bequest = { index, transactions };
  }

  /** Frees a bequest that no leader can take any more. */
  onApplied(index: number): void {
    if (this.bequest && index > this.bequest.index + 1) this.bequest = undefined;
  }

  start(ledger: Ledger): void {
    const { bequest } = this;
    this.term = { ledger };
    this.open(bequest?.index === ledger.store.progress.appliedIndex - 1 ? bequest.transactions : []);
  }

  stop(): void {
    this.term = undefined;
    this.close();
  }

  /** Before a clean stop. */
  async resign(): Promise<void> {
    await this.meta?.resign();
  }

  /**
   * Returns whether this replica no longer leads. It declines while it holds a transaction that cannot be passed on,
   * unless it `mustGo`: such a transaction is then lost.
   */
  async handOver(nodeId: number, mustGo = false): Promise<boolean> {
    const { term } = this;
    const transactions = await this.passOn(mustGo, (transactions) => ({ handover: { transactions } }));
    if (transactions) {
      this.raft.transferLeadership(nodeId);
      // This waits out the transfer. It is applied only if that fails, and then takes the bequest back.
      if ((await this.log({ handover: { transactions: [] } })) && this.term === term) this.open(transactions);
    }
    return this.term !== term;
  }

  /** Declines as `handOver` does. */
  async split(split: Omit<Split, 'transactions'>): Promise<void> {
    const { term } = this;
    const passed = await this.passOn(false, (transactions) => ({ split: { ...split, transactions } }));
    if (passed && this.term === term) this.open([]);
  }

  /** Returns the transactions once their entry is applied, with the office closed. */
  private async passOn(
    mustGo: boolean,
    commandOf: (transactions: Carried[]) => Command,
  ): Promise<Carried[] | undefined> {
    const { leader } = this;
    const { runtime } = this.node;
    const mayGo = () => this.leader === leader && (mustGo || leader!.transactions.canBeCarried);
    if (!leader || this.isClosing || !mayGo()) return undefined;
    this.isClosing = true;
    const deadline = runtime.now() + CLOSING_MS;
    while (leader.transactions.areEnding && runtime.now() < deadline) await sleep(runtime, LOOK_MS);
    this.isClosing = false;
    if (leader.transactions.areEnding || !mayGo()) return undefined;

    const transactions = leader.transactions.carry();
    void this.meta?.resign();
    this.close();
    return (await this.log(commandOf(transactions))) ? transactions : undefined;
  }

  /** Returns false if this replica has lost the lead. */
  private log(command: Command): Promise<boolean> {
    return this.raft.propose(Command.encode(command).finish()).then(
      () => true,
      (error: unknown) => (error instanceof NotLeaderError ? false : Promise.reject(error)),
    );
  }

  private open(carried: readonly Carried[]): void {
    const leadership = new Leadership(this.partition, this.term!.ledger, this.raft);
    this.leader = new Leader(leadership, this.node, carried);
    if (this.partition === META_PARTITION) this.meta = new MetaLeader(leadership, this.node);
  }

  private close(): void {
    this.leader?.stop();
    this.meta?.stop();
    this.leader = undefined;
    this.meta = undefined;
  }
}
