/** PowerPoint presentations. A slide is a page, its title a heading, and the speaker's notes follow its text. */
import type { Element } from 'domhandler';
import { DomUtils } from 'htmlparser2';
import { type Block, flatten } from './blocks.js';
import { damaged } from './failure.js';
import { attributeOf, childAt, childrenOf, localName, type OfficePackage } from './office-package.js';

/** Placeholders that repeat on every slide. */
const FURNITURE = new Set(['sldNum', 'dt', 'ftr', 'hdr', 'sldImg']);
const MAX_LIST_DEPTH = 8;

export async function readPptx(office: OfficePackage, path: string, presentation: Element): Promise<Block[]> {
  const paths = new Map((await office.relationships(path)).map(({ id, path }) => [id, path]));
  const blocks: Block[] = [];
  for (const { attributes } of childrenOf(childAt(presentation, 'sldIdLst'))) {
    const slidePath = paths.get(attributes.find(({ name }) => name.endsWith(':id'))?.value ?? '');
    if (slidePath === undefined) throw damaged('PPTX', 'a slide is missing');
    const content = blocksIn(await office.part(slidePath));
    const notes = flatten(blocksIn(await office.related(slidePath, 'notesSlide')));
    blocks.push(
      { kind: 'page' },
      ...content.filter(({ kind }) => kind === 'heading'),
      ...content.filter(({ kind }) => kind !== 'heading'),
      { kind: 'paragraph', text: notes && `Notes: ${notes}` },
    );
  }
  return blocks;
}

function blocksIn(parent: Element | undefined): Block[] {
  return childrenOf(parent).flatMap((element): Block[] => {
    switch (localName(element)) {
      case 'sp':
        return shape(element);
      case 'tbl':
        return [{ kind: 'table', rows: childrenOf(element, 'tr').map((row) => childrenOf(row, 'tc').map(wholeText)) }];
      case 'Fallback':
        return [];
      default:
        return blocksIn(element);
    }
  });
}

function shape(element: Element): Block[] {
  const placeholder = childAt(element, 'nvSpPr', 'nvPr', 'ph');
  const role = placeholder ? (attributeOf(placeholder, 'type') ?? 'body') : '';
  if (FURNITURE.has(role)) return [];
  if (role === 'title' || role === 'ctrTitle') return [{ kind: 'heading', level: 1, text: wholeText(element) }];
  return paragraphsOf(element).map((paragraph): Block => {
    const text = textOf(paragraph);
    const style = childAt(paragraph, 'pPr');
    const hasBullet = childAt(style, 'buChar') ?? childAt(style, 'buAutoNum');
    if (!hasBullet && (role !== 'body' || childAt(style, 'buNone'))) return { kind: 'paragraph', text };
    return { kind: 'item', depth: Math.min(Math.abs(Number(attributeOf(style, 'lvl'))) || 0, MAX_LIST_DEPTH), text };
  });
}

function paragraphsOf(holder: Element): Element[] {
  return childrenOf(childAt(holder, 'txBody'), 'p');
}

function textOf(paragraph: Element): string {
  return childrenOf(paragraph)
    .map((run) => (localName(run) === 'br' ? '\n' : DomUtils.textContent(childrenOf(run, 't'))))
    .join('');
}

function wholeText(holder: Element): string {
  return paragraphsOf(holder).map(textOf).join(' ');
}
