/**
 * Tests of one character. They are written as JavaScript's character classes, which know Unicode's properties and
 * case folding, and which cannot backtrack over a single character.
 */

export type CharacterTest = (codePoint: number) => boolean;

const TABLED_CODE_POINTS = 128;
const UNKNOWN = 0;
const MEMBER = 1;
const STRANGER = 2;

const BLANK = '\\t\\p{Zs}';
const VERTICAL = '\\n-\\r\\x85\\u2028\\u2029';
/** The members of each class in ASCII, and in Unicode. */
const NAMED = new Map<string, readonly [string, string]>(
  Object.entries({
    alnum: ['A-Za-z0-9', '\\p{L}\\p{N}'],
    alpha: ['A-Za-z', '\\p{L}'],
    ascii: ['\\x00-\\x7f', '\\x00-\\x7f'],
    blank: ['\\t ', BLANK],
    cntrl: ['\\x00-\\x1f\\x7f', '\\p{Cc}'],
    digit: ['0-9', '\\p{Nd}'],
    graph: ['\\x21-\\x7e', '\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}'],
    lower: ['a-z', '\\p{Ll}'],
    print: ['\\x20-\\x7e', '\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}\\p{Zs}'],
    punct: ['\\x21-\\x2f\\x3a-\\x40\\x5b-\\x60\\x7b-\\x7e', '\\p{P}[\\p{S}&&\\p{ASCII}]'],
    space: ['\\t-\\r ', BLANK + VERTICAL],
    upper: ['A-Z', '\\p{Lu}'],
    word: ['A-Za-z0-9_', '\\p{L}\\p{N}_'],
    xdigit: ['A-Fa-f0-9', 'A-Fa-f0-9'],
  } as const),
);
const ESCAPES = new Map(Object.entries({ d: 'digit', w: 'word', s: 'space', h: 'blank' }));

function classOf(members: string, isNegated: boolean): string {
  return `[${isNegated ? '^' : ''}${members}]`;
}

export function literalSource(codePoint: number): string {
  return `\\u{${codePoint.toString(16)}}`;
}

export function posixClass(name: string, isNegated: boolean, isUnicode: boolean): string | undefined {
  const members = NAMED.get(name)?.[Number(isUnicode)];
  return members && classOf(members, isNegated);
}

/** `\d` and its kin. A capital letter negates. */
export function escapeClass(letter: string, isUnicode: boolean): string | undefined {
  const lower = letter.toLowerCase();
  if (lower === 'v') return classOf(VERTICAL, letter !== lower);
  return posixClass(ESCAPES.get(lower) ?? '', letter !== lower, isUnicode);
}

/** A general category such as `Lu`, or a script such as `Greek`. */
export function propertyClass(name: string, isNegated: boolean): string | undefined {
  const spellings = [name === 'L&' ? 'LC' : name, `Script=${name}`];
  return spellings.map((spelling) => classOf(`\\p{${spelling}}`, isNegated)).find(isWellFormed);
}

function isWellFormed(source: string): boolean {
  try {
    return new RegExp(source, 'v').source !== '';
  } catch {
    return false;
  }
}

export function characterTest(source: string, ignoresCase: boolean): CharacterTest {
  const engine = new RegExp(source, ignoresCase ? 'iv' : 'v');
  const table = new Uint8Array(TABLED_CODE_POINTS);
  return (codePoint) => {
    if (codePoint >= TABLED_CODE_POINTS) return engine.test(String.fromCodePoint(codePoint));
    if (table[codePoint] === UNKNOWN)
      table[codePoint] = engine.test(String.fromCharCode(codePoint)) ? MEMBER : STRANGER;
    return table[codePoint] === MEMBER;
  };
}
