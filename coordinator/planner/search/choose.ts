/**
 * Decides whether a vector index can give a scan's rows in the order of a sort.
 *
 * A graph finds rows by rising distance. That serves any sort whose first key never goes back as the distance grows,
 * and a filter that turns false at some distance says where to stop. With `d` for the distance, in
 *
 *     WHERE (2 - d) / 2 >= 0.9 AND kind = 3 ORDER BY (2 - d) / 2 DESC, id
 *
 * the *score* is `(2 - d) / 2`, the first term is a *cut-off*, and `id` breaks ties. Here only their form is examined.
 * Their constants are judged at each execution, by executor/scan/search.ts, which scans if they do not bear it out.
 */
import { call, conjuncts, type Expr, isCall } from '../../../shared/expression/index.js';
import { BOOLEAN } from '../../../shared/values/type-facts.js';
import type { VectorIndexDef } from '../../catalog/index.js';
import type { Ordering } from '../bind/pipeline.js';
import type { ScanNode } from '../plan.js';
import {
  asDistance,
  asFunctionOf,
  type Distance,
  type DistanceFunction,
  firstDistanceIn,
  involvesDistance,
} from './distance.js';
import { mayBeMonotonic } from './monotonic.js';

/** Its expressions read the scan's table. */
export interface NearestSearch {
  readonly index: VectorIndexDef;
  readonly distance: Distance;
  readonly score: DistanceFunction;
  readonly descending: boolean;
  /** How many leading sort keys follow the distance: the score, and a test for NULL if one comes before it. */
  readonly rankedKeys: number;
  /** Conditions that every row of the scan meets. Any that falls as the distance grows ends the search. */
  readonly cutOffs: readonly DistanceFunction[];
  /** Where rows with no vector sort, if any can pass the filter. */
  readonly nulls: 'first' | 'last' | 'none';
  /** The scan has no limit of its own, and searches on until the `ranked` sort above it has enough rows. */
  readonly feedsSort?: boolean;
}

/** The search that serves the keys, which read the scan's table, or else the reason why there is none. */
export function chooseSearch(scan: ScanNode, keys: readonly Ordering[]): NearestSearch | string {
  const nullTest = keys.length > 1 ? asNullTest(keys[0]!.expr) : undefined;
  const key = keys[nullTest ? 1 : 0]!;
  if (!involvesDistance(key.expr)) return 'the first sort key is not a distance';
  const distance = firstDistanceIn(key.expr);
  if (!distance) return 'the distance is not between a column and a vector that is the same for all rows';
  const placed = nullTest ? nullTestQueries(nullTest.subject, distance) : [];
  if (!placed) return 'the first sort key is not a distance';

  const terms = scan.filter ? conjuncts(scan.filter) : [];
  const cutOffs = terms.flatMap(asBounds).flatMap((bound) => monotonicIn(bound, distance) ?? []);
  const hasNulls = distance.column.nullable && cutOffs.length === 0 && !terms.some((each) => asksFor(each, distance));
  const score = monotonicIn(hasNulls ? key.expr : withoutFallback(key.expr), distance);
  if (!score) return 'the first sort key is not a monotonic function of one distance';
  if (score.body.kind === 'column' && key.descending) return 'the order is farthest first';

  const index = indexFor(scan, distance);
  if (typeof index === 'string') return index;
  if (scan.access.search) return 'the rows that a full-text index finds are measured exactly';
  if (scan.locking) return 'a locking read must see the latest rows';
  const nullsFirst = nullTest ? nullTest.negated !== keys[0]!.descending : !key.descending;
  return {
    index,
    distance,
    score: { ...score, queries: [...score.queries, ...placed] },
    descending: key.descending,
    rankedKeys: nullTest ? 2 : 1,
    cutOffs,
    nulls: !hasNulls ? 'none' : nullsFirst ? 'first' : 'last',
  };
}

function monotonicIn(expr: Expr, distance: Distance): DistanceFunction | undefined {
  const found = asFunctionOf(expr, distance);
  return found && mayBeMonotonic(found.body) ? found : undefined;
}

/** A range is two bounds, of which one may be a cut-off. */
function asBounds(term: Expr): Expr[] {
  if (term.kind !== 'call' || (term.name !== 'between' && term.name !== '=')) return [term];
  const [subject, low, high = low] = term.args;
  return [call('>=', [subject!, low!], BOOLEAN), call('<=', [subject!, high!], BOOLEAN)];
}

/** `IFNULL(score, 0)` is the score, for rows that have a vector. */
function withoutFallback(expr: Expr): Expr {
  return expr.kind === 'call' && ['ifnull', 'nvl', 'coalesce'].includes(expr.name) ? expr.args[0]! : expr;
}

export function asNullTest(expr: Expr): { subject: Expr; negated: boolean } | undefined {
  const negated = isCall(expr, 'not');
  const test = negated ? expr.args[0]! : expr;
  return isCall(test, 'isnull') ? { subject: test.args[0]!, negated } : undefined;
}

/** If the subject is NULL just for rows with no vector, the query vectors in it. */
function nullTestQueries(subject: Expr, distance: Distance): readonly Expr[] | undefined {
  if (subject.kind !== 'column') return asDistance(subject) && asFunctionOf(subject, distance)?.queries;
  return subject.slot === distance.column.slot && subject.type.kind === 'vector' ? [] : undefined;
}

/** Whether the term is `IS NOT NULL` of the column, or of something that is NULL when it is. */
function asksFor(term: Expr, distance: Distance): boolean {
  const test = asNullTest(term);
  if (!test?.negated) return false;
  const { subject } = test;
  return subject.kind === 'column' ? subject.slot === distance.column.slot : Boolean(monotonicIn(subject, distance));
}

function indexFor({ table, indexes }: ScanNode, { column, metric }: Distance): VectorIndexDef | string {
  const { id, name } = table.columns[column.slot]!;
  const onColumn = table.vectorIndexes.filter((index) => index.column === id);
  if (onColumn.length === 0) return `column ${name} has no vector index`;
  const serving = [
    ...onColumn.filter((index) => index.distance === metric),
    ...onColumn.filter((index) => metric === 'cosine' && !declaresDistance(index)),
  ];
  if (serving.length === 0) return `index ${onColumn[0]!.name} is for ${onColumn[0]!.distance} distance, not ${metric}`;
  const allowed = serving.find((index) => indexes.forOrder.has(index.name.toLowerCase()));
  return allowed ?? `an index hint rules out ${serving[0]!.name}`;
}

function declaresDistance({ declared }: VectorIndexDef): boolean {
  return declared.some(({ name }) => name.toLowerCase() === 'distance');
}
