/**
 * Word documents. They hold no pages, only the breaks that an author typed and those where Word last broke the text,
 * so page numbers are exact only for files that Word saved.
 */
import type { Element } from 'domhandler';
import { DomUtils } from 'htmlparser2';
import { type Block, flatten, hasText, spanning } from './blocks.js';
import { attributeOf, childAt, childrenOf, localName, type OfficePackage } from './office-package.js';

/** Deleted text, the second copy of a drawing, and properties, which have tab stops that look like tabs. */
const UNSEEN = new Set(['del', 'moveFrom', 'Fallback', 'pPr', 'rPr']);
const CHARACTERS = new Map([
  ['tab', '\t'],
  ['br', '\n'],
  ['cr', '\n'],
  ['noBreakHyphen', '-'],
]);
const BODY_OUTLINE_LEVEL = 9;
const MAX_STYLE_DEPTH = 16;
const MAX_LIST_DEPTH = 8;

export async function readDocx(office: OfficePackage, path: string, document: Element): Promise<Block[]> {
  const reader = new Reader(await office.related(path, 'styles'));
  const notes = [await office.related(path, 'footnotes'), await office.related(path, 'endnotes')];
  return [{ kind: 'page' }, ...[document, ...notes].flatMap((part) => reader.blocksIn(part))];
}

function settingOf(parent: Element | undefined, ...path: string[]): string | undefined {
  return attributeOf(childAt(parent, ...path), 'val');
}

function isOn(flag: Element | undefined): boolean {
  return flag !== undefined && !/^(0|false|off)$/.test(attributeOf(flag, 'val') ?? '');
}

class Reader {
  private readonly styles: ReadonlyMap<string | undefined, Element>;
  /** Word notes its own break after a typed one, and in each cell of a row. */
  private isAtPageTop = true;

  constructor(styles: Element | undefined) {
    this.styles = new Map(childrenOf(styles, 'style').map((style) => [attributeOf(style, 'styleId'), style]));
  }

  blocksIn(parent: Element | undefined): Block[] {
    return childrenOf(parent).flatMap((element) => {
      const name = localName(element);
      if (name === 'p') return this.paragraph(element);
      if (name === 'tbl') return this.table(element);
      return UNSEEN.has(name) ? [] : this.blocksIn(element);
    });
  }

  private paragraph(paragraph: Element): Block[] {
    const blocks: Block[] = [];
    let text = '';
    const endText = () => {
      blocks.push(this.styled(paragraph, text));
      text = '';
    };
    const breakPage = (isTyped: boolean) => {
      if (this.isAtPageTop && !isTyped) return;
      endText();
      blocks.push({ kind: 'page' });
      this.isAtPageTop = true;
    };
    const visit = (element: Element): void => {
      const name = localName(element);
      if (UNSEEN.has(name) || isOn(childAt(element, 'rPr', 'vanish'))) return;
      if (name === 't') {
        text += DomUtils.textContent(element);
        this.isAtPageTop = false;
      } else if (name === 'lastRenderedPageBreak') breakPage(false);
      else if (name === 'br' && attributeOf(element, 'type') === 'page') breakPage(true);
      else if (name === 'txbxContent') blocks.push(...this.blocksIn(element));
      else if (CHARACTERS.has(name)) text += CHARACTERS.get(name);
      else childrenOf(element).forEach(visit);
    };

    if (isOn(childAt(paragraph, 'pPr', 'pageBreakBefore'))) breakPage(false);
    childrenOf(paragraph).forEach(visit);
    endText();
    const section = childAt(paragraph, 'pPr', 'sectPr');
    if (section && settingOf(section, 'type') !== 'continuous') breakPage(false);
    return blocks.filter((block) => block.kind === 'page' || hasText(block));
  }

  /** The paragraph's own properties come first, then those of its style and of that style's ancestors. */
  private styled(paragraph: Element, text: string): Block {
    let holder: Element | undefined = paragraph;
    let styleId = settingOf(paragraph, 'pPr', 'pStyle');
    let list: Element | undefined;
    for (let depth = 0; holder && depth < MAX_STYLE_DEPTH; depth++) {
      const style = this.styles.get(styleId);
      const outline = Number(settingOf(holder, 'pPr', 'outlineLvl') ?? BODY_OUTLINE_LEVEL);
      if (outline >= 0 && outline < BODY_OUTLINE_LEVEL) return { kind: 'heading', level: outline + 1, text };
      // The names of built-in styles are English in every language of Word. Their ids are not.
      const named = /^(?:heading ?([1-9])|title)$/i.exec(settingOf(style, 'name') ?? styleId ?? '');
      if (named) return { kind: 'heading', level: Number(named[1] ?? 1), text };
      list ??= childAt(holder, 'pPr', 'numPr');
      holder = style;
      styleId = settingOf(style, 'basedOn');
    }
    if (!list || settingOf(list, 'numId') === '0') return { kind: 'paragraph', text };
    return { kind: 'item', depth: Math.min(Math.abs(Number(settingOf(list, 'ilvl'))) || 0, MAX_LIST_DEPTH), text };
  }

  /** A table that runs over a page becomes one table on each. */
  private table(table: Element): Block[] {
    let rows: string[][] = [];
    const blocks: Block[] = [{ kind: 'table', rows }];
    for (const row of partsOf(table, 'tr')) {
      let startsPage = false;
      const cells = partsOf(row, 'tc').flatMap((cell) => {
        const content = this.blocksIn(cell);
        startsPage ||= content.some(({ kind }) => kind === 'page');
        return spanning(flatten(content), settingOf(cell, 'tcPr', 'gridSpan'));
      });
      if (startsPage) {
        rows = [];
        blocks.push({ kind: 'page' }, { kind: 'table', rows });
      }
      rows.push(cells);
    }
    return blocks;
  }
}

/** Rows and cells may be wrapped in content controls. */
function partsOf(parent: Element, name: string): Element[] {
  return childrenOf(parent).flatMap((child) => (localName(child) === name ? child : partsOf(child, name)));
}
