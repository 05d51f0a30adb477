/** Changing a tree in place. No path here is wild. */
import { type Budget, isObject, type JsonNode, type JsonObject, type Member } from './document.js';
import { findsItself, type Path, positionIn, type Step } from './path.js';
import { quote } from './scanner.js';

/** Where a value sits. */
interface Slot {
  readonly node: JsonNode;
  replace(node: JsonNode): void;
}

export class Editor {
  constructor(
    public root: JsonNode,
    private readonly budget: Budget,
  ) {}

  /** Replaces the value if `mode` is not `insert`. Adds a missing last step if it is not `replace`. */
  put({ steps }: Path, value: JsonNode, mode: 'set' | 'insert' | 'replace'): void {
    const existing = this.find(steps);
    if (existing) {
      if (mode !== 'insert') existing.replace(value);
      return;
    }
    const last = steps.at(-1)!;
    const parent = mode === 'replace' ? undefined : this.find(steps.slice(0, -1));
    if (!parent) return;
    if (last.kind === 'index') appendTo(parent, value);
    else if (isObject(parent.node)) parent.node.members.push({ written: quote(last.key!), key: last.key!, value });
  }

  /** Returns whether there was a value to append to. */
  append({ steps }: Path, value: JsonNode): boolean {
    const slot = this.find(steps);
    if (slot) appendTo(slot, value);
    return slot !== undefined;
  }

  /** Puts a value before the element at `index` of the array at `steps`, or else at its end. */
  insertAt(steps: readonly Step[], index: number, value: JsonNode): void {
    const array = this.find(steps)?.node;
    if (!Array.isArray(array)) return;
    this.budget.spend(array.length);
    const position = index < 0 ? positionIn(array.length + 1, index) : index;
    array.splice(position < 0 ? array.length : position, 0, value);
  }

  /** The path has at least one step. */
  remove({ steps }: Path): void {
    const parent = this.find(steps.slice(0, -1))?.node;
    const position = parent === undefined ? -1 : this.positionOf(parent, steps.at(-1)!);
    if (position < 0) return;
    const items = Array.isArray(parent) ? parent : (parent as JsonObject).members;
    this.budget.spend(items.length);
    items.splice(position, 1);
  }

  private positionOf(node: JsonNode, step: Step): number {
    if (step.kind === 'index') {
      if (!Array.isArray(node)) return -1;
      const position = positionIn(node.length, step.from);
      return position < node.length ? position : -1;
    }
    if (!isObject(node)) return -1;
    this.budget.spend(node.members.length);
    return node.members.findIndex(({ key }) => key === step.key);
  }

  private find(steps: readonly Step[]): Slot | undefined {
    let slot: Slot = { node: this.root, replace: (node) => (this.root = node) };
    for (const step of steps) {
      const { node } = slot;
      if (!Array.isArray(node) && findsItself(step)) continue;
      const position = this.positionOf(node, step);
      if (position < 0) return undefined;
      slot = Array.isArray(node) ? elementSlot(node, position) : memberSlot((node as JsonObject).members[position]!);
    }
    return slot;
  }
}

function elementSlot(array: JsonNode[], position: number): Slot {
  return { node: array[position]!, replace: (node) => (array[position] = node) };
}

function memberSlot(member: Member): Slot {
  return { node: member.value, replace: (node) => (member.value = node) };
}

/** A value that is not an array becomes one. */
function appendTo({ node, replace }: Slot, value: JsonNode): void {
  if (Array.isArray(node)) node.push(value);
  else replace([node, value]);
}

/** Of several members with one key, the first counts. */
export function membersByKey({ members }: JsonObject, budget: Budget): Map<string, Member> {
  budget.spend(members.length);
  const byKey = new Map<string, Member>();
  for (const member of members) if (!byKey.has(member.key)) byKey.set(member.key, member);
  return byKey;
}

/** Two objects merge key by key. Any other two values are joined in one array. */
export function mergePreserving(left: JsonNode, right: JsonNode, budget: Budget): JsonNode {
  if (!isObject(left) || !isObject(right)) {
    const joined = Array.isArray(left) ? left : [left];
    for (const element of Array.isArray(right) ? right : [right]) joined.push(element);
    return joined;
  }
  const byKey = membersByKey(left, budget);
  for (const member of right.members) {
    const known = byKey.get(member.key);
    if (known) known.value = mergePreserving(known.value, member.value, budget);
    else left.members.push(member);
  }
  return left;
}

/** As RFC 7396 says: a member of the patch replaces that of the target, and a `null` removes it. */
export function mergePatch(target: JsonNode, patch: JsonNode, budget: Budget): JsonNode {
  if (!isObject(patch)) return patch;
  const byKey = membersByKey(isObject(target) ? target : { members: [] }, budget);
  for (const { written, key, value } of patch.members) {
    if (value === 'null') byKey.delete(key);
    else byKey.set(key, { written, key, value: mergePatch(byKey.get(key)?.value ?? 'null', value, budget) });
  }
  return { members: [...byKey.values()] };
}
