import { Command } from '../../proto/partition.js';
import { refusal } from '../../shared/cluster/contract.js';
import type { Reach } from '../../shared/cluster/splits.js';
import type { Refusal } from '../../shared/rpc/transport.js';
import type { Balancing } from '../meta/balancer.js';
import { NotLeaderError, type RaftGroup } from '../raft/index.js';
import type { Ledger } from './ledger.js';

/** What the replicas of one node share. */
export interface Surroundings extends Reach {
  readonly balancing: Balancing;
  /** The cluster's horizon, as last heard from the meta leader. */
  horizon(): number;
  onFatal(error: Error): void;
}

/** One unbroken spell as a partition's leader. Whatever was learnt or promised during it is void once it has ended. */
export class Leadership {
  ended = false;

  constructor(
    readonly partition: number,
    readonly ledger: Ledger,
    private readonly raft: RaftGroup<number, Command>,
  ) {}

  get appliedIndex(): number {
    return this.ledger.store.progress.appliedIndex;
  }

  notLeader(): Refusal {
    return refusal('notLeader', String(this.raft.leaderId));
  }

  check(): void {
    if (this.ended) throw this.notLeader();
  }

  /** A partition that has split takes no part in open transactions. */
  checkLive(): void {
    if (this.ledger.split) throw refusal('split');
  }

  /** Proves that no other replica had taken over by the time of the call. Returns undefined if that is certain. */
  confirm(): Promise<void> | undefined {
    this.check();
    return this.raft.readBarrier()?.then(
      () => this.check(),
      (error: Error) => {
        throw error instanceof NotLeaderError ? this.notLeader() : error;
      },
    );
  }

  /** Resolves with what applying the command gave. Rejects with `uncertain` if it may yet be applied. */
  propose(command: Command): Promise<number> {
    if (this.ended) return Promise.reject(this.notLeader());
    return this.raft.propose(Command.encode(command).finish(), command).catch(this.refuse);
  }

  private readonly refuse = (error: unknown): never => {
    if (!(error instanceof NotLeaderError)) throw error;
    throw error.proposed ? refusal('uncertain') : this.notLeader();
  };
}
