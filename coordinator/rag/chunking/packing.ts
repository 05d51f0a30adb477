/** Chunks made of whole units: sentences, or words counted in tokens. */
import { recursiveRanges, SENTENCE_END } from './recursive.js';
import { type Range, trimmed } from './sections.js';

/** A blank line ends a sentence too, and so does the start of an item, a table's row or a heading. */
const SENTENCE_BREAK = new RegExp(`${SENTENCE_END.source}|\\n(?=[ \\t]{0,16}(?:\\n|[-*|#]))`, 'gu');
/** Short enough that the tokenizer, which is quadratic in the length of a word, stays fast. */
const WORD = /\s{0,32}\S{1,32}|\s{1,32}/gu;

/** A sentence that is longer than `size` comes in parts. */
export function sentencesOf(text: string, size: number): Range[] {
  const ends = [...text.matchAll(SENTENCE_BREAK)].map((match) => match.index + match[0].length);
  return [...ends, text.length].flatMap((end, index) => {
    const start = ends[index - 1] ?? 0;
    return [...recursiveRanges(text.slice(start, end), size, 0)].map((part) => shifted(part, start));
  });
}

export function shifted({ start, end }: Range, offset: number): Range {
  return { start: start + offset, end: end + offset };
}

export function sentenceRanges(text: string, size: number, overlap: number): Iterable<Range> {
  const sentences = sentencesOf(text, size);
  return pack(sentences, size, overlap, (first, last) => sentences[last]!.end - sentences[first]!.start);
}

export function* tokenRanges(
  text: string,
  size: number,
  overlap: number,
  countTokens: (word: string) => number,
): Generator<Range> {
  const words: Range[] = [];
  /** The tokens up to the end of each word. */
  const totals: number[] = [];
  for (const match of text.matchAll(WORD)) {
    let start = match.index;
    for (const part of Math.max(countTokens(match[0]), countTokens(match[0].trimStart())) > size
      ? [...match[0]]
      : match) {
      words.push({ start, end: start + part.length });
      totals.push((totals.at(-1) ?? 0) + countTokens(part));
      start += part.length;
    }
  }
  // The first word loses the space before it, and may be spelt with other tokens for that.
  const measure = (first: number, last: number) =>
    countTokens(text.slice(words[first]!.start, words[first]!.end).trimStart()) + totals[last]! - totals[first]!;
  for (const { start, end } of pack(words, size, overlap, measure)) yield trimmed(text, start, end);
}

/** Each chunk takes as many units as fit, and starts with as many of the last one's as `overlap` allows. */
function* pack(
  units: readonly Range[],
  size: number,
  overlap: number,
  measure: (first: number, last: number) => number,
): Generator<Range> {
  for (let first = 0, last = 0; last < units.length; last++) {
    const isLast = last + 1 === units.length;
    if (!isLast && measure(first, last + 1) <= size) continue;
    yield { start: units[first]!.start, end: units[last]!.end };
    do first++;
    while (!isLast && first <= last && (measure(first, last) > overlap || measure(first, last + 1) > size));
  }
}
