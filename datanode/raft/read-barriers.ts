import { type Deferred, deferred } from '../../shared/runtime/deferred.js';
import { NotLeaderError } from './api.js';
import type { Consensus } from './consensus.js';
import type { ReplicaContext } from './context.js';

/** A round that has had no answer for this long is asked again. */
const RETRY_TICKS = 4;

/** Readers who wait together. */
interface Batch {
  readonly done: Deferred<void>;
  /** Ticks spent waiting for other nodes. */
  ticks: number;
}

/**
 * Linearizable reads. A leader notes its commit index, then confirms with a quorum that it still leads; a replica that
 * has applied that index has every write acknowledged before the round began. One round is under way at a time, and
 * readers who arrive meanwhile share the next: the present one began too early to speak for them.
 */
export class ReadBarriers {
  private gathering: Batch | undefined;
  private asking: (Batch & { readonly rounds: Set<string> }) | undefined;
  private confirmed: (Batch & { readonly index: number })[] = [];
  /** Keeps an answer meant for this node before it restarted from passing for a new one. */
  private readonly roundPrefix: string;
  private rounds = 0;

  constructor(
    private readonly context: ReplicaContext,
    private readonly consensus: Consensus,
  ) {
    this.roundPrefix = `${Math.floor(context.runtime.random() * 2 ** 52).toString(36)}.`;
  }

  join(): Promise<void> {
    if (!this.gathering) {
      this.gathering = { done: deferred(), ticks: 0 };
      if (!this.asking) this.askSoon();
    }
    return this.gathering.done.promise;
  }

  /** Waits for an index that needs no confirming. */
  waitFor(index: number): Promise<void> {
    const done = deferred();
    this.confirmed.push({ done, ticks: 0, index });
    return done.promise;
  }

  confirm(round: string, index: number): void {
    if (!this.asking?.rounds.has(round)) return;
    this.confirmed.push({ done: this.asking.done, ticks: 0, index });
    this.endAsking();
  }

  release(appliedIndex: number): void {
    if (this.confirmed.length === 0) return;
    this.confirmed = this.confirmed.filter(({ done, index }) => {
      if (index <= appliedIndex) done.resolve();
      return index > appliedIndex;
    });
  }

  /** Starts another round for the readers who wait, because the last may have gone to the wrong node. */
  ask(): void {
    if (!this.asking) return;
    const round = this.roundPrefix + ++this.rounds;
    this.asking.rounds.add(round);
    this.consensus.readIndex(round);
  }

  /** `heldIndex` is the last entry that this replica can apply without hearing from another. */
  tick(heldIndex: number): void {
    const hasExpired = (batch: Batch) => {
      if (++batch.ticks <= this.context.tuning.electionTicks) return false;
      batch.done.reject(new NotLeaderError(false));
      return true;
    };
    this.confirmed = this.confirmed.filter((batch) => batch.index <= heldIndex || !hasExpired(batch));
    if (this.gathering && hasExpired(this.gathering)) this.gathering = undefined;
    if (!this.asking) return;
    if (hasExpired(this.asking)) this.endAsking();
    else if (this.asking.ticks % RETRY_TICKS === 0) this.ask();
  }

  stop(): void {
    for (const batch of [this.gathering, this.asking, ...this.confirmed]) batch?.done.reject(new NotLeaderError(false));
    this.gathering = this.asking = undefined;
    this.confirmed = [];
  }

  private endAsking(): void {
    this.asking = undefined;
    if (this.gathering) this.askSoon();
  }

  private askSoon(): void {
    this.context.runtime.defer(() => {
      if (this.asking || !this.gathering) return;
      this.asking = { ...this.gathering, rounds: new Set() };
      this.gathering = undefined;
      this.ask();
    });
  }
}
