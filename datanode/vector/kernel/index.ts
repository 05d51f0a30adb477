/**
 * The inner loops of the vector index, in AssemblyScript. An instance works on one segment's memory, which it neither
 * allocates from nor grows. `../wasm.ts` declares these exports for TypeScript.
 */
import { between, squaredLength } from './distance';
import { areTwins } from './encode';
import { addressOf, assignUpperLists, BORN, CODES, DIED, staged, width } from './layout';

export { aim, stage } from './encode';
export {
  axes,
  batch,
  configure,
  found,
  frontier,
  input,
  MAX_NODES,
  nodeBytes,
  nodes,
  results,
  state,
  upperLists,
  visited,
  width,
} from './layout';
export { link } from './link';
export { advance, boundClosely, boundRoughly, enterGraph, resultCount, scoredCount, startSearch } from './search';
export { foundSize, frontierSize } from './walk';

/** Copies the staged node into zeroed memory. Takes and returns the first free address among the upper lists. */
export function append(node: u32, freeUpperList: u32): u32 {
  const address = addressOf(node);
  for (let at: u32 = 0; at < CODES + width; at += 16) v128.store(address + at, v128.load(staged + at));
  return assignUpperLists(node, freeUpperList);
}

export function matchesStaged(node: u32): bool {
  return areTwins(addressOf(node), staged);
}

/** Of the vector as it was coded. */
export function lengthOf(node: u32): f32 {
  return sqrt(squaredLength(addressOf(node)));
}

export function squaredDistance(a: u32, b: u32): f32 {
  return between(addressOf(a), addressOf(b));
}

export function setLifespan(node: u32, bornTs: f64, diedTs: f64): void {
  store<f64>(addressOf(node), bornTs, BORN);
  store<f64>(addressOf(node), diedTs, DIED);
}

export function bornTs(node: u32): f64 {
  return load<f64>(addressOf(node), BORN);
}

export function diedTs(node: u32): f64 {
  return load<f64>(addressOf(node), DIED);
}
