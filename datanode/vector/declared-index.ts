/**
 * An index as a table declares it, which may come to have two graphs.
 *
 * A Euclidean index also answers by cosine. If its vectors are all about as long, as most embeddings are, the two
 * metrics agree on who is near whom, and its own graph will do. Otherwise the first such search starts a second graph,
 * and until that serves, searches scan the codes of the first.
 */
import { Metric, type VectorIndexSpec } from '../../proto/partition.js';
import type { Key } from '../../shared/codec/keys.js';
import type { NearestCursor, RowSource, Search } from './api.js';
import { type CheckpointFolder, checkpointName } from './checkpoint-folder.js';
import { Checkpointer } from './checkpointer.js';
import { IndexedColumn } from './column.js';
import { Cursor } from './cursor.js';
import type { Need } from './memory-budget.js';
import { type IndexContext, VectorIndex } from './vector-index.js';

export interface ReplicaContext extends IndexContext {
  readonly folder: CheckpointFolder;
  readonly settleMs: number;
}

export function identityOf(tableId: number, { id, column, dimensions, m, metric }: VectorIndexSpec): string {
  return [tableId, id, column, dimensions, m, metric].join(' ');
}

export class DeclaredIndex {
  /** Its own first, and then the one for cosine, if that has been needed. */
  readonly graphs: VectorIndex[];
  /** In the same order. */
  readonly checkpointNames: readonly [string, string];
  private horizonTs = 0;

  constructor(
    partition: number,
    private readonly tableId: number,
    readonly spec: VectorIndexSpec,
    private readonly source: RowSource,
    private readonly context: ReplicaContext,
  ) {
    this.checkpointNames = [checkpointName(partition, spec.id), checkpointName(partition, spec.id, 'cosine')];
    this.graphs = [this.open(spec, this.checkpointNames[0], 'required')];
  }

  changed(key: Key, ts: number, row: Buffer | null): void {
    for (const index of this.graphs) index.changed(key, ts, row);
  }

  collect(horizonTs: number): void {
    this.horizonTs = horizonTs;
    for (const index of this.graphs) index.collect(horizonTs);
  }

  search(ts: number, search: Search): NearestCursor | undefined {
    const { metric } = search;
    const isSecondMetric = metric === Metric.COSINE && this.spec.metric === Metric.EUCLIDEAN;
    if (metric !== this.spec.metric && !isSecondMetric) return undefined;
    const graph = (isSecondMetric ? this.graphs[1]?.searchable : undefined) ?? this.graphs[0]!.searchable;
    if (!graph) return undefined;
    if (isSecondMetric && this.graphs.length === 1 && !graph.leadsBy(metric)) this.addCosineGraph();
    return Cursor.open(graph, ts, search);
  }

  /** Stops, and removes the checkpoints. */
  drop(): void {
    for (const index of this.graphs) index.drop();
    if (this.graphs.length === 1) void this.context.folder.remove(this.checkpointNames[1]);
  }

  private addCosineGraph(): void {
    const index = this.open({ ...this.spec, metric: Metric.COSINE }, this.checkpointNames[1], 'optional');
    index.collect(this.horizonTs);
    this.graphs.push(index);
  }

  private open(spec: VectorIndexSpec, name: string, need: Need): VectorIndex {
    const { tableId, context } = this;
    const checkpointer = new Checkpointer(context.folder, name, identityOf(tableId, spec), context.settleMs);
    return new VectorIndex(spec, need, new IndexedColumn(this.source, tableId, spec), checkpointer, context);
  }
}
