/** The stretches of a text that no chunk may cross, so that each chunk has one page and one heading to cite. */
import { PAGE_BREAK } from '../extraction/blocks.js';

/** From `start` up to `end`, in UTF-16 units. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

export interface Section extends Range {
  readonly page: number | undefined;
  readonly heading: string | undefined;
}

export interface TextShape {
  readonly hasPages: boolean;
  readonly isMarkdown: boolean;
}

const MAX_HEADING_CHARS = 200;
const HEADING_OR_FENCE = /^(?:#{1,6} +(\S.*)|(`{3,}|~{3,}).*)$/gm;

export function sectionsOf(text: string, { hasPages, isMarkdown }: TextShape): Section[] {
  const sections: Section[] = [];
  let heading: string | undefined;
  for (const { start: pageStart, end, page } of hasPages
    ? pagesOf(text)
    : [{ start: 0, end: text.length, page: undefined }]) {
    let start = pageStart;
    /** Where the text under the last heading begins. A heading with nothing under it stays with the next. */
    let bodyStart = start;
    let fence: string | undefined;
    for (const match of isMarkdown ? text.slice(pageStart, end).matchAll(HEADING_OR_FENCE) : []) {
      const [line, title, marks] = match;
      if (marks && !fence) fence = marks;
      else if (fence && marks?.startsWith(fence)) fence = undefined;
      if (fence || !title) continue;
      const at = pageStart + match.index;
      if (text.slice(bodyStart, at).trim()) {
        sections.push({ start, end: at, page, heading });
        start = at;
      }
      heading = title.slice(0, MAX_HEADING_CHARS).trim();
      bodyStart = at + line.length;
    }
    sections.push({ start, end, page, heading });
  }
  return sections;
}

function* pagesOf(text: string): Generator<Range & { readonly page: number }> {
  let start = 0;
  let page = 1;
  for (const mark of text.matchAll(PAGE_BREAK)) {
    yield { start, end: mark.index, page };
    start = mark.index + mark[0].length;
    page = mark[1] ? Number(mark[1]) : page + 1;
  }
  yield { start, end: text.length, page };
}

/** Without white space at either end. It may be empty. */
export function trimmed(text: string, start: number, end: number): Range {
  const part = text.slice(start, end).trimStart();
  const from = end - part.length;
  return { start: from, end: from + part.trimEnd().length };
}
