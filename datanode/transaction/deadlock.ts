import type { Wait } from '../../proto/meta.js';

/**
 * Finds a cycle of waits that can be reached from `start`, and picks the wait to fail: the transaction that has written
 * least, and of those the one that began to wait last. `cleared` gathers those from which no cycle can be reached,
 * and may be shared by searches of one graph.
 */
export function findVictim<Edge extends Wait>(
  start: number,
  waitsOf: (transaction: number) => readonly Edge[],
  cleared = new Set<number>(),
): Edge | undefined {
  const edgesFrom = (waiter: number) => waitsOf(waiter).flatMap((wait) => wait.blockers.map((to) => ({ wait, to })));
  const path = [{ waiter: start, edges: edgesFrom(start), taken: undefined as Edge | undefined }];
  const depths = new Map([[start, 0]]);
  while (path.length > 0) {
    const step = path.at(-1)!;
    const edge = step.edges.pop();
    if (!edge) {
      cleared.add(path.pop()!.waiter);
      continue;
    }
    if (cleared.has(edge.to)) continue;
    step.taken = edge.wait;
    const depth = depths.get(edge.to);
    if (depth === undefined) {
      depths.set(edge.to, path.length);
      path.push({ waiter: edge.to, edges: edgesFrom(edge.to), taken: undefined });
    } else {
      const cycle = path.slice(depth).map(({ taken }) => taken!);
      return cycle.reverse().sort((a, b) => a.weight - b.weight || a.waitedMs - b.waitedMs)[0];
    }
  }
  return undefined;
}
