/** SQL counts text in code points, where JavaScript counts UTF-16 units. */
const SURROGATE = /[\ud800-\udfff]/;

function isLeadSurrogate(unit: number): boolean {
  return (unit & 0xfc00) === 0xd800;
}

export function charCount(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let count = 0;
  for (let at = 0; at < text.length; at += isLeadSurrogate(text.charCodeAt(at)) ? 2 : 1) count++;
  return count;
}

/** The first `count` characters, or all if there are fewer. */
export function takeChars(text: string, count: number): string {
  if (text.length <= count) return text;
  let end = 0;
  for (let taken = 0; taken < count && end < text.length; taken++) end += isLeadSurrogate(text.charCodeAt(end)) ? 2 : 1;
  return text.slice(0, end);
}

export function trimTrailingSpaces(text: string): string {
  let end = text.length;
  while (end > 0 && text.charCodeAt(end - 1) === 32) end--;
  return end === text.length ? text : text.slice(0, end);
}

export function unitsOf(codePoint: number): number {
  return codePoint > 0xffff ? 2 : 1;
}

const CHUNK_UNITS = 8192;
/** Shared, so a replacement must not itself call `replaceCharacters`. It has room for one replacement past its end. */
const chunk = new Uint16Array(CHUNK_UNITS + 16);
const chunkBytes = Buffer.from(chunk.buffer);

/** Replaces each character for which `replacement` gives a string, of at most 16 units, in linear time and flat memory. */
export function replaceCharacters(text: string, replacement: (codePoint: number) => string | undefined): string {
  let result = '';
  let filled = 0;
  for (let at = 0; at < text.length; ) {
    const codePoint = text.codePointAt(at)!;
    const next = at + unitsOf(codePoint);
    const replaced = replacement(codePoint);
    if (replaced === undefined) while (at < next) chunk[filled++] = text.charCodeAt(at++);
    else for (let index = 0; index < replaced.length; index++) chunk[filled++] = replaced.charCodeAt(index);
    at = next;
    if (filled < CHUNK_UNITS && at < text.length) continue;
    result += chunkBytes.toString('utf16le', 0, 2 * filled);
    filled = 0;
  }
  return result;
}
