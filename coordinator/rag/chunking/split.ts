/**
 * From a document's text to the places of its chunks. The text is first cut into sections, at pages and headings, and
 * a method then cuts each section. Every chunk is a stretch of the text itself, within the size, and together they
 * leave out nothing but white space and page marks.
 *
 * This runs in a worker process. The semantic method needs a model, so here it gets only as far as sentences, and
 * semantic.ts joins those.
 */
import { limits } from '../../../shared/limits.js';
import { FileFailure } from '../extraction/failure.js';
import { sentenceRanges, sentencesOf, shifted, tokenRanges } from './packing.js';
import { recursiveRanges } from './recursive.js';
import { type Range, type Section, sectionsOf, type TextShape } from './sections.js';

export interface Chunking {
  readonly method: 'recursive' | 'sentence' | 'token' | 'semantic';
  /** In tokens for the token method, and otherwise in characters. */
  readonly size: number;
  /** Below `size`. */
  readonly overlap: number;
  readonly threshold?: number | undefined;
}

export interface Span extends Range {
  readonly section: Section;
}

const MAX_REMEMBERED_WORDS = 100_000;
/** So many sentences still make no more chunks than are allowed, if they join well. */
const SENTENCES_PER_CHUNK = 4;

export async function split(text: string, shape: TextShape, chunking: Chunking): Promise<Span[]> {
  const cut = await cutterFor(chunking);
  const most = limits.chunksPerDocument * (chunking.method === 'semantic' ? SENTENCES_PER_CHUNK : 1);
  const spans: Span[] = [];
  let chars = 0;
  for (const section of sectionsOf(text, shape)) {
    for (const range of cut(text.slice(section.start, section.end))) {
      const span = { ...shifted(range, section.start), section };
      // All that is new in it may have been white space.
      if (span.end > Math.max(span.start, spans.at(-1)?.end ?? 0)) spans.push(span);
      chars += range.end - range.start;
      if (spans.length > most || chars > limits.chunkCharsPerDocument) throw tooManyChunks();
    }
  }
  return spans;
}

export function tooManyChunks(): FileFailure {
  return new FileFailure('The document makes too many chunks; raise chunk_size, or lower chunk_overlap');
}

async function cutterFor({ method, size, overlap }: Chunking): Promise<(text: string) => Iterable<Range>> {
  switch (method) {
    case 'recursive':
      return (text) => recursiveRanges(text, size, overlap);
    case 'sentence':
      return (text) => sentenceRanges(text, size, overlap);
    case 'semantic':
      return (text) => sentencesOf(text, size);
    case 'token': {
      tokenCounter ??= loadTokenCounter();
      const countTokens = await tokenCounter;
      return (text) => tokenRanges(text, size, overlap, countTokens);
    }
  }
}

let tokenCounter: Promise<(word: string) => number> | undefined;

/** Counts as OpenAI's embedding models do. */
async function loadTokenCounter(): Promise<(word: string) => number> {
  const [{ Tiktoken }, ranks] = await Promise.all([
    import('js-tiktoken/lite'),
    import('js-tiktoken/ranks/cl100k_base'),
  ]);
  const tokenizer = new Tiktoken(ranks.default);
  const counts = new Map<string, number>();
  return (word) => {
    if (counts.size > MAX_REMEMBERED_WORDS) counts.clear();
    const count = counts.get(word) ?? tokenizer.encode(word, [], []).length;
    counts.set(word, count);
    return count;
  };
}
