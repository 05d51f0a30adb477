/** Searches in short steps. Each step leaves `resultCount` pairs at `results`: a u32 node and its f32 lower bound. */
import { fromProbe, lowerBound } from './distance';
import { addressOf, BORN, DIED, MAX_RESULTS, NODE_LIMIT, results, SNAPSHOT, state, TWIN } from './layout';
import { distanceOf, entryOf, popFrontier, pushFrontier } from './queues';
import { addFound, canExpand, descend, expand, hasSettled, isClear } from './walk';

const SETTLED: u32 = 0;
const PAUSED: u32 = 1;
const EXHAUSTED: u32 = 2;
/** Marks a frontier entry that was reached along a chain of twins. */
const TWIN_FLAG: u32 = 1 << 31;

let written: u32 = 0;

export function resultCount(): u32 {
  return written;
}

function isVisible(address: u32): bool {
  const snapshot = load<f64>(state, SNAPSHOT);
  return load<f64>(address, BORN) <= snapshot && snapshot < load<f64>(address, DIED);
}

function addResult(node: u32, estimate: f32): void {
  store<u32>(results + 8 * written, node);
  store<f32>(results + 8 * written, lowerBound(addressOf(node), estimate), 4);
  written++;
}

/** Sets the snapshot, and walks down to the base level among the first `linked` nodes. */
export function startSearch(snapshot: f64, linked: u32, upperBreadth: u32): void {
  store<f64>(state, snapshot, SNAPSHOT);
  if (linked > 0) descend(linked, 0, upperBreadth);
}

/**
 * Walks the base level, scoring about `budget` nodes at most. It has SETTLED when `most` visible nodes are nearer than
 * the whole frontier, or when `least` are and the frontier's squared distance is `stretch` times that of the `rank`-th.
 * So a query with clear neighbours stops early, and one among many near-equals goes on. `rank` ≤ `least` ≤ `most`.
 */
export function advance(rank: u32, least: u32, most: u32, stretch: f32, budget: u32): u32 {
  written = 0;
  for (let spent: u32 = 0; spent < budget && written < MAX_RESULTS; spent++) {
    if (!canExpand()) return EXHAUSTED;
    if (hasSettled(least) && (isClear(rank, stretch) || hasSettled(most))) return SETTLED;
    const entry = popFrontier();
    const node = u32(entry) & ~TWIN_FLAG;
    const address = addressOf(node);
    const isTwin = (u32(entry) & TWIN_FLAG) !== 0;
    if (node < load<u32>(state, NODE_LIMIT) && isVisible(address)) {
      addResult(node, distanceOf(entry));
      // Twins count as one, or a crowd of them would end the walk before it has looked around.
      if (!isTwin) addFound(entry);
    }
    const twin = atomic.load<u32>(address, TWIN);
    if (twin !== 0) pushFrontier(entryOf(distanceOf(entry), twin | TWIN_FLAG));
    if (!isTwin) spent += expand(node, 0);
  }
  return PAUSED;
}

/** Scores the visible nodes from `start` to `end`, left out: at most MAX_RESULTS of them. */
export function scan(start: u32, end: u32): void {
  written = 0;
  for (let node = start; node < end; node++) {
    const address = addressOf(node);
    if (isVisible(address)) addResult(node, fromProbe(address));
  }
}
