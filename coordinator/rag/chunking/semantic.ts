/** Joins neighbouring sentences while their embeddings are alike, so that chunks end where the subject changes. */
import { limits } from '../../../shared/limits.js';
import { type Chunking, type Span, tooManyChunks } from './split.js';

const SENTENCES_PER_CALL = 256;
/** Models differ in what counts as alike. So, with no threshold, this share of the gaps are cuts: the widest ones. */
const DEFAULT_CUT_SHARE = 0.25;

export async function joinAlike(
  text: string,
  sentences: readonly Span[],
  { size, threshold }: Chunking,
  embed: (texts: string[]) => Promise<Float32Array[]>,
): Promise<Span[]> {
  if (sentences.length < 2) return [...sentences];
  /** Between each sentence and the next. */
  const likeness: number[] = [];
  let previous: Float32Array | undefined;
  for (let at = 0; at < sentences.length; at += SENTENCES_PER_CALL) {
    const batch = sentences.slice(at, at + SENTENCES_PER_CALL);
    for (const vector of await embed(batch.map(({ start, end }) => text.slice(start, end)))) {
      if (previous) likeness.push(cosine(previous, vector));
      previous = vector;
    }
  }
  const least = threshold ?? Float64Array.from(likeness).sort()[Math.floor(likeness.length * DEFAULT_CUT_SHARE)]!;

  const chunks: Span[] = [];
  for (const [index, sentence] of sentences.entries()) {
    const open = chunks.at(-1);
    if (
      open?.section.start === sentence.section.start &&
      likeness[index - 1]! >= least &&
      sentence.end - open.start <= size
    ) {
      chunks[chunks.length - 1] = { ...open, end: sentence.end };
    } else chunks.push(sentence);
  }
  if (chunks.length > limits.chunksPerDocument) throw tooManyChunks();
  return chunks;
}

function cosine(a: Float32Array, b: Float32Array): number {
  let [product, aSquares, bSquares] = [0, 0, 0];
  for (let index = 0; index < a.length; index++) {
    product += a[index]! * b[index]!;
    aSquares += a[index]! ** 2;
    bSquares += b[index]! ** 2;
  }
  return product / Math.sqrt(aSquares * bSquares) || 0;
}
