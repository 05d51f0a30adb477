/** Generated SQL as a tree, so that a query that shows a difference can be cut down. */

export type Part = string | Tree;

export interface Tree {
  readonly parts: readonly Part[];
  /** An expression's kind. Any expression of that kind inside it may take its place. */
  readonly kind?: string;
  /** The query is still valid and deterministic without it. */
  readonly optional?: boolean;
  /** Nothing inside it may take the place of something around it. */
  readonly isSealed?: boolean;
  /** A `source` is a table with its alias, and `common` a WITH clause. */
  readonly role?: 'statement' | 'common' | 'query' | 'source' | 'condition';
}

export const isTree = (part: Part): part is Tree => typeof part !== 'string';

/** A template whose holes hold parts, or lists of them. */
export function sql(texts: TemplateStringsArray, ...holes: (Part | number | readonly Part[])[]): Tree {
  return { parts: texts.flatMap((text, i) => [text, ...[holes[i] ?? []].flat().map(asPart)]) };
}

const asPart = (hole: Part | number): Part => (typeof hole === 'number' ? String(hole) : hole);

export function optional(part: Part): Tree {
  return { parts: [part], optional: true };
}

export function sealed(...parts: Part[]): Tree {
  return { parts, isSealed: true };
}

export function inRole(role: Tree['role'], part: Part): Tree {
  return { parts: [part], role };
}

export function commas(items: readonly Part[]): Tree {
  return { parts: items.flatMap((item, i) => (i > 0 ? [', ', item] : [item])) };
}

export function print(part: Part): string {
  return typeof part === 'string' ? part : part.parts.map(print).join('');
}

/** Prints from the leaves up. `restate` takes the text of a node and of its operands, and may give another. */
export function reprint(
  node: Tree,
  restate: (text: string, node: Tree, operands: readonly string[]) => string,
): string {
  const pieces = node.parts.map((part) => (isTree(part) ? reprint(part, restate) : part));
  return restate(
    pieces.join(''),
    node,
    pieces.filter((_, i) => isTree(node.parts[i])),
  );
}

export function descendants({ parts }: Tree, enters = (_tree: Tree) => true): Tree[] {
  return parts.flatMap((part) => (isTree(part) && enters(part) ? [part, ...descendants(part, enters)] : []));
}

/** Puts `next` wherever `old` stands. */
function replace(tree: Tree, old: Tree, next: Tree): Tree {
  if (tree === old) return next;
  return { ...tree, parts: tree.parts.map((part) => (isTree(part) ? replace(part, old, next) : part)) };
}

export function withoutOptional(tree: Tree): Tree {
  return {
    ...tree,
    parts: tree.optional ? [] : tree.parts.map((part) => (isTree(part) ? withoutOptional(part) : part)),
  };
}

/** Trees that are one step simpler. An expression that occurs twice, as in GROUP BY, changes in both places. */
export function* simplifications(root: Tree): Generator<Tree> {
  const nodes = new Set(descendants(root));
  for (const node of nodes) if (node.optional) yield replace(root, node, { parts: [] });
  for (const node of nodes) {
    if (!node.kind) continue;
    const candidates = descendants(node, ({ isSealed }) => !isSealed);
    for (const inner of candidates) if (inner.kind === node.kind) yield replace(root, node, inner);
  }
}
