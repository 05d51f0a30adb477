/** Loads the WebAssembly built from kernel/, where each export is described. */
import { readFileSync } from 'node:fs';

interface Global {
  readonly value: number;
}

/** Booleans come back as 0 or 1. */
export interface Kernel {
  configure(dimensions: number, degree: number, isLinker: boolean): void;
  readonly MAX_NODES: Global;
  readonly width: Global;
  readonly nodeBytes: Global;

  // Addresses, in ascending order.
  readonly axes: Global;
  readonly input: Global;
  readonly state: Global;
  readonly batch: Global;
  readonly results: Global;
  readonly visited: Global;
  readonly frontier: Global;
  readonly found: Global;
  readonly upperLists: Global;
  readonly nodes: Global;

  stage(normalise: boolean): number;
  matchesStaged(node: number): number;
  append(node: number, freeUpperList: number): number;
  lengthOf(node: number): number;
  squaredDistance(a: number, b: number): number;
  setLifespan(node: number, bornTs: number, diedTs: number): void;
  bornTs(node: number): number;
  diedTs(node: number): number;
  link(node: number, breadth: number): void;

  aim(normalise: boolean): number;
  startSearch(snapshotTs: number, gauge: Gauge, longest: number): void;
  enterGraph(linked: number, upperBreadth: number): void;
  advance(rank: number, least: number, most: number, stretch: number, isFiltered: boolean, budget: number): Outcome;
  boundRoughly(count: number): void;
  boundClosely(count: number): void;
  resultCount(): number;
  scoredCount(): number;
  frontierSize(): number;
  foundSize(): number;
}

export const Outcome = { settled: 0, paused: 1, exhausted: 2 } as const;
export type Outcome = (typeof Outcome)[keyof typeof Outcome];

/** As in kernel/distance.ts. */
export const Gauge = { position: 0, direction: 1, product: 2 } as const;
export type Gauge = (typeof Gauge)[keyof typeof Gauge];

/** The first words of a memory, which the two threads read and write atomically. */
export const Control = {
  /** The linker may link the nodes below this. Written by the main thread. */
  target: 0,
  /** The nodes below this are linked. Written by the linker. */
  linked: 1,
} as const;

export const PAGE_BYTES = 65_536;
export const MAX_PAGES = 65_535;

export interface SharedMemory {
  readonly buffer: SharedArrayBuffer;
  grow(pages: number): number;
}

/** What decides the layout of a segment's memory, and how it is linked. */
export interface Shape {
  readonly dimensions: number;
  /** The most links that a node has on the base level. */
  readonly degree: number;
  /** How many near nodes are considered for them: HNSW's ef_construction. */
  readonly linkBreadth: number;
}

let compiled: object | undefined;

export function createMemory(): SharedMemory {
  return new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });
}

/** What a filtered walk asks of its host. */
export interface WalkFilter {
  /** Whether a visible node may pass. */
  admits(node: number): boolean;
  /** Whether the walk must pause. */
  isOverdue(): boolean;
}

const NO_FILTER: WalkFilter = { admits: () => true, isOverdue: () => false };

/** An instance with no `filter` is a linker's. */
export function instantiate(memory: SharedMemory, shape: Shape, filter?: WalkFilter): Kernel {
  compiled ??= new WebAssembly.Module(readFileSync(new URL('./kernel.wasm', import.meta.url)));
  const imports = { env: { memory }, search: filter ?? NO_FILTER };
  const kernel = new WebAssembly.Instance<Kernel>(compiled, imports).exports;
  kernel.configure(shape.dimensions, shape.degree, filter === undefined);
  return kernel;
}
