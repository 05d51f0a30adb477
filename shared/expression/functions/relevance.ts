/** MATCH … AGAINST. Its arguments are a `Search` as JSON, and then the columns of the index. */
import { finishAtOnce } from '../../crypto/steps.js';
import { type Scorer, scorerFor } from '../../fulltext/index.js';
import { type Implementation, oncePerExecution } from '../definition.js';
import type { EvalContext } from '../expr.js';

/** What the context offers as well in a data node's scan. */
interface ScoredContext extends EvalContext {
  /** The present row's score, if this is the search that led to it. */
  knownScore?(search: string): number | undefined;
  /** Takes over the reading of texts, so that it can pace it. */
  scoreTexts?(scorer: Scorer, texts: readonly string[]): number;
}

export const relevance: Readonly<Record<string, Implementation>> = {
  match(_call, [search, ...columns]) {
    const scorerOf = oncePerExecution((row, context) => scorerFor(search!(row, context) as string));
    return (row, context: ScoredContext) => {
      const scorer = scorerOf(row, context);
      const known = context.knownScore?.(scorer.source);
      if (known !== undefined) return known;
      const texts = columns.map((column) => (column(row, context) as string | null) ?? '');
      return context.scoreTexts?.(scorer, texts) ?? finishAtOnce(scorer.ofTexts(texts));
    };
  },
};
