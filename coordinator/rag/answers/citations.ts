/**
 * Checks the markers in a model's answer against the sources that it was given.
 *
 * Given two sources, `It rained [src_2]. It froze [src_7].` has one citation, and one span: `It rained`. The marker of a
 * source that does not exist is dropped. That a source really says what is claimed is not checked.
 */
import { type Static, Type } from '@sinclair/typebox';
import { nullable } from '../../http/schemas.js';

const SNIPPET_CHARS = 200;
/** `[src_1]`, `[^src_1]` or `[src_1, src_2]`, with a space before it. */
const MARKER = / ?\[\^?(src_\d{1,6}(?:[,;] ?\^?src_\d{1,6}){0,50})\]/g;
const SENTENCE_BREAK = /[.!?]\s|[。！？\n]/g;

export const CITATION_STYLES = ['footnote', 'superscript'] as const;
export type CitationStyle = (typeof CITATION_STYLES)[number];

export interface Source {
  readonly text: string;
  readonly title: string;
  readonly page_number: number | null;
  readonly document_id: number | null;
  readonly chunk_id: string | null;
}

const Citation = Type.Object({
  id: Type.String(),
  title: Type.String(),
  page_number: nullable(Type.Integer()),
  snippet: Type.String(),
  document_id: nullable(Type.Integer()),
  chunk_id: nullable(Type.String()),
});
type Citation = Static<typeof Citation>;

const Span = Type.Object({
  start: Type.Integer({ description: 'In raw_content, in UTF-16 code units' }),
  end: Type.Integer({ description: 'Exclusive' }),
  text: Type.String(),
  citation_ids: Type.Array(Type.String()),
});
type Span = Static<typeof Span>;

export const CitedAnswer = Type.Object({
  response: Type.String({ description: 'The answer, with markers such as [src_1]' }),
  markdown_content: Type.String({ description: 'With markers in the style that was asked for' }),
  raw_content: Type.String({ description: 'Without markers' }),
  citations: Type.Array(Citation, { description: 'The sources that were cited, in the order of first use' }),
  citation_spans: Type.Array(Span),
});
export type CitedAnswer = Static<typeof CitedAnswer>;

/** Some text, and the sources that are cited at its end. */
interface Passage {
  readonly text: string;
  readonly ids: string[];
}

export function sourceId(index: number): string {
  return `src_${index + 1}`;
}

export function cite(answer: string, sources: readonly Source[], style: CitationStyle): CitedAnswer {
  const byId = new Map(sources.map((source, index) => [sourceId(index), source]));
  const passages = passagesOf(answer, byId);
  const citations = [...new Set(passages.flatMap(({ ids }) => ids))].map((id): Citation => {
    const { text, ...origin } = byId.get(id)!;
    return { id, ...origin, snippet: [...text.slice(0, 2 * SNIPPET_CHARS)].slice(0, SNIPPET_CHARS).join('') };
  });
  return {
    response: render(passages, (id) => ` [${id}]`),
    markdown_content: style === 'footnote' ? withFootnotes(passages, citations) : withSuperscripts(passages, citations),
    raw_content: render(passages, () => ''),
    citations,
    citation_spans: spansOf(passages),
  };
}

function passagesOf(answer: string, known: ReadonlyMap<string, Source>): Passage[] {
  const passages: Passage[] = [];
  const parts = answer.split(MARKER);
  let text = '';
  for (let index = 0; index < parts.length; index += 2) {
    text += parts[index];
    const ids = parts[index + 1]?.match(/src_\d+/g)?.filter((id) => known.has(id)) ?? [];
    if (ids.length === 0) continue;
    const previous = text === '' ? passages.pop() : undefined;
    passages.push({ text: previous?.text ?? text, ids: [...new Set([...(previous?.ids ?? []), ...ids])] });
    text = '';
  }
  return [...passages, { text, ids: [] }];
}

function render(passages: readonly Passage[], marker: (id: string) => string): string {
  return passages.map(({ text, ids }) => text + ids.map(marker).join('')).join('');
}

function withFootnotes(passages: readonly Passage[], citations: readonly Citation[]): string {
  const notes = citations.map(({ id, title, page_number }) => {
    const page = page_number === null ? '' : `, page ${page_number}`;
    return `\n[^${id}]: ${title.replace(/\s+/g, ' ').replace(/[\\`*_[\]<>&]/g, '\\$&')}${page}`;
  });
  return render(passages, (id) => `[^${id}]`) + (notes.length > 0 ? `\n${notes.join('')}` : '');
}

/** Whoever shows this style lets HTML through, so ours must be the only tags in it. */
function withSuperscripts(passages: readonly Passage[], citations: readonly Citation[]): string {
  const numbers = new Map(citations.map(({ id }, index) => [id, index + 1]));
  const escaped = passages.map(({ text, ids }) => ({
    text: text.replaceAll('&', '&amp;').replaceAll('<', '&lt;'),
    ids,
  }));
  return render(escaped, (id) => `<sup data-source="${id}">${numbers.get(id)}</sup>`);
}

/** A marker vouches for the sentence that it stands in or after, back to the previous marker at most. */
function spansOf(passages: readonly Passage[]): Span[] {
  const spans: Span[] = [];
  let offset = 0;
  for (const { text: whole, ids } of passages.slice(0, -1)) {
    const trimmed = whole.trimEnd();
    const text = trimmed.slice(sentenceStart(trimmed)).replace(/^[\s,;:.]+/, '');
    const end = offset + trimmed.length;
    spans.push({ start: end - text.length, end, text, citation_ids: ids });
    offset += whole.length;
  }
  return spans;
}

function sentenceStart(text: string): number {
  const last = [...text.slice(0, -1).matchAll(SENTENCE_BREAK)].at(-1);
  return last ? last.index + last[0].length : 0;
}
