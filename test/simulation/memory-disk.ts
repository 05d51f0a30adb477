import sortedBtree from 'sorted-btree';
import type { Disk, DiskReader, DiskWrite } from '../../datanode/storage/disk.js';
import type { Key } from '../../shared/codec/keys.js';
import { type Deferred, deferred } from '../../shared/runtime/deferred.js';
import type { Runtime } from '../../shared/runtime/runtime.js';

const BTree = sortedBtree.default;
type Tree = InstanceType<typeof BTree<Key, Buffer>>;

const SPOILT = 0xdb;
let lent = Buffer.alloc(0);

/** Spoils the value lent before, so that code which keeps one goes wrong here as it would on LMDB. */
function lend(value: Buffer): Buffer {
  lent.fill(SPOILT);
  lent = Buffer.from(value);
  return lent;
}

function applyBatch(tree: Tree, batch: readonly DiskWrite[]): void {
  for (const [key, value] of batch) {
    if (value) tree.set(key, Buffer.from(value));
    else tree.delete(key);
  }
}

/** What survives a crash. */
export class Platter {
  readonly tree: Tree = new BTree(undefined, (a, b) => (a < b ? -1 : a > b ? 1 : 0));
}

class TreeReader implements DiskReader {
  constructor(protected readonly tree: Tree) {}

  get(key: Key): Buffer | undefined {
    const value = this.tree.get(key);
    return value && lend(value);
  }

  scan(start: Key, end: Key, backward: boolean, visit: (key: Key, load: () => Buffer) => boolean): void {
    const { tree } = this;
    let pair = backward ? tree.nextLowerPair(end) : tree.getPairOrNextHigher(start);
    while (pair && pair[0] >= start && pair[0] < end) {
      const [key, value] = pair;
      if (!visit(key, () => lend(value))) return;
      pair = backward ? tree.nextLowerPair(key) : tree.nextHigherPair(key);
    }
  }
}

/** A `Disk` whose syncs take virtual time, and which uses every liberty that the interface allows. */
export class MemoryDisk extends TreeReader implements Disk {
  /** Makes every write from now on fail. */
  isBroken = false;
  private readonly unsynced: { readonly batch: readonly DiskWrite[]; readonly synced: Deferred<void> }[] = [];
  private readonly showsUnsynced: boolean;

  constructor(
    private readonly platter: Platter,
    private readonly runtime: Runtime,
    private readonly syncMs: () => number,
  ) {
    super(platter.tree.clone());
    this.showsUnsynced = runtime.random() < 0.5;
  }

  write(batch: readonly DiskWrite[]): Promise<void> {
    const synced = deferred();
    if (this.showsUnsynced && !this.isBroken) applyBatch(this.tree, batch);
    this.unsynced.push({ batch, synced });
    this.runtime.after(this.syncMs(), () => this.syncOldest());
    return synced.promise;
  }

  freeze(): DiskReader & { close(): void } {
    return Object.assign(new TreeReader(this.tree.clone()), { close() {} });
  }

  async close(): Promise<void> {
    await this.unsynced.at(-1)?.synced.promise.catch(() => {});
  }

  /** Usually loses every unsynced batch. Sometimes the oldest few were in fact synced, with nobody told. */
  crash(): void {
    for (const { batch } of this.unsynced.splice(0)) {
      if (this.isBroken || this.runtime.random() < 0.7) return;
      applyBatch(this.platter.tree, batch);
    }
  }

  private syncOldest(): void {
    const { batch, synced } = this.unsynced.shift()!;
    if (this.isBroken) {
      synced.reject(new Error('the disk has failed'));
      return;
    }
    applyBatch(this.platter.tree, batch);
    if (!this.showsUnsynced) applyBatch(this.tree, batch);
    synced.resolve();
  }
}
