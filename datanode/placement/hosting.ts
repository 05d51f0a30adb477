import type { Placement, Topology } from '../../proto/meta.js';
import type { Split } from '../../proto/partition.js';
import { hostsOf } from '../../shared/cluster/placement.js';
import type { Key } from '../../shared/codec/keys.js';
import type { Logger } from '../../shared/runtime/logger.js';
import type { RaftHost } from '../raft/index.js';
import type { Shelf } from '../storage/shelf.js';
import { Store } from '../storage/store.js';
import type { Heir } from '../transaction/heir.js';
import type { Surroundings } from '../transaction/leadership.js';
import { Ledger } from '../transaction/ledger.js';
import { FOUNDING_INDEX, type Premises, Replica } from '../transaction/replica.js';
import type { VectorService } from '../vector/api.js';

/**
 * The replicas on one node. It opens those that the topology puts here, and erases those that have left.
 *
 * A replica has a log and a store, on different disks. The log says whether it exists, so the store is made before the
 * log and erased after it.
 */
export class Hosting implements Premises {
  readonly replicas = new Map<number, Replica>();
  /** By partition. None of them rejects. */
  private readonly changes = new Map<number, Promise<void>>();
  private isClosed = false;

  constructor(
    readonly nodeId: number,
    readonly raft: RaftHost,
    readonly shelf: Shelf,
    private readonly vectors: VectorService,
    private readonly node: Surroundings,
    private readonly logger: Logger,
  ) {
    const stored = raft.groupIds();
    for (const partition of shelf.partitions())
      if (!stored.includes(partition)) void shelf.remove(partition).catch(node.onFatal);
    for (const partition of stored) this.open(partition, this.openLedger(partition, shelf.prefixOf(partition)));
  }

  /** Resolves once the changes that this topology allows so far are made. */
  async follow(topology: Topology): Promise<void> {
    if (this.isClosed) return;
    for (const placement of topology.placements) {
      if (this.isMissing(placement)) this.change(placement.partition, () => this.add(placement));
    }
    for (const replica of this.replicas.values()) {
      if (this.hasLeft(replica, topology)) this.change(replica.partition, () => this.remove(replica));
    }
    await Promise.all(this.changes.values());
  }

  openLedger(partition: number, prefix: Key): Ledger {
    const { runtime, onFatal } = this.node;
    const store = new Store(this.shelf.disk, prefix, runtime, onFatal);
    return new Ledger(store, this.vectors.open(partition, store.versions), onFatal);
  }

  async found(heir: Heir, { voters, transactions }: Split): Promise<void> {
    const { partition } = heir.share;
    await heir.incoming.install(partition);
    await this.raft.createGroup(partition, voters, FOUNDING_INDEX);
    const carried = transactions.map((transaction) => heir.narrowCarried(transaction));
    this.open(partition, heir.ledger).office.bequeath(FOUNDING_INDEX, carried);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all(this.changes.values());
    // One that is in the middle of its split adds its heirs while it closes.
    while (this.replicas.size > 0) {
      const closing = [...this.replicas.values()];
      this.replicas.clear();
      await Promise.all(closing.map((replica) => replica.close()));
    }
    await this.raft.close();
  }

  /** An heir is not missing while a replica here may yet make it. */
  private isMissing(placement: Placement): boolean {
    if (this.replicas.has(placement.partition) || !hostsOf(placement).includes(this.nodeId)) return false;
    return !placement.ancestors.some((id) => this.changes.has(id) || this.replicas.get(id)?.hasSplit === false);
  }

  /** A replica that has heard of a later move than the topology has, or an heir that it does not list yet, stays. */
  private hasLeft({ partition, raft }: Replica, { placements }: Topology): boolean {
    const placement = placements.find((candidate) => candidate.partition === partition);
    if (!placement) return placements.some(({ ancestors }) => ancestors.includes(partition));
    return !hostsOf(placement).includes(this.nodeId) && placement.epoch >= raft.latestMembership.epoch;
  }

  private change(partition: number, work: () => Promise<void>): void {
    if (this.changes.has(partition)) return;
    this.changes.set(
      partition,
      work().then(() => void this.changes.delete(partition), this.node.onFatal),
    );
  }

  private async add({ partition, replicas, epoch, ancestors }: Placement): Promise<void> {
    const isFounder = epoch === 0 && ancestors.length === 0 && !this.raft.knows(partition);
    const prefix = await this.shelf.create(partition, isFounder ? FOUNDING_INDEX : 0);
    await (isFounder ? this.raft.createGroup(partition, replicas, FOUNDING_INDEX) : this.raft.joinGroup(partition));
    this.open(partition, this.openLedger(partition, prefix));
  }

  private async remove(replica: Replica): Promise<void> {
    const { partition } = replica;
    this.replicas.delete(partition);
    await replica.discard();
    await this.raft.removeGroup(partition);
    await this.shelf.remove(partition);
    this.logger.info({ partition }, 'erased a replica that has left');
  }

  private open(partition: number, ledger: Ledger): Replica {
    const replica = new Replica(partition, ledger, this, this.node);
    this.replicas.set(partition, replica);
    this.logger.info({ partition }, 'opened a replica');
    return replica;
  }
}
