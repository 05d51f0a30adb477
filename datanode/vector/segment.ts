import type { Key } from '../../shared/codec/keys.js';
import { type FacetSource, Facets } from './facets.js';
import {
  Control,
  createMemory,
  instantiate,
  type Kernel,
  MAX_PAGES,
  PAGE_BYTES,
  type Shape,
  type SharedMemory,
  type WalkFilter,
} from './wasm.js';

const SAMPLED_PAIRS = 4;

/** What all the segments of a graph share. */
export interface Coding {
  readonly shape: Shape;
  /** Orthonormal, or fewer than the kernel has room for. See axes.ts. */
  readonly axes: readonly Float32Array[];
  /** For cosine: vectors are scaled to length 1. */
  readonly normalise: boolean;
}

/** A search that keeps its place in the segment's scratch, and in `parked` while another search has that. */
export interface Searcher extends WalkFilter {
  parked: { readonly address: number; readonly bytes: Uint8Array }[];
}

/** How much of a segment is in use. */
export interface Extent {
  readonly nodes: number;
  readonly linked: number;
  readonly upperListBytes: number;
}

/**
 * One HNSW graph in one WebAssembly memory. Nodes are numbered in order of arrival and never move or go away, so the
 * linked ones are a prefix and the rest are the tail. This thread appends and searches; a linker thread links.
 */
export class Segment {
  readonly memory: SharedMemory = createMemory();
  readonly kernel: Kernel;
  /** The row of each node. */
  readonly keys: Key[] = [];
  /** The newest node of each row, alive or dead. A row is in the map of one of a graph's segments only. */
  readonly latest = new Map<Key, number>();
  /** Pairs that go to and from the kernel: a node at an even index, and its lower bound at the next. */
  readonly resultNodes: Uint32Array;
  readonly resultBounds: Float32Array;
  readonly facets: Facets;
  private readonly control: Int32Array;
  private readonly input: Uint8Array;
  private readonly capacity: number;
  private nodesThatFit = 0;
  private freeUpperList: number;
  private searcher: Searcher | undefined;

  constructor(
    readonly coding: Coding,
    maxNodes: number,
    rows: FacetSource,
  ) {
    this.facets = new Facets(this, rows);
    const kernel = instantiate(this.memory, coding.shape, {
      admits: (node) => this.searcher!.admits(node),
      isOverdue: () => this.searcher!.isOverdue(),
    });
    this.kernel = kernel;
    const fitting = Math.floor((MAX_PAGES * PAGE_BYTES - kernel.nodes.value) / kernel.nodeBytes.value);
    this.capacity = Math.min(maxNodes, kernel.MAX_NODES.value, fitting);
    this.freeUpperList = kernel.upperLists.value;
    this.reserve(1);
    // Views of a shared memory stay valid when it grows.
    const { buffer } = this.memory;
    this.control = new Int32Array(buffer, 0, 2);
    this.input = new Uint8Array(buffer, kernel.input.value, 4 * coding.shape.dimensions);
    this.resultNodes = new Uint32Array(buffer, kernel.results.value);
    this.resultBounds = new Float32Array(buffer, kernel.results.value);
    const axes = new Float32Array(buffer, kernel.axes.value);
    for (const [index, axis] of coding.axes.entries()) axes.set(axis, index * kernel.width.value);
  }

  get size(): number {
    return this.keys.length;
  }

  get isFull(): boolean {
    return this.size >= this.capacity;
  }

  get linked(): number {
    return Atomics.load(this.control, Control.linked);
  }

  get bytes(): number {
    return this.size * this.kernel.nodeBytes.value;
  }

  get extent(): Extent {
    return { nodes: this.size, linked: this.linked, upperListBytes: this.freeUpperList - this.kernel.upperLists.value };
  }

  /** Between nodes that have nothing to do with each other. */
  get typicalSquaredDistance(): number {
    const half = this.size >> 1;
    let sum = 0;
    for (let pair = 0; pair < SAMPLED_PAIRS; pair++) {
      const node = Math.floor((half * pair) / SAMPLED_PAIRS);
      sum += this.kernel.squaredDistance(node, node + half);
    }
    return sum / SAMPLED_PAIRS;
  }

  /** Whether a linker would find something to do. */
  get wantsLinking(): boolean {
    return this.linked < Atomics.load(this.control, Control.target);
  }

  isVisible(node: number, ts: number): boolean {
    return this.kernel.bornTs(node) <= ts && ts < this.kernel.diedTs(node);
  }

  /** Lets a linker go on to the present end of the tail, or stops it after the node in hand. */
  allowLinking(allowed: boolean): void {
    Atomics.store(this.control, Control.target, allowed ? this.size : 0);
  }

  /** Codes a vector of the right length, for `matchesStaged` and `append`. False if it cannot be coded. */
  stage(vector: Uint8Array): boolean {
    this.input.set(vector);
    return this.kernel.stage(this.coding.normalise) !== 0;
  }

  /** Adds the staged vector to the tail. Returns its node, whose lifespan the caller must set. */
  append(key: Key): number {
    const node = this.size;
    if (node >= this.nodesThatFit) this.reserve(Math.min(this.capacity, node + (node >> 2) + 1));
    this.freeUpperList = this.kernel.append(node, this.freeUpperList);
    this.keys.push(key);
    return node;
  }

  /** The memory that a checkpoint holds, as live views. */
  regions({ nodes, upperListBytes }: Extent): Uint8Array[] {
    const { kernel } = this;
    return [
      this.view(kernel.upperLists.value, upperListBytes),
      this.view(kernel.nodes.value, nodes * kernel.nodeBytes.value),
    ];
  }

  /** Readies a new segment for its `regions` and `keys` to be filled from a checkpoint. */
  restore({ nodes, linked, upperListBytes }: Extent): void {
    this.reserve(nodes);
    this.freeUpperList += upperListBytes;
    Atomics.store(this.control, Control.linked, linked);
  }

  /** Takes the scratch for a new search, and makes `query` its probe. Returns its length, or -1 if it cannot be coded. */
  aim(searcher: Searcher, query: Uint8Array, normalise: boolean): number {
    this.enter(searcher);
    this.input.set(query);
    return this.kernel.aim(normalise);
  }

  /** Gives the scratch to a search, as that search left it. Copies only when searches interleave. */
  enter(searcher: Searcher): void {
    if (this.searcher === searcher) return;
    if (this.searcher) this.searcher.parked = this.copyScratch();
    for (const { address, bytes } of searcher.parked) this.view(address, bytes.length).set(bytes);
    this.searcher = searcher;
  }

  leave(searcher: Searcher): void {
    if (this.searcher === searcher) this.searcher = undefined;
  }

  private copyScratch(): Searcher['parked'] {
    const { kernel } = this;
    const copy = (address: number, length: number) => ({ address, bytes: this.view(address, length).slice() });
    return [
      copy(kernel.state.value, kernel.batch.value - kernel.state.value),
      copy(kernel.visited.value, Math.ceil(this.size / 8)),
      copy(kernel.frontier.value, 8 * kernel.frontierSize()),
      copy(kernel.found.value, 8 * kernel.foundSize()),
    ];
  }

  private view(address: number, length: number): Uint8Array {
    return new Uint8Array(this.memory.buffer, address, length);
  }

  private reserve(nodes: number): void {
    const start = this.kernel.nodes.value;
    const nodeBytes = this.kernel.nodeBytes.value;
    const pages = Math.ceil((start + nodes * nodeBytes) / PAGE_BYTES);
    const missing = pages - this.memory.buffer.byteLength / PAGE_BYTES;
    if (missing > 0) this.memory.grow(missing);
    this.nodesThatFit = Math.floor((pages * PAGE_BYTES - start) / nodeBytes);
  }
}
