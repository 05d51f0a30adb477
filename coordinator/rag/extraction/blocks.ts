/** What every reader makes of its format, and the two ways to write that down. */

export type Block =
  /** Starts the next page. A format that has pages starts with one. */
  | { readonly kind: 'page' }
  | { readonly kind: 'heading'; readonly level: number; readonly text: string }
  | { readonly kind: 'paragraph'; readonly text: string }
  | { readonly kind: 'item'; readonly depth: number; readonly text: string }
  | { readonly kind: 'code'; readonly text: string }
  | { readonly kind: 'table'; readonly rows: readonly (readonly string[])[] };

/** What a file says about itself. It becomes the document's metadata. */
export interface Properties {
  readonly title?: string | undefined;
  readonly author?: string | undefined;
  readonly creation_date?: string | undefined;
  readonly encoding?: string;
  readonly pages_without_text?: number;
}

export interface Reading {
  readonly blocks: readonly Block[];
  readonly properties: Properties;
}

export interface Style {
  readonly markdown: boolean;
  /** Whether Markdown has tables, or only their rows as lines. */
  readonly tables: boolean;
}

const MAX_HEADING_LEVEL = 6;
/** How many cells a merged one may stand for. */
const MAX_SPAN = 64;

/** In plain text a form feed comes between pages. In Markdown a comment starts each. */
export const PAGE_BREAK = /\f|^<!-- page (\d{1,9}) -->$/gm;

function pageMark(page: number): string {
  return `<!-- page ${page} -->`;
}

/** A page that is Markdown already. */
export function markedPage(page: number, markdown: string): string {
  return `${pageMark(page)}\n\n${markdown.replace(PAGE_BREAK, ' ').trim()}`;
}

export function render(blocks: readonly Block[], style: Style): string {
  const parts: string[] = [];
  let page = 0;
  let previous: Block | undefined;
  let isInList = false;
  for (const block of blocks) {
    isInList &&= block.kind === 'item';
    if (block.kind !== 'page' && !hasText(block)) continue;
    if (previous && (style.markdown || previous.kind !== 'page')) parts.push(isInList ? '\n' : '\n\n');
    previous = block;
    isInList = block.kind === 'item';
    if (block.kind !== 'page') parts.push(write(block, style).replace(PAGE_BREAK, ' '));
    else if (style.markdown) parts.push(pageMark(++page));
    else if (++page > 1) parts.push('\f');
  }
  return parts.join('');
}

export function hasText(block: Block): boolean {
  return textOf(block).trim() !== '';
}

/** For places that hold no structure, such as a table's cell. */
export function flatten(blocks: readonly Block[]): string {
  return oneLine(blocks.map(textOf).join(' '));
}

export function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

/** A cell that is merged with those to its right, and the empty ones that keep later columns in place. */
export function spanning(text: string, span: string | undefined): string[] {
  const width = Math.min(Math.max(Math.trunc(Number(span)) || 1, 1), MAX_SPAN);
  return [text, ...Array<string>(width - 1).fill('')];
}

function textOf(block: Block): string {
  if (block.kind === 'page') return '';
  return block.kind === 'table' ? block.rows.flat().join(' ') : block.text;
}

function write(block: Exclude<Block, { kind: 'page' }>, { markdown, tables }: Style): string {
  switch (block.kind) {
    case 'heading':
      return (markdown ? `${'#'.repeat(Math.min(block.level, MAX_HEADING_LEVEL))} ` : '') + oneLine(block.text);
    case 'paragraph':
      return markdown ? block.text.trim().replace(/^(?=#+ |```|~~~)/gm, '\\') : block.text.trim();
    case 'item':
      return '  '.repeat(block.depth) + (markdown ? '- ' : '') + oneLine(block.text);
    case 'code':
      return markdown ? fenced(block.text) : block.text.trimEnd();
    case 'table': {
      const rows = block.rows.map((row) => row.map(oneLine)).filter((row) => row.some(Boolean));
      return markdown && tables ? markdownTable(rows) : rows.map((row) => row.join('\t')).join('\n');
    }
  }
}

function fenced(code: string): string {
  const longest = (code.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}\n${code.trimEnd()}\n${fence}`;
}

/** Markdown drops the cells that lie beyond the header, so that is made as wide as the widest row. */
function markdownTable([header = [], ...body]: readonly (readonly string[])[]): string {
  const width = body.reduce((widest, row) => Math.max(widest, row.length), header.length);
  const across = (cell: (column: number) => string) => Array.from({ length: width }, (_, column) => cell(column));
  return [across((column) => header[column] ?? ''), across(() => '---'), ...body]
    .map((row) => `| ${row.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');
}
