/** Cuts at the strongest boundary that a chunk's size allows: a paragraph, else a line, a sentence, a word, a character. */
import { type Range, trimmed } from './sections.js';

const NOT_AN_ABBREVIATION = /(?<!(?:^|[\s(.])(?:\p{Lu}|e\.g|i\.e|Mrs?|Ms|Dr|Prof|St|No|Fig|vs|cf|approx))/u.source;

/** Matches the last character of a sentence, with its closing quotes. */
export const SENTENCE_END = new RegExp(
  `(?:${NOT_AN_ABBREVIATION}\\.|[!?…।؟])["'”’)\\]]{0,3}(?=\\s)|[。！？][」』）]?`,
  'gu',
);

const BOUNDARIES = [/\n[ \t]*\n/g, /\n/g, SENTENCE_END, /\s/g];

/** A boundary counts only if the chunk before it has at least this share of the new text that it could hold. */
const MIN_FILL = 0.25;

export function* recursiveRanges(text: string, size: number, overlap: number): Generator<Range> {
  const { start: first, end: last } = trimmed(text, 0, text.length);
  const skipSpace = (from: number) => {
    const visible = /\S/g;
    visible.lastIndex = from;
    return visible.exec(text)?.index ?? last;
  };
  let start = first;
  /** Where the text that no chunk has yet begins. */
  let fresh = first;
  while (fresh < last) {
    const limit = start + size;
    const end =
      limit >= last
        ? last
        : (boundariesIn(text, fresh + Math.ceil((limit - fresh) * MIN_FILL), limit).at(-1) ??
          wholeCharacter(text, limit));
    yield trimmed(text, start, end);
    fresh = skipSpace(end);
    // The overlap must leave room for a new character, which may be a surrogate pair.
    const earliest = Math.max(end - overlap, fresh + 2 - size);
    const canOverlap = earliest > start && earliest < end;
    start = canOverlap ? skipSpace(overlapStart(text, earliest, end)) : fresh;
  }
}

function overlapStart(text: string, earliest: number, end: number): number {
  const { end: lastVisible } = trimmed(text, earliest, end);
  return boundariesIn(text, earliest, lastVisible - 1)[0] ?? wholeCharacter(text, earliest + 1);
}

/** Those of the strongest kind that has any from `from` to `to`, both included. */
function boundariesIn(text: string, from: number, to: number): number[] {
  // The margins let a pattern see what comes before and after.
  const offset = Math.max(0, from - 16);
  const window = text.slice(offset, to + 2);
  for (const pattern of BOUNDARIES) {
    const found = [...window.matchAll(pattern)]
      .map((match) => offset + match.index + match[0].trimEnd().length)
      .filter((position) => position >= from && position <= to);
    if (found.length > 0) return found;
  }
  return [];
}

/** Steps back if `position` is inside a surrogate pair. */
function wholeCharacter(text: string, position: number): number {
  return text.codePointAt(position - 1)! > 0xffff ? position - 1 : position;
}
