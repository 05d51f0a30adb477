/** Finds the term of a filter that a full-text index can answer. */
import {
  type Call,
  conjuncts,
  constant,
  type Expr,
  isCall,
  isRowIndependent,
} from '../../../shared/expression/index.js';
import { BOOLEAN } from '../../../shared/values/type-facts.js';
import type { FulltextLayout } from '../../catalog/fulltext-layout.js';
import type { ScanNode } from '../plan.js';
import { isSearch } from '../subquery.js';

export interface TextSearch {
  readonly index: FulltextLayout;
  /** The call of MATCH. */
  readonly score: Call;
  /** Whether the term holds for a row that does not match, as `MATCH … > -1` does. The index is then of no use. */
  readonly passesMisses: Expr;
}

/** For each comparison that can set a floor under a score, the side that the score is on. */
const SCORE_SIDES = new Map([
  ['>', 0],
  ['>=', 0],
  ['between', 0],
  ['is_true', 0],
  ['<', 1],
  ['<=', 1],
]);

export function textSearchOf({ filter, indexes }: ScanNode): TextSearch | undefined {
  return (filter ? searchesIn(filter) : []).find(({ index }) => indexes.forLookup.has(index.def.name.toLowerCase()));
}

/** The searches that a row must match in order to pass the condition. */
export function searchesIn(condition: Expr): TextSearch[] {
  return conjuncts(condition).flatMap((term) => {
    if (term.kind !== 'call') return [];
    if (term.name === 'match') return searchBy(term, constant(0, BOOLEAN));
    const score = term.args[SCORE_SIDES.get(term.name) ?? -1];
    if (!score || !isCall(score, 'match')) return [];
    const ofMiss = { ...term, args: term.args.map((arg) => (arg === score ? constant(0, score.type) : arg)) };
    return isRowIndependent(ofMiss) ? searchBy(score, ofMiss) : [];
  });
}

function searchBy(score: Call, passesMisses: Expr): TextSearch[] {
  const search = score.args[0]!;
  return isSearch(search) ? [{ index: search.subquery.test.index, score, passesMisses }] : [];
}
