import type { KeepAliveRequest } from '../../proto/partition.js';
import { Clock, type Stamp } from '../../shared/cluster/clock.js';
import { HEARTBEAT_MS, isRefusal, KEEP_ALIVE_MS, META_PARTITION } from '../../shared/cluster/contract.js';
import { drawIdentity } from '../../shared/cluster/identity.js';
import { partitionMethods } from '../../shared/cluster/methods.js';
import type { Presence } from '../../shared/cluster/presence.js';
import { PERIODIC, type Router } from '../../shared/cluster/router.js';
import { errors } from '../../shared/errors/index.js';
import { every, type Runtime } from '../../shared/runtime/runtime.js';
import { Board } from './board.js';
import { CatalogCache } from './catalog-cache.js';
import type { DistributedTransaction } from './distributed-transaction.js';

/** What all sessions of a coordinator share, and the signs of life that keep their locks and snapshots valid. */
export class Link {
  readonly clock: Clock;
  readonly catalog: CatalogCache;
  readonly board: Board;
  /** Those that have an id and have not ended. */
  readonly transactions = new Set<DistributedTransaction>();
  /** The prepared XA branches whose sessions are still connected. */
  readonly attachedBranches = new Set<number>();
  /** 0 until the meta leader has admitted this coordinator. */
  coordinatorId = 0;

  private readonly identity: string;
  /** Stamps that are in use, and belong to no transaction. */
  private readonly held = new Set<Stamp>();
  /** A timestamp below every one that is still to be received. */
  private floorTs = 0;
  private beating = false;
  private stopTimers: (() => void)[] = [];

  constructor(
    readonly router: Router,
    readonly presence: Presence,
    readonly runtime: Runtime,
    private readonly address: string,
  ) {
    this.clock = new Clock(router, runtime);
    this.catalog = new CatalogCache(router);
    this.identity = drawIdentity(runtime);
    this.board = new Board(this.identity, router, runtime);
  }

  /** A new timestamp, with the catalog brought up to it. */
  stamp(): Promise<Stamp> {
    return this.clock.stamp().then((stamp) => (this.catalog.isBehind(stamp) ? this.catchUp(stamp) : stamp));
  }

  async beat(leaving = false): Promise<void> {
    let oldestTs = this.floorTs;
    for (const { id } of this.transactions) oldestTs = Math.min(oldestTs, id);
    for (const { ts } of this.held) oldestTs = Math.min(oldestTs, ts);
    const { identity, address, coordinatorId: id } = this;
    const response = await this.presence.beat({ identity, address, id, oldestTs, leaving });
    if (response) this.coordinatorId = response.id;
  }

  start(): void {
    void this.board.watch();
    this.stopTimers = [
      every(this.runtime, HEARTBEAT_MS, () => void this.keepPresent()),
      every(this.runtime, KEEP_ALIVE_MS, () => this.keepAlive()),
    ];
  }

  detachBranch(id: number): Promise<void> {
    this.attachedBranches.delete(id);
    return this.tell({ partition: META_PARTITION, transactions: [], detached: [id] });
  }

  /** Keeps the horizon at or below the stamp while `work` runs. */
  async holding<Result>(stamp: Stamp, work: Promise<Result>): Promise<Result> {
    this.held.add(stamp);
    try {
      return await work;
    } finally {
      this.held.delete(stamp);
    }
  }

  async close(): Promise<void> {
    for (const stop of this.stopTimers) stop();
    this.router.close();
    await Promise.all([this.board.close(), this.beat(true)]);
  }

  private async catchUp(stamp: Stamp): Promise<Stamp> {
    try {
      await this.holding(stamp, this.catalog.catchUp(stamp));
      return stamp;
    } catch (error) {
      throw isRefusal(error, 'snapshotTooOld') ? errors.unavailable('this coordinator was out of touch') : error;
    }
  }

  private async keepPresent(): Promise<void> {
    if (this.beating) return;
    this.beating = true;
    await this.beat();
    // Timestamps arrive in order, and each earlier one has found its transaction by the next heartbeat.
    if (this.presence.connected) this.floorTs = (await this.stamp().catch(() => undefined))?.ts ?? this.floorTs;
    this.beating = false;
  }

  private keepAlive(): void {
    const open = new Map<number, number[]>();
    if (this.attachedBranches.size > 0) open.set(META_PARTITION, [...this.attachedBranches]);
    for (const { id, participants } of this.transactions) {
      for (const partition of participants.keys()) {
        if (!open.get(partition)?.push(id)) open.set(partition, [id]);
      }
    }
    for (const [partition, transactions] of open) void this.tell({ partition, transactions, detached: [] });
  }

  private async tell(request: KeepAliveRequest): Promise<void> {
    await this.router.callLeader(request.partition, partitionMethods.keepAlive, request, PERIODIC).catch(() => {});
  }
}
