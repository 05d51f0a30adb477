/**
 * The embedder that needs no model.
 *
 * A text's features are its words, its pairs of neighbouring words, and the three-letter runs of each word. Each is
 * hashed to a dimension and a sign, so collisions cancel on average. "Refunded" then lies near "refunds", but no nearer
 * to "money back" than to anything else: it is lexical, not semantic.
 *
 * Vectors are stored, so any change to what this computes needs a new `model` name.
 */
import { Pacer } from '../../../shared/runtime/pacer.js';
import type { Embedder } from './embedder.js';
import { BUILT_IN } from './settings.js';
import { tally, termsOf } from './terms.js';

const DIMENSIONS = 1024;
const GRAM_CHARS = 3;
const PAIR_WEIGHT = 0.4;
const REPEAT_WEIGHT = 1 / 3;
const COMMON_WORD_WEIGHT = 0.1;
const RARE_WORD_CHARS = 8;

const COMMON_WORDS = new Set(
  `a about an and are as at be been but by can did do does for from had has have he her his how i if in is it its me my
   not of on or our s she so than that the their them then there these they this to was we were what when where which who
   why will with would you your`.split(/\s+/),
);

const SEEDS = { word: 0x811c9dc5, gram: 0x9e3779b9, pair: 0x7f4a7c15 };

export const lexicalEmbedder: Embedder = {
  model: `${BUILT_IN}/hashed-ngrams-1`,
  kind: 'lexical',
  async embed(texts, signal) {
    const pacer = new Pacer();
    const vectors: Float32Array[] = [];
    for (const text of texts) {
      if (pacer.due()) await pacer.rest();
      signal?.throwIfAborted();
      vectors.push(embedText(text));
    }
    return vectors;
  },
};

function embedText(text: string): Float32Array {
  const vector = new Float32Array(DIMENSIONS);
  const add = (hashed: number, weight: number) => {
    vector[(hashed >>> 1) % DIMENSIONS]! += hashed & 1 ? weight : -weight;
  };
  const words = termsOf(text);
  for (const [word, count] of tally(words)) {
    const weight = rarityOf(word) * (1 + REPEAT_WEIGHT * Math.log(count));
    add(hash(SEEDS.word, word), weight);
    // Together a word's runs weigh as much as the word.
    const marked = `<${word}>`;
    for (let start = 0; start < word.length; start++) {
      add(hash(SEEDS.gram, marked, start, start + GRAM_CHARS), weight / Math.sqrt(word.length));
    }
  }
  const telling = words.filter((word) => !COMMON_WORDS.has(word));
  for (const pair of new Set(telling.slice(1).map((word, index) => `${telling[index]} ${word}`))) {
    add(hash(SEEDS.pair, pair), PAIR_WEIGHT);
  }
  // The cosine distance from a zero vector is zero, which would put a text with no words first in every search.
  if (vector.every((value) => value === 0)) add(hash(SEEDS.word, text.trim()), 1);
  const length = Math.sqrt(vector.reduce((sum, value) => sum + value * value, 0));
  return vector.map((value) => value / length);
}

/** A text is embedded alone, with no counts from a corpus, so this is a guess: longer words tend to be rarer. */
function rarityOf(word: string): number {
  return COMMON_WORDS.has(word) ? COMMON_WORD_WEIGHT : Math.sqrt(Math.min(word.length / RARE_WORD_CHARS, 1));
}

/** FNV-1a, with its high bits folded into the low ones. */
function hash(seed: number, text: string, start = 0, end = text.length): number {
  let state = seed;
  for (let index = start; index < end; index++) state = Math.imul(state ^ text.charCodeAt(index), 0x01000193);
  state = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
  return state ^ (state >>> 13);
}
