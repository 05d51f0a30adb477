/** The text of a web page, without its scripts, styles and hidden parts. */
import { type ChildNode, type Element, isTag, isText } from 'domhandler';
import { DomUtils, parseDocument } from 'htmlparser2';
import { type Block, flatten, oneLine, type Reading, spanning } from './blocks.js';

const names = (list: string) => new Set(list.split(' '));
const UNSEEN = names('script style title template noscript svg iframe object select datalist');
const LISTS = names('ul ol menu');
const BLOCKS = names(
  'address article aside blockquote body caption center dd details div dl dt fieldset figcaption figure footer form ' +
    'header hr legend main nav p section summary table td th tr',
);
const DECLARATION_BYTES = 4096;

export function declaredEncoding(bytes: Buffer): string | undefined {
  const head = bytes.toString('latin1', 0, DECLARATION_BYTES);
  return /<(?:meta[^<>]+charset|\?xml[^<>]+encoding)\s*=\s*["']?([\w-]+)/i.exec(head)?.[1];
}

export function readHtml(html: string): Reading {
  const { children } = parseDocument(html);
  const title = DomUtils.findOne(({ name }) => name === 'title', children);
  const author = DomUtils.findOne(({ name, attribs }) => name === 'meta' && attribs.name === 'author', children);
  return {
    blocks: blocksOf(children),
    properties: { title: title ? oneLine(DomUtils.textContent(title)) : undefined, author: author?.attribs.content },
  };
}

function blocksOf(nodes: readonly ChildNode[]): Block[] {
  const blocks: Block[] = [];
  let inline = '';

  /** `depth` counts the lists around a node. */
  const endText = (depth: number): void => {
    const text = inline.replace(/ +/g, ' ').replace(/ ?\n ?/g, '\n');
    inline = '';
    if (text.trim()) blocks.push(depth > 0 ? { kind: 'item', depth: depth - 1, text } : { kind: 'paragraph', text });
  };

  const visit = (node: ChildNode, depth: number): void => {
    if (isText(node)) inline += node.data.replace(/\s+/g, ' ');
    if (!isTag(node) || isHidden(node)) return;
    const { name } = node;
    if (name === 'br') inline += '\n';
    const whole = wholeBlocks(node);
    const isBlock = whole !== undefined || name === 'li' || LISTS.has(name) || BLOCKS.has(name);
    const inner = LISTS.has(name) ? depth + 1 : depth;
    if (isBlock) endText(depth);
    if (whole) blocks.push(...whole);
    else for (const child of node.children) visit(child, inner);
    if (isBlock) endText(inner);
  };

  for (const node of nodes) visit(node, 0);
  endText(0);
  return blocks;
}

function isHidden({ name, attribs }: Element): boolean {
  return UNSEEN.has(name) || 'hidden' in attribs || /display:\s*none/.test(attribs.style ?? '');
}

/** The elements whose content is not a flow of further blocks. */
function wholeBlocks(element: Element): Block[] | undefined {
  const { name, children } = element;
  if (/^h[1-6]$/.test(name)) return [{ kind: 'heading', level: Number(name[1]), text: flatten(blocksOf(children)) }];
  if (name === 'pre') return [{ kind: 'code', text: DomUtils.textContent(element).replace(/^\n/, '') }];
  if (name !== 'table' || isForLayout(element)) return undefined;

  const parts = children.filter(isTag);
  const rows = parts
    .flatMap((part) => (/^t(head|body|foot)$/.test(part.name) ? part.children.filter(isTag) : part))
    .filter((row) => row.name === 'tr' && !isHidden(row));
  const caption = flatten(blocksOf(parts.filter((part) => part.name === 'caption')));
  return [
    { kind: 'paragraph', text: caption },
    { kind: 'table', rows: cellsOf(rows) },
  ];
}

/** Old pages and e-mails use tables to place whole articles. */
function isForLayout({ attribs, children }: Element): boolean {
  return (
    attribs.role === 'presentation' || DomUtils.existsOne(({ name }) => /^(table|form|h[1-3])$/.test(name), children)
  );
}

/** A cell that spans rows leaves a gap in each of those below. */
function cellsOf(rows: readonly Element[]): string[][] {
  const coveredUntilRow: number[] = [];
  return rows.map((row, index) => {
    const cells: string[] = [];
    for (const cell of row.children.filter(isTag)) {
      while ((coveredUntilRow[cells.length] ?? 0) > index) cells.push('');
      for (const text of spanning(flatten(blocksOf([cell])), cell.attribs.colspan)) {
        coveredUntilRow[cells.length] = index + (Number(cell.attribs.rowspan) || 1);
        cells.push(text);
      }
    }
    return cells;
  });
}
