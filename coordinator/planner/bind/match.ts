/**
 * Binds MATCH … AGAINST, as `match(search, column, …)`. The search needs counts from the whole table before any row can be
 * scored, so it is a subquery of its own kind, which is settled when the statement starts.
 */
import { errors } from '../../../shared/errors/index.js';
import { call, convert, type Expr, isRowIndependent } from '../../../shared/expression/index.js';
import { COMPUTED_DOUBLE, LONGTEXT } from '../../../shared/values/type-facts.js';
import { layoutOf } from '../../catalog/layout.js';
import type { Match } from '../../parser/index.js';
import { searchesIn } from '../access/text-search.js';
import { bindExpression, type Scope } from '../expression/index.js';
import { type PlanNode, subqueriesOf } from '../plan.js';
import { isCorrelated, type SearchTest, type Subquery, type SubqueryCall } from '../subquery.js';
import type { Nesting } from './nesting.js';
import type { Ordering } from './pipeline.js';
import type { Source } from './source.js';

/** Tells the calls of different searches apart. */
let searchCount = 0;

export function bindMatch({ columns, against, mode }: Match, source: Source, scope: Scope, nesting: Nesting): Expr {
  const named = columns.map((reference) => {
    const expr = scope.column(reference);
    return { expr, column: source.columnOf(expr) };
  });
  const text = convert(bindExpression(against, scope), LONGTEXT);
  if (!isRowIndependent(text) || isCorrelated(text)) throw errors.wrongArguments('AGAINST');
  const scan = named[0]!.column?.scan;
  if (named.some(({ column }) => column?.scan !== scan)) throw errors.wrongArguments('MATCH');

  const byId = new Map(named.map(({ expr, column }) => [column?.definition?.id, expr]));
  const index = (scan ? layoutOf(scan.table).fulltext : []).find(
    ({ def: { parts } }) => parts.length === byId.size && parts.every(({ column }) => byId.has(column)),
  );
  if (!scan || !index) throw errors.noFulltextIndex();
  const search = searchCall(text, { kind: 'search', table: scan.table, index, mode, locks: !!scan.locking }, nesting);
  const texts = index.def.parts.map(({ column }) => byId.get(column)!);
  return call('match', [search, ...texts], COMPUTED_DOUBLE, { nullable: true });
}

/** Without an ORDER BY, the rows that a search finds come best first. */
export function relevanceOrder(where: Expr | undefined): Ordering[] {
  const [search] = where ? searchesIn(where) : [];
  return search ? [{ expr: search.score, descending: true }] : [];
}

function searchCall(text: Expr, test: SearchTest, nesting: Nesting): SubqueryCall {
  const root: PlanNode = { kind: 'project', input: { kind: 'singleRow' }, outputs: [text] };
  const subquery: Subquery = {
    id: nesting.block.id,
    bound: root,
    root,
    nested: subqueriesOf(root),
    columns: [text],
    test,
    correlated: false,
    repeatable: true,
  };
  nesting.findings.subqueries.push(subquery);
  const details = { nullable: false, trait: 'session', option: `search ${searchCount++}` } as const;
  return { ...call('subquery', [], LONGTEXT, details), subquery, column: 0 };
}
