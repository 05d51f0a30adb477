import { Metric } from '../../proto/partition.js';
import type { Key } from '../../shared/codec/keys.js';
import type { FacetSource } from './facets.js';
import type { Linkers, LinkListener } from './linkers.js';
import { noteRetired } from './reclaim.js';
import { type Coding, Segment } from './segment.js';
import { Strays } from './strays.js';

/** Cosine agrees with Euclidean distance while the longest vector is no more than this many times the shortest. */
const EVEN_LENGTHS = 1.05;
/** The inner product does while squared lengths differ by less than this share of a typical squared distance. */
const EVEN_SQUARES = 0.02;

/** What a graph needs from its surroundings. */
export interface GraphHost {
  readonly linkers: Linkers;
  readonly listener: LinkListener;
  readonly segmentNodes: number;
  readonly rows: FacetSource;
}

interface Part {
  readonly segment: Segment;
  /** Nodes from a checkpoint that no row version has claimed yet. No snapshot sees them. */
  readonly unclaimed: Map<Key, number[]>;
}

/** The versions of one index's rows, as nodes in as many segments as they need. It only grows, until it is replaced. */
export class Graph {
  readonly segments: Segment[] = [];
  readonly strays = new Strays();
  /** The rows whose vector is NULL. */
  readonly blanks = new Strays();
  /** The greatest and least length of any node's vector. */
  longest = 0;
  private shortest = Infinity;
  private readonly parts: Part[] = [];
  /** When each dead version died, roughly ascending. Those before `collected` are behind the horizon. */
  private readonly deaths: number[] = [];
  private collected = 0;
  private unclaimedNodes = 0;
  private holds = 0;

  constructor(
    readonly coding: Coding,
    private readonly host: GraphHost,
  ) {}

  /** Versions held, dead or alive. */
  get size(): number {
    return this.sum((segment) => segment.size) + this.strays.size + this.blanks.size;
  }

  /** Rows at present, with a vector or without. */
  get live(): number {
    return this.size - this.deaths.length - this.unclaimedNodes;
  }

  /** Rows that have a vector at present. */
  get vectors(): number {
    return this.live - this.blanks.live;
  }

  /** Versions that no snapshot will see again. */
  get garbage(): number {
    return this.collected;
  }

  get unclaimed(): number {
    return this.unclaimedNodes;
  }

  get linked(): number {
    return this.sum((segment) => segment.linked);
  }

  get tail(): number {
    return this.sum((segment) => segment.size - segment.linked);
  }

  get bytes(): number {
    return this.sum((segment) => segment.bytes);
  }

  /**
   * From `ts` on, the row has this vector. Null is SQL's NULL, and undefined means that the row is gone. A change older
   * than the row's last is a repeat, and is ignored.
   */
  record(key: Key, ts: number, vector: Uint8Array | null | undefined): void {
    if (ts < this.strays.lastChangeTs(key) || ts < this.blanks.lastChangeTs(key)) return;
    const codable = vector?.length === 4 * this.coding.shape.dimensions ? vector : undefined;
    const segment = this.segmentOf(key);
    if (segment) {
      const node = segment.latest.get(key)!;
      const bornTs = segment.kernel.bornTs(node);
      const diedTs = segment.kernel.diedTs(node);
      if (ts < (diedTs === Infinity ? bornTs : diedTs)) return;
      if (diedTs === Infinity) {
        if (codable && segment.stage(codable) && segment.kernel.matchesStaged(node)) {
          segment.facets.revise(node, ts);
          return;
        }
        segment.kernel.setLifespan(node, bornTs, ts);
        this.deaths.push(ts);
      }
    }
    if (this.strays.end(key, ts) || this.blanks.end(key, ts)) this.deaths.push(ts);
    if (vector === undefined) return;
    const isPlaced = codable && (this.claim(key, ts, codable) || this.append(key, ts, codable));
    if (!isPlaced) (vector ? this.strays : this.blanks).begin(key, ts);
  }

  /**
   * Whether its links lead to the nearest by a metric. They are made by Euclidean distance between the vectors as coded.
   * Among vectors of one length the three metrics agree. Otherwise the nearest by another may lie anywhere.
   */
  leadsBy(metric: Metric): boolean {
    const { shortest, longest } = this;
    if (metric === Metric.EUCLIDEAN || this.coding.normalise) return true;
    if (metric === Metric.COSINE) return longest <= EVEN_LENGTHS * shortest;
    return longest ** 2 - shortest ** 2 <= EVEN_SQUARES * (this.segments[0]?.typicalSquaredDistance ?? 0);
  }

  /** The one that has the row's newest node. */
  segmentOf(key: Key): Segment | undefined {
    return this.segments.find(({ latest }) => latest.has(key));
  }

  collect(horizonTs: number): void {
    while (this.collected < this.deaths.length && this.deaths[this.collected]! <= horizonTs) this.collected++;
  }

  /** The key of every version that has a vector, in lists that may grow. */
  keyLists(): (readonly Key[])[] {
    return [...this.segments.map((segment) => segment.keys), this.strays.keys()];
  }

  addSegment(): Segment {
    const segment = new Segment(this.coding, this.host.segmentNodes, this.host.rows);
    this.segments.push(segment);
    this.parts.push({ segment, unclaimed: new Map() });
    return segment;
  }

  /** Names the next node of the last segment, whose memory came from a checkpoint, and hides it until it is claimed. */
  restoreNode(key: Key): void {
    const { segment, unclaimed } = this.parts.at(-1)!;
    const node = segment.keys.push(key) - 1;
    segment.kernel.setLifespan(node, Infinity, Infinity);
    const nodes = unclaimed.get(key);
    if (nodes) nodes.push(node);
    else unclaimed.set(key, [node]);
    this.unclaimedNodes++;
  }

  /** Sets the linkers to work on the tails, unless linking is held. */
  link(): void {
    if (this.holds > 0) return;
    for (const segment of this.segments) {
      segment.allowLinking(true);
      this.host.linkers.wake(segment, this.host.listener);
    }
  }

  /** Runs `action` while no link changes. Rows can still be recorded and searched. */
  async whileStill<T>(action: () => Promise<T>): Promise<T> {
    this.hold();
    try {
      await Promise.all(this.segments.map((segment) => this.host.linkers.released(segment)));
      return await action();
    } finally {
      this.holds--;
      this.link();
    }
  }

  /** Stops linking for good. Searches under way can finish, and then the memory is garbage. */
  retire(): void {
    this.hold();
    for (const segment of this.segments) {
      this.host.linkers.forget(segment);
      segment.facets.stop();
    }
    noteRetired(this.bytes);
  }

  private hold(): void {
    this.holds++;
    for (const segment of this.segments) segment.allowLinking(false);
  }

  /** Gives the version a restored node that has its key and vector, with the links that it already has. */
  private claim(key: Key, ts: number, vector: Uint8Array): boolean {
    if (this.unclaimedNodes === 0) return false;
    for (const part of this.parts) {
      const nodes = part.unclaimed.get(key);
      if (!nodes || !part.segment.stage(vector)) continue;
      const index = nodes.findIndex((node) => part.segment.kernel.matchesStaged(node));
      if (index < 0) continue;
      const node = nodes.splice(index, 1)[0]!;
      if (nodes.length === 0) part.unclaimed.delete(key);
      this.unclaimedNodes--;
      this.bringToLife(part.segment, node, ts);
      return true;
    }
    return false;
  }

  private append(key: Key, ts: number, vector: Uint8Array): boolean {
    if (this.segments.at(-1)?.isFull ?? true) this.addSegment();
    const segment = this.segments.at(-1)!;
    if (!segment.stage(vector)) return false;
    this.bringToLife(segment, segment.append(key), ts);
    this.link();
    return true;
  }

  private bringToLife(home: Segment, node: number, ts: number): void {
    const key = home.keys[node]!;
    home.kernel.setLifespan(node, ts, Infinity);
    for (const segment of this.segments) if (segment !== home) segment.latest.delete(key);
    home.latest.set(key, node);
    const length = home.kernel.lengthOf(node);
    this.shortest = Math.min(this.shortest, length);
    this.longest = Math.max(this.longest, length);
  }

  private sum(measure: (segment: Segment) => number): number {
    let total = 0;
    for (const segment of this.segments) total += measure(segment);
    return total;
  }
}
