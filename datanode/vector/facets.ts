/**
 * What filters ask of rows, kept beside the nodes.
 *
 * Reading a row to test it costs as much as scoring twenty nodes. So the first time that a search reads an attribute of
 * a row, the value is noted in a facet. A facet holds values, never verdicts, so it serves every filter on that
 * attribute. Writes do no more than forget a value.
 */
import type { Key } from '../../shared/codec/keys.js';
import { Cancellation } from '../../shared/runtime/cancellation.js';
import type { Value } from '../../shared/values/types.js';
import type { Attribute } from './api.js';
import type { Pace } from './background.js';
import { Facet, MAX_SHARED_VALUES, UNREAD } from './facet.js';
import type { Segment } from './segment.js';

const MAX_FACETS = 32;
/** A segment's facets may take this share of what its nodes do, or the minimum. */
const MEMORY_SHARE = 0.25;
const MIN_ALLOWANCE_BYTES = 16 * 1024 * 1024;
/** A facet is filled in the background once searches have read this share of the rows for want of it. */
const FILL_AFTER_SHARE = 1 / 32;

export interface FacetSource {
  /** Lent until the next call. */
  rowAt(key: Key, ts: number): Buffer | undefined;
  /** Runs a paced task, and answers for its failure. */
  inBackground(cancellation: Cancellation, task: (pace: Pace) => Promise<void>): void;
}

/** The facets of one segment. When they take too much, those that have gone unused the longest are dropped. */
export class Facets {
  /** The last time that a row changed and kept its node. */
  lastRevisedTs = 0;
  /** That time for each node, once there has been one. */
  private revisedTs = new Float64Array(0);
  private readonly byName = new Map<string, Facet>();
  private uses = 0;
  private isStopped = false;

  constructor(
    private readonly segment: Segment,
    private readonly source: FacetSource,
  ) {}

  /** It covers the nodes that there are now. If it is dropped during a search, it stays right for that snapshot. */
  of(attribute: Attribute): Facet {
    let facet = this.byName.get(attribute.name);
    // Updates leave values behind that no node has any more.
    if (facet && facet.values.length > 2 * this.segment.size + MAX_SHARED_VALUES) this.drop(facet);
    facet = this.byName.get(attribute.name);
    if (!facet) {
      this.makeRoom();
      facet = new Facet(attribute);
      this.byName.set(attribute.name, facet);
    }
    facet.usedAt = ++this.uses;
    facet.cover(this.segment.size);
    return facet;
  }

  /** The node's row changed at `ts`, but its vector did not. */
  revise(node: number, ts: number): void {
    if (node >= this.revisedTs.length) {
      const revisedTs = new Float64Array(this.segment.size + (this.segment.size >> 3));
      revisedTs.set(this.revisedTs);
      this.revisedTs = revisedTs;
    }
    this.revisedTs[node] = Math.max(this.revisedTs[node]!, ts);
    this.lastRevisedTs = Math.max(this.lastRevisedTs, ts);
    for (const facet of this.byName.values()) facet.forget(node);
  }

  /** Whether facets describe a later version of the node's row than the snapshot sees. */
  isRevisedAfter(node: number, ts: number): boolean {
    return this.lastRevisedTs > ts && (this.revisedTs[node] ?? 0) > ts;
  }

  /** The row that a node stands for in the snapshot, lent. Undefined if it stands for none. */
  rowOf(node: number, ts: number): Buffer | undefined {
    const { segment } = this;
    return segment.isVisible(node, ts) ? this.source.rowAt(segment.keys[node]!, ts) : undefined;
  }

  /** The facet's value in the row that `rowOf` gave. It is noted, if it is that of the node's last version. */
  read(facet: Facet, node: number, ts: number, row: Buffer): Value | undefined {
    const value = facet.attribute.valueIn(row);
    if (facet.codes[node] === UNREAD && !this.isRevisedAfter(node, ts))
      facet.keep(node, value, this.allowanceBytes / 2);
    return value;
  }

  /** A search has read so many rows or index entries that a full facet would have spared it. */
  missed(facet: Facet, reads: number): void {
    const worthwhile = FILL_AFTER_SHARE * this.segment.size;
    facet.misses += reads;
    if (facet.misses < worthwhile || facet.counts[UNREAD]! < worthwhile) return;
    if (facet.filling || this.isStopped || this.byName.get(facet.attribute.name) !== facet) return;
    facet.filling = new Cancellation();
    this.source.inBackground(facet.filling, (pace) => this.fill(facet, pace));
  }

  stop(): void {
    this.isStopped = true;
    for (const facet of this.byName.values()) this.drop(facet);
  }

  private get allowanceBytes(): number {
    return Math.max(MIN_ALLOWANCE_BYTES, MEMORY_SHARE * this.segment.bytes);
  }

  private async fill(facet: Facet, pace: Pace): Promise<void> {
    const { size, kernel } = this.segment;
    const now = Number.MAX_SAFE_INTEGER;
    facet.cover(size);
    await pace.rest();
    for (let node = 0; node < size; node++) {
      if (node % 16 === 0 && pace.due()) await pace.rest();
      if (facet.codes[node] !== UNREAD) continue;
      const row = this.rowOf(node, now);
      if (row) this.read(facet, node, now, row);
      else if (kernel.diedTs(node) < Infinity) facet.bury(node, kernel.diedTs(node));
    }
    facet.misses = 0;
    facet.filling = undefined;
  }

  private makeRoom(): void {
    const facets = [...this.byName.values()].sort((a, b) => b.usedAt - a.usedAt);
    let bytes = 0;
    for (const [rank, facet] of facets.entries()) {
      bytes += facet.bytes;
      if (bytes > this.allowanceBytes || rank + 1 >= MAX_FACETS) this.drop(facet);
    }
  }

  private drop(facet: Facet): void {
    facet.filling?.cancel(new Error('the facet was dropped'));
    this.byName.delete(facet.attribute.name);
  }
}
