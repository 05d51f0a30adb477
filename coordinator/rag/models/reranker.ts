import { Type } from '@sinclair/typebox';
import { Pacer } from '../../../shared/runtime/pacer.js';
import { ModelEndpoint } from './endpoint.js';
import type { RerankerSettings } from './settings.js';
import { tally, termsOf } from './terms.js';

const Ranking = Type.Object({
  results: Type.Array(Type.Object({ index: Type.Integer(), relevance_score: Type.Number() })),
});

/** Under the type `hybrid`, the weights of the endpoint's score and of TF-IDF. */
export interface Weights {
  readonly alpha: number;
  readonly beta: number;
}

export const DEFAULT_WEIGHTS: Weights = { alpha: 0.7, beta: 0.3 };

/** Cohere's `POST /rerank`, which Jina and vLLM serve too. */
export class Reranker {
  private readonly endpoint: ModelEndpoint;

  constructor(
    readonly settings: RerankerSettings,
    timeoutMs: number,
  ) {
    this.endpoint = new ModelEndpoint('reranking', settings, timeoutMs);
  }

  /** The position and score of each text, the best first. */
  async rank(
    query: string,
    texts: readonly string[],
    signal: AbortSignal,
    { alpha, beta } = DEFAULT_WEIGHTS,
  ): Promise<{ index: number; score: number }[]> {
    if (texts.length === 0) return [];
    const request = { model: this.settings.model, query, documents: texts, top_n: texts.length };
    const { results } = await this.endpoint.post('', request, Ranking, signal);
    const scores = new Map(results.map(({ index, relevance_score }) => [index, relevance_score]));
    const overlaps = this.settings.type === 'hybrid' ? await tfIdfSimilarities(query, texts) : undefined;
    const ranked = texts.map((_, index) => {
      const score = scores.get(index);
      if (score === undefined) throw this.endpoint.failure('left out a document');
      return { index, score: overlaps ? alpha * score + beta * overlaps[index]! : score };
    });
    return ranked.sort((a, b) => b.score - a.score);
  }
}

/** The cosine of the query and each text, from 0 to 1. Words weigh less the more of these texts have them. */
async function tfIdfSimilarities(query: string, texts: readonly string[]): Promise<number[]> {
  const pacer = new Pacer();
  const counts: Map<string, number>[] = [];
  const spread = new Map<string, number>();
  for (const text of texts) {
    if (pacer.due()) await pacer.rest();
    counts.push(tally(termsOf(text)));
    for (const term of counts.at(-1)!.keys()) spread.set(term, (spread.get(term) ?? 0) + 1);
  }
  const rarity = (term: string) => 1 + Math.log((1 + texts.length) / (1 + (spread.get(term) ?? 0)));
  const product = (a: Map<string, number>, b: Map<string, number>) =>
    [...a].reduce((sum, [term, count]) => sum + count * (b.get(term) ?? 0) * rarity(term) ** 2, 0);

  const wanted = tally(termsOf(query));
  const wantedSquare = product(wanted, wanted);
  const similarities: number[] = [];
  for (const text of counts) {
    if (pacer.due()) await pacer.rest();
    similarities.push(product(text, wanted) / Math.sqrt(wantedSquare * product(text, text)) || 0);
  }
  return similarities;
}
