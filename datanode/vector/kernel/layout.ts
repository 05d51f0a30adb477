/**
 * Where everything lies in a segment's memory. Changing it changes the checkpoint format.
 *
 *   control | axes | input | staged node | searcher's scratch | linker's scratch | upper lists | nodes…
 *
 * Only the nodes grow. The rest is sized for the largest segment, and a page costs nothing until it is touched.
 */

/** Directions along which a vector is kept in float32. The rest of it, the residual, is kept in 8-bit codes. */
export const AXES: u32 = 8;
export const MAX_NODES: u32 = 1 << 21;
/** Each level holds a sixteenth of the one below. Node 0 is on all of them, and every walk starts there. */
export const TOP_LEVEL: u32 = 5;
export const UPPER_DEGREE: u32 = 15;
/** A walk that has this many nodes in a queue has lost to a plain scan. */
export const MAX_QUEUE: u32 = 1 << 16;
export const MAX_RESULTS: u32 = 4096;
const MAX_DEGREE: u32 = 512;
export const CACHE_LINE: u32 = 64;
const UPPER_LIST_BYTES: u32 = 4 + 4 * UPPER_DEGREE;

// A node starts with its AXES coordinates. A probe, the vector being looked for, has the same fields up to NOISE.
/** f32: what one step of a code is worth. */
export const SCALE: u32 = 32;
/** f32: the squared length of the residual as coded. */
export const SQUARE: u32 = 36;
/** f32: the squared length of what coding lost. */
export const NOISE: u32 = 40;
/** u32: the next node with the same vector, or 0. Only the first of such twins has links. */
export const TWIN: u32 = 44;
/** f64 each: the snapshots that see the node. */
export const BORN: u32 = 48;
export const DIED: u32 = 56;
/** i8 a dimension in a node, i16 in a probe. */
export const CODES: u32 = 64;

// After the codes. A list is a u32 count and that many u32 nodes.
const FIRST_UPPER_LIST: u32 = 0;
const IN_DEGREE: u32 = 4;
const BASE_LIST: u32 = 8;

// Fields of `state`, which with the probe, the visited bits and the two queues is all that a walk remembers.
export const FRONTIER_SIZE: u32 = 0;
export const FOUND_SIZE: u32 = 4;
/** u32: the walk ignores nodes from this one on. */
export const NODE_LIMIT: u32 = 8;
/** f32: how far float32 rounding may have moved the probe. */
export const ROUNDING: u32 = 12;
/** f64 */
export const SNAPSHOT: u32 = 16;
/** u32: written only so that loads made to warm the cache are not optimised away. */
export const SINK: u32 = 24;
/** u32 and f32: how distances are estimated. See distance.ts. */
export const GAUGE: u32 = 28;
export const LONGEST: u32 = 32;
/** u32 */
export const SCORED: u32 = 36;

/** The dimensions, padded with zeros to a multiple of 16. */
export let width: u32 = 0;
export let baseDegree: u32 = 0;
export let nodeBytes: u32 = 0;
export let axes: u32 = 0;
export let input: u32 = 0;
export let staged: u32 = 0;
export let upperLists: u32 = 0;
export let nodes: u32 = 0;

// This thread's scratch.
export let state: u32 = 0;
export let probe: u32 = 0;
export let visited: u32 = 0;
export let frontier: u32 = 0;
export let found: u32 = 0;
export let results: u32 = 0;
export let batch: u32 = 0;
export let rivals: u32 = 0;

let reserved: u32 = 0;

function wholeLines(bytes: u32): u32 {
  return (bytes + CACHE_LINE - 1) & ~(CACHE_LINE - 1);
}

function reserve(bytes: u32): u32 {
  const start = reserved;
  reserved += wholeLines(bytes);
  return start;
}

function reserveScratch(): void {
  state = reserve(CACHE_LINE);
  probe = reserve(CODES + 2 * width);
  batch = reserve(4 * MAX_DEGREE);
  rivals = reserve(8 * MAX_DEGREE);
  results = reserve(8 * MAX_RESULTS);
  visited = reserve(MAX_NODES / 8);
  frontier = reserve(8 * MAX_QUEUE);
  found = reserve(8 * MAX_QUEUE);
}

/** Called once on each instance. It touches no memory, so the caller can then grow that to `nodes`. */
export function configure(dimensions: u32, degree: u32, isLinker: bool): void {
  width = (dimensions + 15) & ~15;
  baseDegree = degree;
  nodeBytes = wholeLines(CODES + width + BASE_LIST + 4 + 4 * degree);
  reserved = CACHE_LINE;
  axes = reserve(4 * width * AXES);
  input = reserve(4 * width);
  staged = reserve(CODES + width);
  reserveScratch();
  if (isLinker) reserveScratch();
  else reserve(reserved - state);
  upperLists = reserve((MAX_NODES / 14) * UPPER_LIST_BYTES);
  nodes = reserved;
}

export function addressOf(node: u32): u32 {
  return nodes + node * nodeBytes;
}

/** A hash of the node's number, so that a pattern in the order of rows does not reach the upper levels. */
export function levelOf(node: u32): u32 {
  let hash = node * 0x9e3779b1;
  hash = (hash ^ (hash >> 15)) * 0x85ebca6b;
  hash = (hash ^ (hash >> 13)) * 0xc2b2ae35;
  return min(clz(hash) >> 2, TOP_LEVEL);
}

export function listOf(node: u32, level: u32): u32 {
  const links = addressOf(node) + CODES + width;
  return level === 0 ? links + BASE_LIST : load<u32>(links, FIRST_UPPER_LIST) + (level - 1) * UPPER_LIST_BYTES;
}

/** The address of the count of base lists that hold the node. */
export function inDegreeOf(node: u32): u32 {
  return addressOf(node) + CODES + width + IN_DEGREE;
}

/** Gives a new node its upper lists, from the address `free` on. Returns the next free address. */
export function assignUpperLists(node: u32, free: u32): u32 {
  store<u32>(addressOf(node) + CODES + width, free, FIRST_UPPER_LIST);
  return free + levelOf(node) * UPPER_LIST_BYTES;
}
