/** MATCH … AGAINST. Its arguments are a `Search` as JSON, and then the columns of the index. */
import { scorerFor } from '../../fulltext/index.js';
import type { Implementation } from '../definition.js';
import type { EvalContext } from '../expr.js';

/** What the context offers as well in a scan that goes by a full-text index. */
export interface ScoredContext extends EvalContext {
  /** The present row's score, if this is the search that led to it. */
  knownScore?(search: string): number | undefined;
}

export const relevance: Readonly<Record<string, Implementation>> = {
  match:
    (_call, [searchOf, ...columns]) =>
    (row, context: ScoredContext) => {
      const search = searchOf!(row, context) as string;
      const textsOf = () => columns.map((column) => (column(row, context) as string | null) ?? '');
      return context.knownScore?.(search) ?? scorerFor(search).ofTexts(textsOf());
    },
};
