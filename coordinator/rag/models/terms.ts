/** The words of a text, for the scores that need no model. */

/** Scripts that are written without spaces give a term for each character. */
const UNSPACED = '\\p{Script=Han}\\p{Script=Hiragana}\\p{Script=Katakana}\\p{Script=Thai}';
const TERM = new RegExp(`[${UNSPACED}]|(?:(?![${UNSPACED}])[\\p{L}\\p{M}\\p{N}]){1,64}`, 'gu');
const ACCENTS = /[\u0300-\u036f]/g;

/** In lower case, and without accents. */
export function termsOf(text: string): string[] {
  return text.normalize('NFKD').replace(ACCENTS, '').normalize().toLowerCase().match(TERM) ?? [];
}

export function tally(terms: Iterable<string>): Map<string, number> {
  const counts = new Map<string, number>();
  for (const term of terms) counts.set(term, (counts.get(term) ?? 0) + 1);
  return counts;
}
