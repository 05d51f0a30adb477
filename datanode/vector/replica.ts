import type { VectorIndexSpec } from '../../proto/partition.js';
import type { Key } from '../../shared/codec/keys.js';
import type { NearestSource, ReplicaVectors, RowSource } from './api.js';
import { DeclaredIndex, identityOf, type ReplicaContext } from './declared-index.js';

/** Routes a replica's changes and searches to its indexes. */
export class Replica implements ReplicaVectors {
  private readonly byTable = new Map<number, DeclaredIndex[]>();
  private readonly byId = new Map<number, DeclaredIndex>();
  private readonly sweepTimer: NodeJS.Timeout;
  private closed: Promise<void> | undefined;

  constructor(
    private readonly partition: number,
    private readonly source: RowSource,
    private readonly context: ReplicaContext,
    private readonly onClose: () => void,
  ) {
    this.sweepTimer = setTimeout(() => this.sweep(), context.graceMs).unref();
  }

  get pendingRows(): number {
    let rows = 0;
    for (const { graphs } of this.byId.values()) for (const index of graphs) rows += index.pendingRows;
    return rows;
  }

  declare(tableId: number, specs: readonly VectorIndexSpec[]): void {
    if (this.closed) return;
    const wanted = new Set(specs.map((spec) => identityOf(tableId, spec)));
    for (const index of this.byTable.get(tableId) ?? []) {
      if (wanted.has(identityOf(tableId, index.spec))) continue;
      index.drop();
      this.byId.delete(index.spec.id);
    }
    const indexes = specs.map((spec) => this.byId.get(spec.id) ?? this.openIndex(tableId, spec));
    if (indexes.length > 0) this.byTable.set(tableId, indexes);
    else this.byTable.delete(tableId);
  }

  changed(tableId: number, key: Key, ts: number, row: Buffer | null): void {
    const indexes = this.byTable.get(tableId);
    if (indexes) for (const index of indexes) index.changed(key, ts, row);
  }

  at(ts: number): NearestSource {
    return { open: (search) => this.byId.get(search.indexId)?.search(ts, search) };
  }

  collect(ts: number): void {
    for (const index of this.byId.values()) index.collect(ts);
  }

  backPressure(tableId: number): Promise<void> | undefined {
    for (const { graphs } of this.byTable.get(tableId) ?? []) {
      for (const index of graphs) {
        const waiting = index.backPressure();
        if (waiting) return waiting;
      }
    }
    return undefined;
  }

  get isFull(): boolean {
    return this.context.memory.isFull;
  }

  checkRoom(): void {
    this.context.memory.checkRoom();
  }

  close(): Promise<void> {
    this.closed ??= this.closeIndexes();
    return this.closed;
  }

  private async closeIndexes(): Promise<void> {
    clearTimeout(this.sweepTimer);
    const closing = [...this.byId.values()].flatMap(({ graphs }) => graphs.map((index) => index.close()));
    this.byId.clear();
    this.byTable.clear();
    this.onClose();
    await Promise.all(closing);
  }

  private openIndex(tableId: number, spec: VectorIndexSpec): DeclaredIndex {
    const index = new DeclaredIndex(this.partition, tableId, spec, this.source, this.context);
    this.byId.set(spec.id, index);
    return index;
  }

  private sweep(): void {
    const wanted = new Set([...this.byId.values()].flatMap((index) => index.checkpointNames));
    void this.context.folder.sweep(this.partition, (name) => wanted.has(name));
  }
}
