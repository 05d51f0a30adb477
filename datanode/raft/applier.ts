import { assert } from '../../shared/runtime/assert.js';
import { type Deferred, deferred } from '../../shared/runtime/deferred.js';
import { meters } from '../meters.js';
import { NotLeaderError, type StateMachine } from './api.js';
import type { Consensus } from './consensus.js';
import type { ReplicaContext } from './context.js';
import { MAX_BATCH_ENTRIES, type ReplicaLog } from './log.js';
import { MEMBERSHIP_ENTRY } from './membership.js';

const SLICE_MS = 8;

interface Proposal<Result> {
  readonly command: Buffer;
  readonly decoded: unknown;
  readonly outcome: Deferred<Result>;
}

/** Carries proposals into the log and committed entries into the state machine, and tells it when it leads. */
export class Applier<Result> {
  appliedIndex: number;
  /** The term in which the state machine leads; 0 if it does not. */
  private leadingTerm = 0;
  private queued: Proposal<Result>[] = [];
  /** By the index of their entries. All belong to `leadingTerm`, so each index still holds its proposal. */
  private readonly logged = new Map<number, Proposal<Result>>();
  /** Within a slice, between two slices, or waiting for an entry. */
  private isBusy = false;
  private slowEntry: Promise<void> | undefined;
  private isPaused = false;
  private isStopped = false;

  constructor(
    private readonly context: ReplicaContext,
    private readonly log: ReplicaLog,
    private readonly consensus: Consensus,
    private readonly machine: StateMachine<Result>,
    private readonly onProgress: () => void,
  ) {
    this.appliedIndex = machine.durableIndex;
  }

  get isLeading(): boolean {
    return this.leadingTerm !== 0;
  }

  get hasProposals(): boolean {
    return this.queued.length > 0 && !this.consensus.isHandingOver;
  }

  get queueLength(): number {
    return this.queued.length;
  }

  propose(command: Buffer, decoded: unknown): Promise<Result> {
    assert(command.length > 0, 'a command is not empty');
    if (!this.isLeading) return Promise.reject(new NotLeaderError(false));
    const outcome = deferred<Result>();
    this.queued.push({ command, decoded, outcome });
    return outcome.promise;
  }

  /** Moves queued proposals into the log, up to a window's worth: more would only delay the first of them. */
  logProposals(): void {
    const { windowBytes } = this.context.tuning;
    const commands: Buffer[] = [];
    let bytes = 0;
    for (const proposal of this.queued) {
      commands.push(proposal.command);
      this.logged.set(this.log.lastIndex + commands.length, proposal);
      bytes += proposal.command.length;
      if (bytes >= windowBytes || commands.length === MAX_BATCH_ENTRIES) break;
    }
    this.queued = this.queued.slice(commands.length);
    this.consensus.propose(commands);
  }

  /** Catches up with whatever consensus has decided. */
  advance(): void {
    if (this.isLeading && !this.leadsIn(this.leadingTerm)) this.stepDown();
    if (!this.isBusy && this.hasWork) this.applySlice();
  }

  /** Resolves once no entry is being applied. None follows until `resumeAt`. */
  async pause(): Promise<void> {
    this.isPaused = true;
    await this.slowEntry;
  }

  resumeAt(appliedIndex: number): void {
    this.isPaused = false;
    this.appliedIndex = appliedIndex;
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    if (this.isLeading) this.stepDown();
    await this.slowEntry;
  }

  private get hasWork(): boolean {
    return this.appliedIndex < this.consensus.commitIndex && !this.isPaused && !this.isStopped;
  }

  private leadsIn(term: number): boolean {
    return this.consensus.isLeader && this.consensus.term === term && !this.isStopped;
  }

  private stepDown(): void {
    const { queued } = this;
    this.leadingTerm = 0;
    this.queued = [];
    try {
      this.machine.stopLeading();
    } finally {
      for (const { outcome } of this.logged.values()) outcome.reject(new NotLeaderError(true));
      this.logged.clear();
      for (const { outcome } of queued) outcome.reject(new NotLeaderError(false));
    }
  }

  private applySlice(): void {
    const { runtime, fail } = this.context;
    const deadline = runtime.now() + SLICE_MS;
    this.isBusy = true;
    try {
      while (this.hasWork && !this.slowEntry && runtime.now() < deadline) this.applyNext();
      this.endSlice();
    } catch (error) {
      fail(error);
    }
  }

  private endSlice(): void {
    if (!this.slowEntry) {
      if (this.hasWork) this.context.runtime.defer(() => this.applySlice());
      else this.isBusy = false;
    }
    this.onProgress();
  }

  private applyNext(): void {
    const index = this.appliedIndex + 1;
    const proposal = this.logged.get(index);
    const result = this.machine.apply(index, proposal?.command ?? this.commandAt(index), proposal?.decoded);
    if (!(result instanceof Promise)) {
      this.finishEntry(index, result);
      return;
    }
    this.slowEntry = result
      .then((value) => {
        this.slowEntry = undefined;
        this.finishEntry(index, value);
        this.endSlice();
      })
      .catch(this.context.fail);
  }

  private commandAt(index: number): Buffer | undefined {
    const { type, data } = this.log.entry(index);
    return type === MEMBERSHIP_ENTRY ? undefined : (data ?? undefined);
  }

  private finishEntry(index: number, result: Result): void {
    this.appliedIndex = index;
    this.consensus.markApplied(index);
    const proposal = this.logged.get(index);
    if (proposal) {
      this.logged.delete(index);
      proposal.outcome.resolve(result);
    } else if (this.isLeading) {
      // It may just have applied its own removal.
      if (!this.leadsIn(this.leadingTerm)) this.stepDown();
    } else if (this.leadsIn(this.log.termAt(index)!)) {
      this.leadingTerm = this.consensus.term;
      meters.elections.add();
      this.machine.startLeading();
    }
  }
}
