/** Finding what paths lead to in a tree. */
import { type Budget, isObject, type JsonNode } from './document.js';
import { findsItself, keyStepText, type Path, positionIn, type Step } from './path.js';

/** A key or an index for each level above a value. */
export type Trail = (string | number)[];

/**
 * Visits values in the order of the document, each with the number of paths that lead to it. Within a match it visits
 * every value, with `isWithin` set, and elsewhere only those that a path may pass through. `trail` is reused.
 */
export type Visitor = (node: JsonNode, matches: number, isWithin: boolean, trail: Readonly<Trail>) => void;

/** One path, and a bit for each of its steps that comes next. The bit after the last step means a match. */
interface Progress {
  readonly steps: readonly Step[];
  readonly next: number;
}

function leadsTo(step: Step, place: string | number, length: number): boolean {
  if (step.kind === 'key') return typeof place === 'string' && (step.key === undefined || step.key === place);
  return typeof place === 'number' && place >= positionIn(length, step.from) && place <= positionIn(length, step.to);
}

function descend({ steps, next }: Progress, place: string | number, length: number, child: JsonNode): Progress {
  let reached = 0;
  steps.forEach((step, index) => {
    if (!(next & (1 << index))) return;
    if (step.isDeep) reached |= 1 << index;
    if (leadsTo(step, place, length)) reached |= 2 << index;
  });
  return arrive(steps, reached, child);
}

function arrive(steps: readonly Step[], reached: number, node: JsonNode): Progress {
  let next = reached;
  for (let index = 0; index < steps.length && !Array.isArray(node); index++) {
    if (next & (1 << index) && findsItself(steps[index]!)) next |= 2 << index;
  }
  return { steps, next };
}

/** All the paths are followed at once, so no number of wildcards makes it visit a value twice. */
export function visitMatches(root: JsonNode, paths: readonly Path[], budget: Budget, visit: Visitor): void {
  const trail: Trail = [];
  const walk = (node: JsonNode, live: readonly Progress[], isBelowMatch: boolean): void => {
    const matches = live.filter(({ steps, next }) => next & (1 << steps.length)).length;
    const isWithin = isBelowMatch || matches > 0;
    visit(node, matches, isWithin, trail);
    const enter = (child: JsonNode, place: string | number, length: number): void => {
      budget.spend(1 + 2 * live.length);
      const below = live.map((each) => descend(each, place, length, child)).filter(({ next }) => next !== 0);
      if (below.length === 0 && !isWithin) return;
      trail.push(place);
      walk(child, below, isWithin);
      trail.pop();
    };
    if (isObject(node)) for (const { key, value } of node.members) enter(value, key, 0);
    else if (Array.isArray(node)) for (const [index, element] of node.entries()) enter(element, index, node.length);
  };
  walk(
    root,
    paths.map(({ steps }) => arrive(steps, 1, root)),
    false,
  );
}

/** A value appears once for each path that leads to it. */
export function select(root: JsonNode, paths: readonly Path[], budget: Budget): JsonNode[] {
  const found: JsonNode[] = [];
  visitMatches(root, paths, budget, (node, matches) => {
    for (let count = 0; count < matches; count++) found.push(node);
  });
  return found;
}

export function trailText(trail: Readonly<Trail>): string {
  return `$${trail.map((place) => (typeof place === 'number' ? `[${place}]` : keyStepText(place))).join('')}`;
}
