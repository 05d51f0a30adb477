/** One table with one vector index, over rows kept in memory, and brute force to check it against. */
import assert from 'node:assert/strict';
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { TestContext } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import sortedBtree from 'sorted-btree';
import type {
  Attribute,
  ReplicaVectors,
  RowSource,
  RowVersion,
  Search,
  VectorService,
} from '../../datanode/vector/api.js';
import { checkpointName } from '../../datanode/vector/checkpoint-folder.js';
import { createVectorService, type VectorServiceOptions } from '../../datanode/vector/index.js';
import { Metric, type VectorIndexSpec } from '../../proto/partition.js';
import { type Key, numberKey } from '../../shared/codec/keys.js';
import { columnBytes, rowDecoder, rowEncoder } from '../../shared/codec/row-codec.js';
import { INT } from '../../shared/values/type-facts.js';
import type { Value } from '../../shared/values/types.js';
import { cosineDistance, dotDistance, euclideanDistance } from '../../shared/vector/distance.js';
import { temporaryDirectory } from '../support/command.js';

export const TABLE = 256;
const COLUMN = 2;
const TAG_COLUMN = { id: 1, type: INT };
const decodeTag = rowDecoder([TAG_COLUMN]);
const TAG: Attribute = { name: 'tag', valueIn: (row) => decodeTag(row)[0] };
const MEASURES = { [Metric.EUCLIDEAN]: euclideanDistance, [Metric.COSINE]: cosineDistance, [Metric.DOT]: dotDistance };
const encodeRow = rowEncoder([TAG_COLUMN, { id: COLUMN, type: { kind: 'binary', form: 'long', length: 2 ** 32 - 1 } }]);

export async function until(condition: () => boolean): Promise<void> {
  for (let tries = 0; !condition(); tries++) {
    if (tries > 30_000) throw new Error(`gave up waiting for ${condition}`);
    await sleep(2);
  }
}

export class MemoryRows implements RowSource {
  readonly rows = new sortedBtree.default<Key, RowVersion[]>();
  /** Calls of `rowAt`. */
  reads = 0;

  write(key: Key, ts: number, row: Buffer | null): void {
    const versions = this.rows.get(key) ?? [];
    const ended = versions.map((version) => ({ ...version, diedTs: Math.min(version.diedTs, ts) }));
    this.rows.set(key, row ? [...ended, { key, bornTs: ts, diedTs: Infinity, row }] : ended);
  }

  copy(): MemoryRows {
    const copy = new MemoryRows();
    copy.rows.setPairs(this.rows.toArray());
    return copy;
  }

  versions(_tableId: number, after: Key, maxKeys: number, visit: (version: RowVersion) => void): Key | undefined {
    let visited = 0;
    for (const [key, versions] of this.rows.entries(`${after}\0`)) {
      for (const version of versions) visit(version);
      if (++visited === maxKeys) return key;
    }
    return undefined;
  }

  rowAt(key: Key, ts: number): Buffer | undefined {
    this.reads++;
    return this.peek(key, ts);
  }

  peek(key: Key, ts: number): Buffer | undefined {
    return this.rows.get(key)?.find(({ bornTs, diedTs }) => bornTs <= ts && ts < diedTs)?.row;
  }

  rowCount(): number {
    return this.rows.valuesArray().filter((versions) => versions.at(-1)?.diedTs === Infinity).length;
  }
}

export interface SearchOptions extends Partial<Pick<Search, 'k' | 'efSearch' | 'metric' | 'nulls' | 'listing'>> {
  readonly ts?: number;
  /** A filter that the index is told of. */
  readonly tag?: (tag: Value) => boolean;
  /** One that it is not. */
  readonly filter?: (key: Key) => boolean;
}

export class IndexedTable {
  readonly directory = temporaryDirectory();
  readonly spec: VectorIndexSpec;
  /** The messages logged, in order. */
  readonly log: string[] = [];
  storage = new MemoryRows();
  service: VectorService;
  replica: ReplicaVectors;
  ts = 0;
  /** Rows that searches have had to measure exactly. */
  pulled = 0;

  constructor(
    spec: Partial<VectorIndexSpec>,
    private readonly options: Partial<VectorServiceOptions> = {},
  ) {
    this.spec = { id: 7, column: COLUMN, dimensions: 0, m: 6, metric: Metric.EUCLIDEAN, ...spec };
    this.start();
  }

  start(): void {
    const note = (_fields: object, message: string) => void this.log.push(message);
    const logger = { debug: note, info: note, warn: note, error: note };
    this.service = createVectorService({ directory: this.directory, logger, ...this.options });
    this.replica = this.service.open(1, this.storage);
    this.replica.declare(TABLE, [this.spec]);
  }

  async dispose(): Promise<void> {
    await this.service.close();
    rmSync(this.directory, { recursive: true });
  }

  /** How many graphs have been built from nothing. */
  get builds(): number {
    return this.timesLogged('building a vector graph');
  }

  timesLogged(message: string): number {
    return this.log.filter((logged) => logged === message).length;
  }

  checkpointBytes(): number {
    const path = join(this.directory, checkpointName(1, this.spec.id));
    return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  }

  /** A null vector is SQL's NULL. */
  put(id: number, vector: Buffer | null, tag: Value = id): void {
    this.apply(numberKey(id), encodeRow([tag, vector]));
  }

  delete(id: number): void {
    this.apply(numberKey(id), null);
  }

  fill(from: number, to: number, next: () => Buffer): void {
    for (let id = from; id < to; id++) this.put(id, next());
  }

  settled(): Promise<void> {
    return until(() => this.replica.pendingRows === 0);
  }

  keysAt(ts: number, tag: SearchOptions['tag'] = () => true): Key[] {
    const { storage } = this;
    return storage.rows.keysArray().filter((key) => this.vectorAt(key, ts) && tag(TAG.valueIn(storage.peek(key, ts))));
  }

  open(query: Buffer, { ts = this.ts, tag, ...options }: SearchOptions = {}) {
    const { id: indexId, metric } = this.spec;
    const tests = tag ? [{ attributes: [TAG], passes: ([value]) => tag(value) }] : [];
    return this.replica.at(ts).open({ indexId, metric, query, k: 10, efSearch: 20, nulls: 'never', tests, ...options });
  }

  /** Every key that a cursor gives, in order. */
  drain(query: Buffer, options: SearchOptions = {}): Key[] {
    const cursor = this.open(query, options);
    const keys = [];
    do {
      for (let key = cursor.next(Infinity); key !== undefined; key = cursor.next(Infinity)) keys.push(key);
    } while (cursor.paused);
    cursor.close();
    return keys;
  }

  /** The k least distances, found as the executor finds them. */
  search(query: Buffer, options: SearchOptions = {}): number[] {
    const { k = 10, ts = this.ts, filter = () => true, metric } = options;
    const cursor = this.open(query, options);
    const best: number[] = [];
    for (;;) {
      const key = cursor.next(best[k - 1] ?? Infinity);
      if (key === undefined && !cursor.paused) break;
      if (key === undefined || !filter(key)) continue;
      this.pulled++;
      best.push(this.distance(key, ts, query, metric));
      best.sort((a, b) => a - b);
    }
    cursor.close();
    return best.slice(0, k);
  }

  bruteForce(query: Buffer, { k = 10, ts = this.ts, filter = () => true, tag, metric }: SearchOptions = {}): number[] {
    const keys = this.keysAt(ts, tag).filter(filter);
    return [...Float64Array.from(keys, (key) => this.distance(key, ts, query, metric)).sort()].slice(0, k);
  }

  /** By distance, so that ties count either way. */
  recall(queries: readonly Buffer[], options: SearchOptions = {}): number {
    let total = 0;
    for (const query of queries) {
      const truth = this.bruteForce(query, options);
      total += this.search(query, options).filter((distance) => distance <= truth.at(-1)).length / truth.length;
    }
    return total / queries.length;
  }

  private apply(key: Key, row: Buffer | null): void {
    this.storage.write(key, ++this.ts, row);
    this.replica.changed(TABLE, key, this.ts, row);
  }

  private vectorAt(key: Key, ts: number): Buffer | undefined {
    const row = this.storage.peek(key, ts);
    return row && columnBytes(row, COLUMN);
  }

  private distance(key: Key, ts: number, query: Buffer, metric = this.spec.metric): number {
    return MEASURES[metric](this.vectorAt(key, ts), query);
  }
}

/** A table that is disposed of when the test ends. */
export function tableFor(
  context: TestContext,
  spec: Partial<VectorIndexSpec> = {},
  options: Partial<VectorServiceOptions> = {},
): IndexedTable {
  const table = new IndexedTable(spec, options);
  context.after(() => table.dispose());
  return table;
}

export function assertRecall(table: IndexedTable, next: () => Buffer, least: number, options?: SearchOptions): void {
  const recall = table.recall(Array.from({ length: 30 }, next), options);
  assert.ok(recall >= least, `recall is ${recall}`);
}

/** Checks that a cursor pulled to its end gives each row of the snapshot once. */
export function assertComplete(table: IndexedTable, query: Buffer, ts = table.ts): void {
  assert.deepEqual(table.drain(query, { ts }).sort(), table.keysAt(ts));
}
