/**
 * The best-first walk towards the probe that both searching and linking make.
 *
 * Each node is scored once and goes on the frontier. Expanding it scores its neighbours and moves it to `found`.
 * Nothing is thrown away, so a walk can always go further, on the same level or the one below.
 */
import { fromProbe } from './distance';
import {
  addressOf,
  baseDegree,
  batch,
  CACHE_LINE,
  CODES,
  FOUND_SIZE,
  FRONTIER_SIZE,
  found,
  frontier,
  listOf,
  MAX_QUEUE,
  NODE_LIMIT,
  SINK,
  state,
  TOP_LEVEL,
  visited,
  width,
} from './layout';
import { distanceOf, entryAt, entryOf, insertSorted, popFrontier, pushFrontier } from './queues';

const DESCENT_STRETCH: f32 = 1.1;

export function foundSize(): u32 {
  return load<u32>(state, FOUND_SIZE);
}

export function frontierSize(): u32 {
  return load<u32>(state, FRONTIER_SIZE);
}

function startWalk(nodeLimit: u32): void {
  memory.fill(visited, 0, (nodeLimit >> 3) + 1);
  store<u32>(state, 0, FRONTIER_SIZE);
  store<u32>(state, 0, FOUND_SIZE);
  store<u32>(state, nodeLimit, NODE_LIMIT);
  store<u8>(visited, 1);
  pushFrontier(entryOf(fromProbe(addressOf(0)), 0));
}

/** False once the frontier is empty or the queues are full. */
export function canExpand(): bool {
  return frontierSize() > 0 && frontierSize() + foundSize() + baseDegree + 1 < MAX_QUEUE;
}

/** Whether `count` found nodes are nearer than the whole frontier. */
export function hasSettled(count: u32): bool {
  return foundSize() >= count && entryAt(found, count - 1) <= entryAt(frontier, 0);
}

export function addFound(entry: u64): void {
  insertSorted(found, foundSize(), entry);
  store<u32>(state, foundSize() + 1, FOUND_SIZE);
}

/** Scores the neighbours that the walk has not met. Returns how many there were. */
export function expand(node: u32, level: u32): u32 {
  const list = listOf(node, level);
  const nodeLimit = load<u32>(state, NODE_LIMIT);
  const bits = visited;
  const start = batch;
  let end = start;
  for (let at = list + 4, last = list + 4 * atomic.load<u32>(list); at <= last; at += 4) {
    const neighbour = load<u32>(at);
    if (neighbour >= nodeLimit) continue;
    const marks = u32(load<u8>(bits + (neighbour >> 3)));
    store<u8>(bits + (neighbour >> 3), marks | (1 << (neighbour & 7)));
    store<u32>(end, neighbour);
    end += ((~marks >> (neighbour & 7)) & 1) << 2;
  }
  warmCache(start, end);
  for (let at = start; at < end; at += 4) {
    const neighbour = load<u32>(at);
    pushFrontier(entryOf(fromProbe(addressOf(neighbour)), neighbour));
  }
  return (end - start) >> 2;
}

/** WebAssembly has no prefetch. Loads that nothing waits for let the cache misses of a whole batch overlap. */
export function warmCache(start: u32, end: u32): void {
  const bytes = CODES + width;
  let sink: u32 = 0;
  // Both ends of each node first, so that the walks of the page table overlap too.
  for (let at = start; at < end; at += 4) {
    const address = addressOf(load<u32>(at));
    sink ^= load<u32>(address) ^ load<u32>(address + bytes - 4);
  }
  for (let at = start; at < end; at += 4) {
    const address = addressOf(load<u32>(at));
    for (let line = address; line < address + bytes; line += CACHE_LINE) sink ^= load<u32>(line);
  }
  store<u32>(state, sink, SINK);
}

/** Whether the frontier's squared distance is more than `stretch` times that of the `rank`-th node found. */
export function isClear(rank: u32, stretch: f32): bool {
  return foundSize() >= rank && distanceOf(entryAt(frontier, 0)) > stretch * distanceOf(entryAt(found, rank - 1));
}

/** Walks one level until `breadth` nodes have settled, or the nearest `rank` stand clear of the frontier. */
export function walkLevel(level: u32, breadth: u32, rank: u32, stretch: f32): void {
  while (canExpand() && !hasSettled(breadth) && !isClear(rank, stretch)) {
    const entry = popFrontier();
    addFound(entry);
    expand(u32(entry), level);
  }
}

/**
 * Starts a walk among the first `nodeLimit` nodes, and brings it down to `level`. Where one way is clearly best it is
 * greedy. Among clusters that are all about as far away it tries up to `breadth` nodes a level, looking for the right one.
 */
export function descend(nodeLimit: u32, level: u32, breadth: u32): void {
  startWalk(nodeLimit);
  for (let above = TOP_LEVEL; above > level; above--) {
    walkLevel(above, breadth, 1, DESCENT_STRETCH);
    // On the level below, the found nodes have other neighbours.
    for (let index: u32 = 0; index < foundSize(); index++) pushFrontier(entryAt(found, index));
    store<u32>(state, 0, FOUND_SIZE);
  }
}
