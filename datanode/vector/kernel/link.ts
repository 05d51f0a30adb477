/**
 * Joins a node to the graph. One thread links a segment while another searches it, with no lock: a list only ever
 * holds nodes of its level, so a search that reads one in mid-change takes a slightly different path, and no worse.
 */
import { between } from './distance';
import { aimAt, areTwins } from './encode';
import { addressOf, baseDegree, found, inDegreeOf, levelOf, listOf, rivals, TWIN, UPPER_DEGREE } from './layout';
import { distanceOf, entryAt, entryOf, insertSorted } from './queues';
import { descend, foundSize, walkLevel } from './walk';

/** A neighbour stands in for a candidate only if it is this much nearer to it, in squared distance. */
const DETOUR: f32 = 1.1;
/** Links made even if they all point the same way. */
const MIN_LINKS: u32 = 4;
const UPPER_BREADTH: u32 = 24;
/** A node keeps this many ways in, if the lists near it have room. */
const MIN_IN_DEGREE: u32 = 2;

function degreeOf(level: u32): u32 {
  return level === 0 ? baseDegree : UPPER_DEGREE;
}

function countWayIn(node: u32, level: u32, change: i32): void {
  if (level === 0) store<u32>(inDegreeOf(node), load<u32>(inDegreeOf(node)) + change);
}

function isHardToReach(node: u32): bool {
  return load<u32>(inDegreeOf(node)) < MIN_IN_DEGREE;
}

function addLink(list: u32, target: u32, level: u32): void {
  const size = load<u32>(list);
  store<u32>(list + 4 * size, target, 4);
  atomic.store<u32>(list, size + 1);
  countWayIn(target, level, 1);
}

/** Moves a candidate to the end of those chosen, unless one of them is nearer to it by the factor `detour`. */
function chooseIfApart(candidates: u32, index: u32, chosen: u32, detour: f32): bool {
  const entry = entryAt(candidates, index);
  const address = addressOf(u32(entry));
  const reach = distanceOf(entry) / detour;
  for (let other: u32 = 0; other < chosen; other++) {
    if (between(address, addressOf(u32(entryAt(candidates, other)))) < reach) return false;
  }
  for (let at = index; at > chosen; at--) store<u64>(candidates + 8 * at, entryAt(candidates, at - 1));
  store<u64>(candidates + 8 * chosen, entry);
  return true;
}

/**
 * Moves to the front of `candidates`, which ascend, up to `most` that lie in different directions, nearest first. The
 * rest follow, still in order. Returns how many were chosen.
 */
function chooseNear(candidates: u32, count: u32, most: u32, detour: f32): u32 {
  let chosen: u32 = 0;
  for (let index: u32 = 0; index < count && chosen < most; index++) {
    if (chooseIfApart(candidates, index, chosen, detour)) chosen++;
  }
  return chosen;
}

/**
 * As `chooseNear`, but spends what the strict rule leaves on the farthest. In many dimensions the members of a cluster
 * are all about equally far apart, so the relaxed rule would let them crowd out every link to another cluster.
 */
function chooseNearAndFar(candidates: u32, count: u32, most: u32): u32 {
  let chosen = chooseNear(candidates, count, most, 1);
  for (let end = count; end > chosen && chosen < most; ) {
    if (chooseIfApart(candidates, end - 1, chosen, DETOUR)) chosen++;
    else end--;
  }
  return chosen;
}

/** Cuts a full list to three quarters, so that the cost is shared by the links that refill it. */
function prune(node: u32, level: u32): void {
  const list = listOf(node, level);
  const size = load<u32>(list);
  for (let index: u32 = 0; index < size; index++) {
    const neighbour = load<u32>(list + 4 * index, 4);
    insertSorted(rivals, index, entryOf(between(addressOf(node), addressOf(neighbour)), neighbour));
    countWayIn(neighbour, level, -1);
  }
  const chosen = max(chooseNearAndFar(rivals, size, (3 * size) / 4), MIN_LINKS);
  let kept: u32 = 0;
  for (let index: u32 = 0; index < size; index++) {
    const neighbour = u32(entryAt(rivals, index));
    if (index >= chosen && !(level === 0 && isHardToReach(neighbour))) continue;
    store<u32>(list + 4 * kept, neighbour, 4);
    countWayIn(neighbour, level, 1);
    kept++;
  }
  atomic.store<u32>(list, kept);
}

/** Links the node with the best of what the walk found, both ways. */
function connect(node: u32, level: u32, breadth: u32): void {
  const degree = degreeOf(level);
  const count = min(foundSize(), breadth);
  const most = (degree * 3) / 4;
  const diverse = level === 0 ? chooseNear(found, count, most, DETOUR) : chooseNearAndFar(found, count, most);
  const chosen = min(max(diverse, MIN_LINKS), count);
  for (let index: u32 = 0; index < chosen; index++) {
    const neighbour = u32(entryAt(found, index));
    addLink(listOf(node, level), neighbour, level);
    const list = listOf(neighbour, level);
    if (load<u32>(list) === degree) prune(neighbour, level);
    if (load<u32>(list) < degree) addLink(list, node, level);
  }
  for (let index = chosen; level === 0 && index < foundSize() && isHardToReach(node); index++) {
    const list = listOf(u32(entryAt(found, index)), 0);
    if (load<u32>(list) < degree) addLink(list, node, 0);
  }
}

/** If the walk found a node with the same vector, chains this one to it instead of linking it. */
function joinTwin(node: u32): bool {
  const first = addressOf(u32(entryAt(found, 0)));
  if (!areTwins(first, addressOf(node))) return false;
  store<u32>(addressOf(node), load<u32>(first, TWIN), TWIN);
  atomic.store<u32>(first, node, TWIN);
  return true;
}

function walkDownTo(node: u32, level: u32, breadth: u32): void {
  descend(node, level, UPPER_BREADTH);
  walkLevel(level, breadth, breadth, 1);
}

/** Links a node, choosing among its `breadth` nearest. Every node before it must be linked. */
export function link(node: u32, breadth: u32): void {
  if (node === 0) return;
  aimAt(node);
  walkDownTo(node, 0, breadth);
  if (joinTwin(node)) return;
  connect(node, 0, breadth);
  for (let level: u32 = 1; level <= levelOf(node); level++) {
    walkDownTo(node, level, breadth);
    connect(node, level, breadth);
  }
}
