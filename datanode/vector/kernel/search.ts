/** Searches in short steps. Each step leaves `resultCount` pairs at `results`: a u32 node and its f32 lower bound. */
import { fromProbe, lowerBound, roughBound } from './distance';
import {
  addressOf,
  BORN,
  batch,
  DIED,
  GAUGE,
  LONGEST,
  MAX_RESULTS,
  NODE_LIMIT,
  results,
  SCORED,
  SINK,
  SNAPSHOT,
  state,
  TWIN,
} from './layout';
import { distanceOf, entryOf, popFrontier, pushFrontier } from './queues';
import { addFound, canExpand, descend, expand, hasSettled, isClear, warmCache } from './walk';

/** Whether a node may pass the filter. The host gives these two, in a module named after this file. */
declare function admits(node: u32): bool;
/** Whether the filter has used up the step's time. */
declare function isOverdue(): bool;

const SETTLED: u32 = 0;
const PAUSED: u32 = 1;
const EXHAUSTED: u32 = 2;
/** Marks a frontier entry that was reached along a chain of twins. */
const TWIN_FLAG: u32 = 1 << 31;
/** As many nodes as stay in the first-level cache, and keep its queue of misses full. */
const WARMED_NODES: u32 = 16;

let written: u32 = 0;

export function resultCount(): u32 {
  return written;
}

/** How many nodes the search has scored on the base level. */
export function scoredCount(): u32 {
  return load<u32>(state, SCORED);
}

function isVisible(address: u32): bool {
  const snapshot = load<f64>(state, SNAPSHOT);
  return load<f64>(address, BORN) <= snapshot && snapshot < load<f64>(address, DIED);
}

function addResult(node: u32, bound: f32): void {
  store<u32>(results + 8 * written, node);
  store<f32>(results + 8 * written, bound, 4);
  written++;
}

/** Says what the search sees, and how it measures. No node is longer than `longest`. */
export function startSearch(snapshot: f64, gauge: u32, longest: f32): void {
  store<f64>(state, snapshot, SNAPSHOT);
  store<u32>(state, gauge, GAUGE);
  store<f32>(state, longest, LONGEST);
  store<u32>(state, 0, SCORED);
}

/** Walks down to the base level among the first `linked` nodes. */
export function enterGraph(linked: u32, upperBreadth: u32): void {
  descend(linked, 0, upperBreadth);
}

/**
 * Walks the base level, scoring about `budget` nodes at most. It goes through all nodes, but finds only those that are
 * visible and, if it `isFiltered`, admitted.
 *
 * It has SETTLED when `most` found nodes are nearer than the whole frontier, or when `least` are and the frontier's
 * squared distance is `stretch` times that of the `rank`-th. So a query with clear neighbours stops early, and one among
 * many near-equals goes on. `rank` ≤ `least` ≤ `most`.
 */
export function advance(rank: u32, least: u32, most: u32, stretch: f32, isFiltered: bool, budget: u32): u32 {
  written = 0;
  for (let spent: u32 = 0; spent < budget && written < MAX_RESULTS; spent++) {
    if (!canExpand()) return EXHAUSTED;
    if (hasSettled(least) && (isClear(rank, stretch) || hasSettled(most))) return SETTLED;
    if (isFiltered && isOverdue()) break;
    const entry = popFrontier();
    const node = u32(entry) & ~TWIN_FLAG;
    const address = addressOf(node);
    const isTwin = (u32(entry) & TWIN_FLAG) !== 0;
    if (node < load<u32>(state, NODE_LIMIT) && isVisible(address) && (!isFiltered || admits(node))) {
      addResult(node, lowerBound(address, distanceOf(entry)));
      // Twins count as one, or a crowd of them would end the walk before it has looked around.
      if (!isTwin) addFound(entry);
    }
    const twin = atomic.load<u32>(address, TWIN);
    if (twin !== 0) pushFrontier(entryOf(distanceOf(entry), twin | TWIN_FLAG));
    if (isTwin) continue;
    const scored = expand(node, 0);
    store<u32>(state, scoredCount() + scored, SCORED);
    spent += scored;
  }
  return PAUSED;
}

/** Takes the nodes of the first `count` pairs at `results`, and leaves the visible ones with their rough bounds. */
export function boundRoughly(count: u32): void {
  written = 0;
  for (let start = results, end = results + 8 * count; start < end; start += 8 * 4 * WARMED_NODES) {
    const stop = min(end, start + 8 * 4 * WARMED_NODES);
    let sink: u32 = 0;
    for (let at = start; at < stop; at += 8) sink ^= load<u32>(addressOf(load<u32>(at)));
    store<u32>(state, sink, SINK);
    for (let at = start; at < stop; at += 8) {
      const node = load<u32>(at);
      if (isVisible(addressOf(node))) addResult(node, roughBound(addressOf(node)));
    }
  }
}

/** Gives the nodes of the first `count` pairs at `results` their full bounds. */
export function boundClosely(count: u32): void {
  written = 0;
  while (written < count) {
    const end = batch + 4 * min(count - written, WARMED_NODES);
    for (let at = batch, pair = results + 8 * written; at < end; at += 4, pair += 8) store<u32>(at, load<u32>(pair));
    warmCache(batch, end);
    for (let at = batch; at < end; at += 4) {
      const address = addressOf(load<u32>(at));
      addResult(load<u32>(at), lowerBound(address, fromProbe(address)));
    }
  }
}
