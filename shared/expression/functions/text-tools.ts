/**
 * Searching and building strings in linear time and flat memory. A value may have 64 million characters, on which
 * the engine's own searches can be quadratic, and its replacements make an object for every match.
 */

/** The engine's search is linear for needles of up to this length. */
const MAX_NATIVE_NEEDLE = 250;

/** Finds a sequence in numbers that are fed to it one at a time, by the method of Knuth, Morris and Pratt. */
export class SequenceMatcher {
  /** For each length of a partial match, that of the longest one which is a proper suffix of it. */
  private readonly fallback: Int32Array;
  private matched = 0;

  /** `wanted` must not be empty. */
  constructor(private readonly wanted: ArrayLike<number>) {
    this.fallback = new Int32Array(wanted.length + 1);
    for (let at = 1; at < wanted.length; at++) this.fallback[at + 1] = this.extend(this.fallback[at]!, wanted[at]!);
  }

  /** Returns true if `item` completes a match. The next match then starts after it. */
  feed(item: number): boolean {
    this.matched = this.extend(this.matched, item);
    if (this.matched < this.wanted.length) return false;
    this.matched = 0;
    return true;
  }

  private extend(matched: number, item: number): number {
    let kept = matched;
    while (kept > 0 && this.wanted[kept] !== item) kept = this.fallback[kept]!;
    return this.wanted[kept] === item ? kept + 1 : 0;
  }
}

/** Each call of the result gives the position of the next occurrence, without overlap, and -1 after the last. */
export function occurrences(text: string, needle: string): () => number {
  let at = 0;
  if (needle.length <= MAX_NATIVE_NEEDLE) {
    return () => {
      const found = text.indexOf(needle, at);
      at = found < 0 ? text.length : found + needle.length;
      return found;
    };
  }
  const units = new Uint16Array(needle.length).map((_, position) => needle.charCodeAt(position));
  const matcher = new SequenceMatcher(units);
  return () => {
    while (at < text.length) if (matcher.feed(text.charCodeAt(at++))) return at - needle.length;
    return -1;
  };
}

export function reversed(text: string): string {
  const units = Buffer.from(text, 'utf16le').reverse().swap16();
  // Each surrogate pair is now the wrong way round.
  for (let at = 0; at < units.length; at += 2) {
    if ((units[at + 1]! & 0xfc) !== 0xdc) continue;
    const pair = units.readUInt32LE(at);
    units.writeUInt32LE(((pair << 16) | (pair >>> 16)) >>> 0, at);
    at += 2;
  }
  return units.toString('utf16le');
}
