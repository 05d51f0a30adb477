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
