import { readFileSync } from 'node:fs';
import { brotliDecompressSync } from 'node:zlib';

/** A sequence of 16-bit weights, one to each unit of the string. Empty for a character that is ignored. */
export type Weights = string;

/** Two or three characters that weigh as one. */
export interface Contraction {
  readonly text: string;
  readonly weights: Weights;
}

/** What each character weighs at one level of a collation: its letter, its accent or its case. */
export interface WeightTable {
  weigh(codePoint: number): Weights;
  /** By first code point, longest first. None is all ASCII. */
  readonly contractions: ReadonlyMap<number, readonly Contraction[]>;
}

const NO_CONTRACTIONS = new Map<number, Contraction[]>();

/** Code point order: UTF-16 units, with the surrogates moved to the top. */
export const CODE_POINT_ORDER: WeightTable = {
  weigh(codePoint) {
    if (codePoint <= 0xffff) return String.fromCharCode(codePoint < 0xe000 ? codePoint : codePoint - 0x800);
    return String.fromCharCode(0xf800 + ((codePoint - 0x10000) >> 10), 0xfc00 + (codePoint & 0x3ff));
  },
  contractions: NO_CONTRACTIONS,
};

/**
 * Reads a file that scripts/generate-collations.js made. Under Brotli it is little-endian 16-bit words, in which a
 * list is its length and then its items:
 *
 * 1. The number of contractions, and for each a list of UTF-16 units and a list of weights.
 * 2. Runs that cover all code points in order: a length, a step, and the list of weights of the first. Each further
 *    code point of the run adds the step to the last weight.
 */
export function loadWeightTable(name: string): WeightTable {
  const file = new URL(`./tables/${name}.bin`, import.meta.url);
  const words = brotliDecompressSync(readFileSync(file)).toString('utf16le');
  const listAt = (offset: number): string => words.slice(offset + 1, offset + 1 + words.charCodeAt(offset));

  const contractions = new Map<number, Contraction[]>();
  let at = 1;
  for (let left = words.charCodeAt(0); left > 0; left--) {
    const text = listAt(at);
    const weights = listAt(at + 1 + text.length);
    at += 2 + text.length + weights.length;
    const first = text.codePointAt(0)!;
    const siblings = [...(contractions.get(first) ?? []), { text, weights }];
    contractions.set(
      first,
      siblings.sort((a, b) => b.text.length - a.text.length),
    );
  }

  const runStarts: number[] = [];
  const runOffsets: number[] = [];
  for (let start = 0; at < words.length; at += 3 + words.charCodeAt(at + 2)) {
    runStarts.push(start);
    runOffsets.push(at);
    start += words.charCodeAt(at);
  }

  function weigh(codePoint: number): Weights {
    let run = 0;
    for (let end = runStarts.length; end - run > 1; ) {
      const middle = (run + end) >> 1;
      if (runStarts[middle]! <= codePoint) run = middle;
      else end = middle;
    }
    const offset = runOffsets[run]!;
    const first = listAt(offset + 2);
    const added = words.charCodeAt(offset + 1) * (codePoint - runStarts[run]!);
    return added === 0 ? first : first.slice(0, -1) + String.fromCharCode(first.charCodeAt(first.length - 1) + added);
  }

  return { weigh, contractions };
}
