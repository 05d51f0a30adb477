/** Equality and containment, in which the spelling of a number and the order of keys do not count. */
import { type Budget, isObject, type JsonNode, printDocument } from './document.js';
import { membersByKey } from './edit.js';
import { kindOfText, quote, unquote } from './scanner.js';

/** No more than these are looked for one by one. */
const FEW_ELEMENTS = 8;
const STEPS_PER_ENTRY = 4;
const NUMBER = /^(-?)(\d+)\.?(\d*)(?:e(.+))?$/i;

/** With one digit before the point and no spare zeros: 100 is `1.0E2`. */
function normalNumber(written: string): string {
  const [, sign, whole = '', fraction = '', exponent = '0'] = NUMBER.exec(written)!;
  const digits = whole + fraction;
  const first = digits.search(/[1-9]/);
  if (first < 0) return '0.0E0';
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return `${sign}${digits[first]}.${digits.slice(first + 1, end) || '0'}E${Number(exponent) + whole.length - first - 1}`;
}

function normalLeaf(leaf: string): string {
  const kind = kindOfText(leaf);
  if (kind === 'number') return normalNumber(leaf);
  return kind === 'string' && leaf.includes('\\') ? quote(unquote(leaf)) : leaf;
}

function normalized(node: JsonNode): JsonNode {
  if (typeof node === 'string') return normalLeaf(node);
  if (Array.isArray(node)) return node.map(normalized);
  const members = node.members.map(({ key, value }) => ({ written: quote(key), key, value: normalized(value) }));
  return { members: members.sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0)) };
}

/** Equal values, and only those, have the same normal text. */
export function normalText(node: JsonNode): string {
  return printDocument(normalized(node), 'compact');
}

/** An array contains whatever one of its elements does, and any array whose elements it all contains. */
export function contains(target: JsonNode, candidate: JsonNode, budget: Budget): boolean {
  const holds = (outer: JsonNode, inner: JsonNode): boolean => {
    budget.spend();
    if (typeof outer === 'string') return outer === inner;
    if (Array.isArray(outer)) {
      if (!Array.isArray(inner)) return outer.some((element) => holds(element, inner));
      const leaves = inner.length > FEW_ELEMENTS ? new Set(outer) : undefined;
      budget.spend(STEPS_PER_ENTRY * (leaves ? outer.length : 1));
      return inner.every((element) => leaves?.has(element) || holds(outer, element));
    }
    if (!isObject(inner)) return false;
    budget.spend(STEPS_PER_ENTRY * (1 + outer.members.length));
    const byKey = membersByKey(outer, budget);
    return inner.members.every(({ key, value }) => byKey.has(key) && holds(byKey.get(key)!.value, value));
  };
  return holds(normalized(target), normalized(candidate));
}

/** Two objects overlap if they share a member, and any other two values if they share an element. */
export function overlaps(a: JsonNode, b: JsonNode): boolean {
  const partsOf = (node: JsonNode): string[] => {
    if (isObject(node) && isObject(a) && isObject(b)) {
      return node.members.map(({ key, value }) => quote(key) + normalText(value));
    }
    return (Array.isArray(node) ? node : [node]).map(normalText);
  };
  const parts = new Set(partsOf(a));
  return partsOf(b).some((part) => parts.has(part));
}

/** The elements of `b` that `a` also has, as many times as both have them. */
export function intersection(a: readonly JsonNode[], b: readonly JsonNode[]): JsonNode[] {
  const counts = new Map<string, number>();
  for (const text of a.map(normalText)) counts.set(text, (counts.get(text) ?? 0) + 1);
  return b.filter((element) => {
    const text = normalText(element);
    const left = counts.get(text) ?? 0;
    counts.set(text, left - 1);
    return left > 0;
  });
}
