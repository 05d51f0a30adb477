import {
  type CatalogRequest,
  type CatalogResponse,
  Command,
  ReadMode,
  type ReplicaSize,
} from '../../proto/partition.js';
import { CATALOG_SPACE, META_PARTITION, refusal } from '../../shared/cluster/contract.js';
import { partitionMethods } from '../../shared/cluster/methods.js';
import type { ReadCall } from '../../shared/cluster/read-codec.js';
import { PERIODIC } from '../../shared/cluster/router.js';
import { type Key, keyAfter, spaceOf, spaceRange } from '../../shared/codec/keys.js';
import type { Page } from '../../shared/plan/page.js';
import type { Cancellation } from '../../shared/runtime/cancellation.js';
import { withLongTexts } from '../fulltext/index.js';
import { MetaLeader } from '../meta/meta-leader.js';
import { runPage } from '../query/index.js';
import type { RaftGroup, RaftHost, SnapshotSink, SnapshotSource, StateMachine } from '../raft/index.js';
import type { Shelf } from '../storage/shelf.js';
import { Store } from '../storage/store.js';
import type { VectorService } from '../vector/api.js';
import { Leader } from './leader.js';
import { Leadership, type Surroundings } from './leadership.js';
import { type Applying, Ledger } from './ledger.js';
import { SafeTime } from './safe-time.js';
import { DirtyView, SnapshotView } from './views.js';

/** A follower that is further behind than this sends the reader to the leader. */
const CATCH_UP_MS = 500;
const CATALOG_PAGE_BYTES = 1024 * 1024;

/** One copy of one partition: the state machine under its Raft group, which also serves snapshot reads. */
export class Replica implements StateMachine<number> {
  private ledger: Ledger;
  private readonly raft: RaftGroup<number>;
  private leader: Leader | undefined;
  private meta: MetaLeader | undefined;
  private readonly safeTime = new SafeTime((ts) => (this.leader ? this.leader.secure(ts) : this.follow(ts)));
  private awaited: { readonly index: number; reached(): void } | undefined;

  constructor(
    readonly partition: number,
    prefix: Key,
    private readonly shelf: Shelf,
    private readonly vectors: VectorService,
    host: RaftHost,
    private readonly node: Surroundings,
  ) {
    this.ledger = this.openLedger(prefix);
    this.raft = host.openGroup(partition, this);
  }

  get durableIndex(): number {
    return this.ledger.store.durableIndex;
  }

  get knowsLeader(): boolean {
    return this.raft.leaderId !== 0;
  }

  leading(): Leader {
    if (!this.leader) throw this.notLeader();
    return this.leader;
  }

  leadingMeta(): MetaLeader {
    if (!this.meta) throw this.notLeader();
    return this.meta;
  }

  read(call: ReadCall, cancellation: Cancellation): Page | Promise<Page> {
    return withLongTexts(() => this.attemptRead(call, cancellation), cancellation);
  }

  private attemptRead(call: ReadCall, cancellation: Cancellation): Page | Promise<Page> {
    if (call.mode >= ReadMode.LOCK_RANGES) return this.leading().lockingRead(call, cancellation);
    const safe = this.safeTime.reach(call.ts);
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

  async safeIndex(ts: number): Promise<number> {
    const { leadership } = this.leading();
    await this.safeTime.reach(ts);
    return leadership.appliedIndex;
  }

  size(): ReplicaSize {
    const { store, vectors } = this.ledger;
    return {
      partition: this.partition,
      isLeader: this.leader !== undefined,
      pendingVectors: vectors.pendingRows,
      spaces: [...store.versions.sizes.values()].map((size) => ({ ...size })),
    };
  }

  async close(): Promise<void> {
    await this.meta?.resign();
    await this.raft.stop();
    this.stopLeading();
    const { store, vectors } = this.ledger;
    await store.flush();
    await Promise.all([store.close(), vectors.close()]);
  }

  apply(index: number, command: Buffer | undefined): number | Promise<number> {
    if (!command) return this.applied(index, 0);
    const applying = this.ledger.apply(Command.decode(command));
    const step = applying.next();
    return step.done ? this.applied(index, step.value) : this.applyInSlices(index, applying);
  }

  startLeading(): void {
    const leadership = new Leadership(this.partition, this.ledger, this.raft);
    this.leader = new Leader(leadership, this.node);
    if (this.partition === META_PARTITION) this.meta = new MetaLeader(leadership, this.node);
  }

  stopLeading(): void {
    this.leader?.stop();
    this.meta?.stop();
    this.leader = undefined;
    this.meta = undefined;
  }

  flush(): void {
    void this.ledger.store.flush();
  }

  async snapshot(): Promise<SnapshotSource> {
    await this.ledger.store.flush();
    return this.shelf.snapshot(this.ledger.store.prefix);
  }

  restore(): SnapshotSink {
    const incoming = this.shelf.receive();
    return {
      write: incoming.write,
      abandon: () => this.shelf.discard(incoming.prefix),
      finish: async () => {
        await incoming.install(this.partition);
        const { store, vectors } = this.ledger;
        vectors.close().catch(this.node.onFatal);
        void store.close();
        this.ledger = this.openLedger(incoming.prefix);
        this.shelf.discard(store.prefix);
      },
    };
  }

  private openLedger(prefix: Key): Ledger {
    const { runtime, onFatal } = this.node;
    const store = new Store(this.shelf.disk, prefix, runtime, onFatal);
    return new Ledger(store, this.vectors.open(this.partition, store.versions), onFatal);
  }

  private notLeader(): Error {
    return refusal('notLeader', String(this.raft.leaderId));
  }

  private applied(index: number, result: number): number | Promise<number> {
    const { store } = this.ledger;
    store.progress.appliedIndex = index;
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
      if (this.ledger !== ledger) throw this.notLeader();
      check();
      if (call.transaction) this.leading().transactions.enter(call.transaction);
    });
  }

  private viewFor({ mode, ts, transaction }: ReadCall): SnapshotView {
    const { versions } = this.ledger.store;
    const { runtime } = this.node;
    if (mode === ReadMode.SNAPSHOT && !transaction) return new SnapshotView(versions, ts, runtime);
    const { transactions } = this.leading();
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
    if (!this.knowsLeader) throw this.notLeader();
    const response = await node.router
      .callLeader(partition, partitionMethods.safeIndex, { partition, ts }, PERIODIC)
      .catch(() => undefined);
    if (!response || !(await this.hasApplied(response.index))) throw this.notLeader();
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
