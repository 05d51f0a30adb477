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
  setLifespan(node: number, bornTs: number, diedTs: number): void;
  bornTs(node: number): number;
  diedTs(node: number): number;
  link(node: number, breadth: number): void;

  aim(normalise: boolean): number;
  startSearch(snapshotTs: number, linked: number, upperBreadth: number): void;
  advance(rank: number, least: number, most: number, stretch: number, budget: number): Outcome;
  scan(start: number, end: number): void;
  resultCount(): number;
  frontierSize(): number;
  foundSize(): number;
}

export const Outcome = { settled: 0, paused: 1, exhausted: 2 } as const;
export type Outcome = (typeof Outcome)[keyof typeof Outcome];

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

export function instantiate(memory: SharedMemory, shape: Shape, role: 'searcher' | 'linker'): Kernel {
  compiled ??= new WebAssembly.Module(readFileSync(new URL('./kernel.wasm', import.meta.url)));
  const kernel = new WebAssembly.Instance<Kernel>(compiled, { env: { memory } }).exports;
  kernel.configure(shape.dimensions, shape.degree, role === 'linker');
  return kernel;
}
