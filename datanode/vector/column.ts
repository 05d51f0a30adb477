import type { VectorIndexSpec } from '../../proto/partition.js';
import type { Key } from '../../shared/codec/keys.js';
import { columnBytes } from '../../shared/codec/row-codec.js';
import { limits } from '../../shared/limits.js';
import type { RowSource } from './api.js';
import type { Pace } from './background.js';
import type { Graph } from './graph.js';

/** A table with fewer vectors has no graph: an exact scan is as quick. It is also the size of a sample. */
export const MIN_GRAPH_ROWS = 256;
/** Few enough that a page of the longest vectors takes a millisecond or two. */
const KEYS_PER_PAGE = 32;
/** Draws for each row wanted in a sample, since some land on deleted rows. */
const DRAWS_PER_ROW = 8;

/** Copies of some rows' present vectors, all of one length. */
export interface Sample {
  readonly vectors: readonly Uint8Array[];
  readonly rowsRead: number;
}

/** An indexed column as storage has it, read in paced slices. */
export class IndexedColumn {
  /** The latest timestamp known to have been applied. */
  private latestTs = 0;

  constructor(
    private readonly source: RowSource,
    private readonly tableId: number,
    private readonly spec: VectorIndexSpec,
  ) {}

  /** Lent, like the row. Null for SQL's NULL, which a row older than the column has too. Undefined if there is no row. */
  vectorOf(row: Buffer | null | undefined): Uint8Array | null | undefined {
    return row ? (columnBytes(row, this.spec.column) ?? null) : undefined;
  }

  rowAt(key: Key, ts: number): Buffer | undefined {
    return this.source.rowAt(key, ts);
  }

  reached(ts: number): void {
    this.latestTs = Math.max(this.latestTs, ts);
  }

  /** An estimate, but 0 only for an empty table. */
  rowCount(): number {
    let least = 0;
    this.source.versions(this.tableId, '', 1, () => {
      least = 1;
    });
    return Math.max(least, this.source.rowCount(this.tableId));
  }

  /** The first rows, as many as a graph needs if there are so many. */
  async firstRows(pace: Pace): Promise<Sample> {
    const sampler = new Sampler(this.spec.dimensions);
    for (let after: Key | undefined = ''; after !== undefined && !sampler.isFull; ) {
      if (pace.due()) await pace.rest();
      after = this.source.versions(this.tableId, after, KEYS_PER_PAGE, ({ diedTs, row }) => {
        sampler.add(diedTs === Infinity ? this.vectorOf(row) : undefined);
      });
    }
    return sampler;
  }

  /** Rows drawn from all over a graph. If it is mostly dead, the first rows instead. */
  async randomRows(graph: Graph, pace: Pace): Promise<Sample> {
    if (graph.vectors < MIN_GRAPH_ROWS) return this.firstRows(pace);
    const sampler = new Sampler(this.spec.dimensions);
    const lists = graph.keyLists();
    for (let draws = 0; draws < DRAWS_PER_ROW * MIN_GRAPH_ROWS && !sampler.isFull; draws++) {
      sampler.add(this.vectorOf(this.source.rowAt(drawKey(lists), this.latestTs)));
      if (pace.due()) await pace.rest();
    }
    return sampler.isFull ? sampler : this.firstRows(pace);
  }

  /**
   * Records in the graph the versions of the next few keys above `after`, but for those that died by `horizonTs`.
   * Returns the last key, or undefined at the end of the table.
   */
  copyPage(graph: Graph, after: Key, horizonTs: number): Key | undefined {
    // A death waits for the next version, which may carry the same vector on and so need no new node.
    let death: { key: Key; ts: number } | undefined;
    const last = this.source.versions(this.tableId, after, KEYS_PER_PAGE, ({ key, bornTs, diedTs, row }) => {
      if (diedTs <= horizonTs) return;
      if (death && (death.key !== key || death.ts !== bornTs)) graph.record(death.key, death.ts, undefined);
      graph.record(key, bornTs, this.vectorOf(row));
      death = diedTs === Infinity ? undefined : { key, ts: diedTs };
      this.reached(death?.ts ?? bornTs);
    });
    if (death) graph.record(death.key, death.ts, undefined);
    return last;
  }
}

function drawKey(lists: readonly (readonly Key[])[]): Key {
  let index = Math.floor(Math.random() * lists.reduce((total, keys) => total + keys.length, 0));
  let list = 0;
  while (index >= lists[list]!.length) index -= lists[list++]!.length;
  return lists[list]![index]!;
}

/** Where the column declares no dimensions, the commonest length wins. */
class Sampler implements Sample {
  vectors: Uint8Array[] = [];
  rowsRead = 0;
  /** By Boyer and Moore's majority vote: how far the length of `vectors` is ahead of all others. */
  private lead = 0;

  constructor(private readonly dimensions: number) {}

  get isFull(): boolean {
    return this.vectors.length >= MIN_GRAPH_ROWS;
  }

  add(vector: Uint8Array | null | undefined): void {
    this.rowsRead++;
    if (!vector || !this.isLegal(vector.length / 4)) return;
    if (vector.length !== this.vectors[0]?.length) {
      if (this.lead > 0) {
        this.lead--;
        return;
      }
      this.vectors = [];
    }
    this.lead++;
    this.vectors.push(new Uint8Array(vector));
  }

  private isLegal(dimensions: number): boolean {
    if (this.dimensions > 0) return dimensions === this.dimensions;
    return Number.isInteger(dimensions) && dimensions >= 1 && dimensions <= limits.vectorDimensions;
  }
}
