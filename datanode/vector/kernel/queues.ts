/** An entry packs a distance above a node, so that comparing entries as integers orders them by distance. */
import { FRONTIER_SIZE, frontier, state } from './layout';

/** `distance` must not be negative. */
export function entryOf(distance: f32, node: u32): u64 {
  return (u64(reinterpret<u32>(distance)) << 32) | u64(node);
}

export function distanceOf(entry: u64): f32 {
  return reinterpret<f32>(u32(entry >> 32));
}

export function entryAt(array: u32, index: u32): u64 {
  return load<u64>(array + 8 * index);
}

/** Adds to an ascending array of `size` entries. Quick when entries arrive nearly in order. */
export function insertSorted(array: u32, size: u32, entry: u64): void {
  let at = array + 8 * size;
  for (; at > array && load<u64>(at - 8) > entry; at -= 8) store<u64>(at, load<u64>(at - 8));
  store<u64>(at, entry);
}

/** The frontier is a binary heap with its nearest entry first. */
export function pushFrontier(entry: u64): void {
  const heap = frontier;
  let index = load<u32>(state, FRONTIER_SIZE);
  store<u32>(state, index + 1, FRONTIER_SIZE);
  while (index > 0) {
    const parent = (index - 1) >> 1;
    const above = entryAt(heap, parent);
    if (above <= entry) break;
    store<u64>(heap + 8 * index, above);
    index = parent;
  }
  store<u64>(heap + 8 * index, entry);
}

export function popFrontier(): u64 {
  const heap = frontier;
  const nearest = entryAt(heap, 0);
  const size = load<u32>(state, FRONTIER_SIZE) - 1;
  store<u32>(state, size, FRONTIER_SIZE);
  const last = entryAt(heap, size);
  let index: u32 = 0;
  for (let child: u32 = 1; child < size; child = 2 * index + 1) {
    child += u32(entryAt(heap, child + 1) < entryAt(heap, child));
    const below = entryAt(heap, child);
    if (below >= last) break;
    store<u64>(heap + 8 * index, below);
    index = child;
  }
  store<u64>(heap + 8 * index, last);
  return nearest;
}
