import type { StoredPage, StoredRequest } from '../../proto/backup.js';
import {
  type CatalogRequest,
  type CatalogResponse,
  Command,
  ReadMode,
  type ReplicaSize,
  type Split,
} from '../../proto/partition.js';
import { CATALOG_SPACE, refusal } from '../../shared/cluster/contract.js';
import { partitionMethods } from '../../shared/cluster/methods.js';
import { HASH_SPACE } from '../../shared/cluster/partition-map.js';
import type { ReadCall } from '../../shared/cluster/read-codec.js';
import { PERIODIC } from '../../shared/cluster/router.js';
import { type Key, keyAfter, spaceOf, spaceRange } from '../../shared/codec/keys.js';
import type { Page } from '../../shared/plan/page.js';
import type { Cancellation } from '../../shared/runtime/cancellation.js';
import { withLongTexts } from '../fulltext/index.js';
import { runPage } from '../query/index.js';
import type { RaftGroup, RaftHost, SnapshotSink, SnapshotSource, StateMachine } from '../raft/index.js';
import type { Shelf } from '../storage/shelf.js';
import { Heir } from './heir.js';
import type { Surroundings } from './leadership.js';
import type { Applying, Ledger } from './ledger.js';
import { Office } from './office.js';
import { SafeTime } from './safe-time.js';
import { storedPage } from './stored-pages.js';
import { Succession } from './succession.js';
import { DirtyView, SnapshotView } from './views.js';

/** Where the state of a new group stands. A replica that joins later starts below it, and so is sent a snapshot. */
export const FOUNDING_INDEX = 1;
/** A follower that is further behind than this sends the reader to the leader. */
const CATCH_UP_MS = 500;
const CATALOG_PAGE_BYTES = 1024 * 1024;

/** What a replica needs of the node that holds it. */
export interface Premises {
  readonly nodeId: number;
  readonly raft: RaftHost;
  readonly shelf: Shelf;
  openLedger(partition: number, prefix: Key): Ledger;
  /** Durably makes an heir, whose store is on disk, a replica of its own. */
  found(heir: Heir, split: Split): Promise<void>;
}

/** One copy of one partition: the state machine under its Raft group, which also serves snapshot reads. */
export class Replica implements StateMachine<number, Command> {
  readonly raft: RaftGroup<number, Command>;
  readonly office: Office;
  /** Kept apart, because a round begun as a follower may end up asking this very replica. */
  private readonly safeAsFollower = new SafeTime((ts) => this.follow(ts));
  private readonly safeAsLeader = new SafeTime((ts) => {
    if (!this.office.leader) throw this.office.notLeader();
    return this.office.leader.secure(ts);
  });
  private awaited: { readonly index: number; reached(): void } | undefined;
  private succession: Succession | undefined;
  private progress: 'behind' | 'asking' | 'applied' | 'caught up' = 'behind';

  constructor(
    readonly partition: number,
    private ledger: Ledger,
    private readonly premises: Premises,
    private readonly node: Surroundings,
  ) {
    this.raft = premises.raft.openGroup(partition, this);
    this.office = new Office(partition, this.raft, node);
  }

  get durableIndex(): number {
    return this.ledger.store.durableIndex;
  }

  get knowsLeader(): boolean {
    return this.raft.leaderId !== 0;
  }

  /** It has had all that was committed at some time since it opened, and has linked nearly all its vectors. */
  get isCaughtUp(): boolean {
    return this.progress === 'caught up';
  }

  get bytes(): number {
    return this.ledger.bytes;
  }

  get split(): Split | undefined {
    return this.ledger.split;
  }

  get hasSplit(): boolean {
    return this.split !== undefined;
  }

  /** Whether its split would take only a moment. */
  get hasHeirs(): boolean {
    return this.succession?.isCopied === true && this.succession.heirs.every(({ ledger }) => ledger.isSearchable);
  }

  get heirsBytes(): number[] {
    return this.succession?.heirs.map(({ ledger }) => ledger.bytes) ?? [];
  }

  /** To be called now and then, until `isCaughtUp`. */
  catchUp(): void {
    if (this.progress === 'applied' && this.ledger.isSearchable) this.progress = 'caught up';
    if (this.progress !== 'behind' || !this.knowsLeader || this.raft.appliedIndex === 0) return;
    this.progress = 'asking';
    Promise.resolve(this.raft.readBarrier()).then(
      () => {
        this.progress = 'applied';
        this.catchUp();
      },
      () => {
        this.progress = 'behind';
      },
    );
  }

  /** Starts to make those heirs that this node lacks, unless it has. */
  prepareSplit(partitions: readonly number[], middle: number): void {
    if (this.succession || this.hasSplit || this.ledger.store.progress.appliedIndex === 0) return;
    const { premises } = this;
    const bounds = [0, middle, HASH_SPACE];
    const heirs = partitions.flatMap((partition, i) => {
      if (premises.raft.knows(partition)) return [];
      const incoming = premises.shelf.receive();
      const share = { partition, firstHash: bounds[i]!, endHash: bounds[i + 1]! };
      return new Heir(share, incoming, premises.openLedger(partition, incoming.prefix));
    });
    if (heirs.length > 0) this.succession = new Succession(this.ledger, heirs, this.node.onFatal);
  }

  read(call: ReadCall, cancellation: Cancellation): Page | Promise<Page> {
    return withLongTexts(() => this.attemptRead(call, cancellation), cancellation);
  }

  private get safeTime(): SafeTime {
    return this.office.leader ? this.safeAsLeader : this.safeAsFollower;
  }

  private attemptRead(call: ReadCall, cancellation: Cancellation): Page | Promise<Page> {
    if (call.mode >= ReadMode.LOCK_RANGES) return this.office.leading().lockingRead(call, cancellation);
    const safe = this.safeTime.reach(call.ts - call.quietSpan);
    return safe ? safe.then(() => this.readSafe(call)) : this.readSafe(call);
  }

  async readCatalog({ ts, start }: CatalogRequest): Promise<CatalogResponse> {
    await this.safeTime.reach(ts);
    this.checkHorizon(ts);
    const space = spaceRange(CATALOG_SPACE);
    const records: { key: Key; value: Buffer }[] = [];
    let bytes = 0;
    const view = new SnapshotView(this.ledger.store.versions, ts, this.node.runtime);
    const last = view.scan({ start: start || space.start, end: space.end }, false, (key, value) => {
      records.push({ key, value: Buffer.from(value) });
      bytes += value.length;
      return bytes < CATALOG_PAGE_BYTES;
    });
    return { records, next: last === undefined ? '' : keyAfter(last) };
  }

  async readStored(request: StoredRequest): Promise<StoredPage> {
    await this.safeTime.reach(request.ts);
    this.checkHorizon(request.ts);
    return storedPage(request, this.ledger.store.versions, this.node.runtime);
  }

  async safeIndex(ts: number): Promise<number> {
    const { leadership } = this.office.leading();
    await this.safeTime.reach(ts);
    return leadership.appliedIndex;
  }

  size(): ReplicaSize {
    const { store, vectors } = this.ledger;
    return {
      partition: this.partition,
      isLeader: this.office.leadsGroup,
      pendingVectors: vectors.pendingRows,
      spaces: [...store.versions.sizes.values()].map((size) => ({ ...size })),
    };
  }

  async close(): Promise<void> {
    await this.office.resign();
    await this.stop();
    const { store, vectors } = this.ledger;
    await store.flush();
    await Promise.all([store.close(), vectors.close()]);
  }

  /** Closes a replica that is to be erased. */
  async discard(): Promise<void> {
    await this.stop();
    await this.ledger.discard();
  }

  apply(index: number, bytes: Buffer | undefined, decoded?: Command): number | Promise<number> {
    if (!bytes) return this.applied(index, 0);
    const command = decoded ?? Command.decode(bytes);
    if (command.split) return this.applySplit(index, command.split);
    if (command.handover) {
      this.office.bequeath(index, command.handover.transactions);
      return this.applied(index, 0);
    }
    const applying = this.ledger.apply(command);
    const step = applying.next();
    return step.done ? this.applied(index, step.value) : this.applyInSlices(index, applying);
  }

  startLeading(): void {
    this.office.start(this.ledger);
  }

  stopLeading(): void {
    this.office.stop();
  }

  flush(): void {
    void this.ledger.store.flush();
  }

  async snapshot(): Promise<SnapshotSource> {
    await this.ledger.store.flush();
    return this.premises.shelf.snapshot(this.ledger.store.prefix);
  }

  restore(): SnapshotSink {
    const { shelf } = this.premises;
    const incoming = shelf.receive();
    return {
      write: incoming.write,
      abandon: () => shelf.discard(incoming.prefix),
      finish: async () => {
        await incoming.install(this.partition);
        const { store, vectors } = this.ledger;
        vectors.close().catch(this.node.onFatal);
        void store.close();
        this.ledger = this.premises.openLedger(this.partition, incoming.prefix);
        this.abandonSuccession().catch(this.node.onFatal);
        shelf.discard(store.prefix);
      },
    };
  }

  private async stop(): Promise<void> {
    await this.raft.stop();
    await this.abandonSuccession();
  }

  private async abandonSuccession(): Promise<void> {
    const { succession } = this;
    this.succession = undefined;
    await succession?.abandon();
    for (const { incoming } of succession?.heirs ?? []) this.premises.shelf.discard(incoming.prefix);
  }

  /** The heirs are durable before this entry counts as applied, so a crash in between makes them again. */
  private async applySplit(index: number, split: Split): Promise<number> {
    const { premises } = this;
    if (split.voters.includes(premises.nodeId)) {
      this.prepareSplit(split.heirs, split.middle);
      await this.succession?.complete(FOUNDING_INDEX);
      await Promise.all(this.succession?.heirs.map((heir) => premises.found(heir, split)) ?? []);
      this.succession = undefined;
    }
    this.ledger.retire(split);
    void this.abandonSuccession().catch(this.node.onFatal);
    return this.applied(index, 0);
  }

  private applied(index: number, result: number): number | Promise<number> {
    const { store } = this.ledger;
    store.progress.appliedIndex = index;
    this.office.onApplied(index);
    if (this.awaited && index >= this.awaited.index) this.awaited.reached();
    return store.changed()?.then(() => result) ?? result;
  }

  private async applyInSlices(index: number, applying: Applying): Promise<number> {
    const { store } = this.ledger;
    while (await store.pause()) {
      const step = applying.next();
      if (step.done) return this.applied(index, step.value);
    }
    return 0;
  }

  private readSafe(call: ReadCall): Page | Promise<Page> {
    const { ledger } = this;
    const check = () => {
      this.checkHorizon(call.ts);
      ledger.tables.check(call.table!, call.ts, spaceOf(call.page.keys[0] ?? call.page.ranges[0]?.start ?? ''));
    };
    check();
    const nearest = call.mode === ReadMode.SNAPSHOT ? ledger.vectors.at(call.ts) : undefined;
    const page = runPage(call.page, this.viewFor(call), nearest);
    if (!(page instanceof Promise)) return page;
    // What the read stood on may have been erased during its pauses.
    return page.finally(() => {
      if (this.ledger !== ledger) throw this.office.notLeader();
      check();
      if (call.transaction) this.office.leading().transactions.enter(call.transaction);
    });
  }

  private viewFor({ mode, ts, transaction }: ReadCall): SnapshotView {
    const { versions } = this.ledger.store;
    const { runtime } = this.node;
    if (mode === ReadMode.SNAPSHOT && !transaction) return new SnapshotView(versions, ts, runtime);
    const { leadership, transactions } = this.office.leading();
    leadership.checkLive();
    const reader = transaction ? transactions.enter(transaction) : undefined;
    return mode === ReadMode.SNAPSHOT
      ? new DirtyView(versions, ts, runtime, transactions.locks, reader)
      : new DirtyView(versions, Infinity, runtime, transactions.locks, undefined);
  }

  private checkHorizon(ts: number): void {
    if (ts < this.ledger.store.progress.horizon) throw refusal('snapshotTooOld');
  }

  /** A follower's read-index: the leader makes the timestamp safe, and says how much of the log that took. */
  private async follow(ts: number): Promise<void> {
    const { partition, node } = this;
    if (!this.knowsLeader) throw this.office.notLeader();
    const response = await node.router
      .callLeader(partition, partitionMethods.safeIndex, { partition, ts }, PERIODIC)
      .catch(() => undefined);
    if (!response || !(await this.hasApplied(response.index))) throw this.office.notLeader();
  }

  private hasApplied(index: number): boolean | Promise<boolean> {
    if (this.ledger.store.progress.appliedIndex >= index) return true;
    // An idle follower would hear of the commit only with the next heartbeat. A barrier fetches it now.
    this.raft.readBarrier()?.catch(() => {});
    return new Promise((resolve) => {
      const finish = (reached: boolean) => {
        cancel();
        this.awaited = undefined;
        resolve(reached);
      };
      const cancel = this.node.runtime.after(CATCH_UP_MS, () => finish(false));
      this.awaited = { index, reached: () => finish(true) };
    });
  }
}
