/** MATCH … AGAINST. Its arguments are a `Search` as JSON, and then the columns of the index. */
import { scorerFor } from '../../fulltext/index.js';
import { type Implementation, oncePerExecution } from '../definition.js';
import type { EvalContext } from '../expr.js';

/** What the context offers as well in a scan that goes by a full-text index. */
export interface ScoredContext extends EvalContext {
  /** The present row's score, if this is the search that led to it. */
  knownScore?(search: string): number | undefined;
}

export const relevance: Readonly<Record<string, Implementation>> = {
  match(_call, [search, ...columns]) {
    const scorerOf = oncePerExecution((row, context) => scorerFor(search!(row, context) as string));
    return (row, context: ScoredContext) =>
      context.knownScore?.(search!(row, context) as string) ??
      scorerOf(row, context).ofTexts(columns.map((column) => (column(row, context) as string | null) ?? ''));
  },
};
