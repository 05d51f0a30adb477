/** A directed graph whose nodes are numbered from 0, and a search for a cycle that needs no recursion. */

export interface Edge {
  readonly from: number;
  readonly to: number;
}

/** The edges of one cycle in order, which is the shortest through its first node. Undefined if there is none. */
export function findCycle<E extends Edge>(nodeCount: number, edges: readonly E[]): E[] | undefined {
  const leaving = Array.from({ length: nodeCount }, (): E[] => []);
  for (const edge of edges) leaving[edge.from].push(edge);
  const start = nodeOnCycle(leaving, edges);
  if (start === undefined) return undefined;

  // Breadth first: the map is its own queue.
  const reachedBy = new Map<number, E | undefined>([[start, undefined]]);
  for (const node of reachedBy.keys()) {
    for (const edge of leaving[node]) {
      if (edge.to === start) return pathTo(edge, reachedBy);
      if (!reachedBy.has(edge.to)) reachedBy.set(edge.to, edge);
    }
  }
  throw new Error('a node on a cycle cannot reach itself');
}

function pathTo<E extends Edge>(last: E, reachedBy: ReadonlyMap<number, E | undefined>): E[] {
  const path: E[] = [];
  for (let edge = last; edge; edge = reachedBy.get(edge.from)) path.push(edge);
  return path.reverse();
}

/** Peels off nodes that nothing leads to. Each that is left has a predecessor that is left, so going back repeats. */
function nodeOnCycle(leaving: readonly Edge[][], edges: readonly Edge[]): number | undefined {
  const entering = new Uint32Array(leaving.length);
  for (const { to } of edges) entering[to]++;
  const peeled = [...leaving.keys()].filter((node) => entering[node] === 0);
  for (const node of peeled) for (const { to } of leaving[node]) if (--entering[to] === 0) peeled.push(to);

  const predecessors = new Map(edges.filter(({ from }) => entering[from] > 0).map(({ from, to }) => [to, from]));
  const visited = new Set<number>();
  let [node] = predecessors.keys();
  for (; node !== undefined && !visited.has(node); node = predecessors.get(node)) visited.add(node);
  return node;
}
