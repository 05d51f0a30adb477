/**
 * The coordinator's part of a vector search. Data nodes know one thing: the first k rows by rising distance, no farther
 * than a bound. This works out from a statement's constants whether that is the order it asks for, and what the bound is.
 */
import { call, constant, type EvalContext, type Expr, sameExpr } from '../../../shared/expression/index.js';
import { type SortKey, scanKeyOf } from '../../../shared/plan/ordering.js';
import { hasFiniteLength } from '../../../shared/values/store-string.js';
import { BYTES_PER_DIMENSION, DOUBLE } from '../../../shared/values/type-facts.js';
import type { Row, Value } from '../../../shared/values/types.js';
import type { VectorMetric } from '../../catalog/index.js';
import type { ScanNode } from '../../planner/plan.js';
import type { NearestSearch } from '../../planner/search/choose.js';
import type { DistanceFunction } from '../../planner/search/distance.js';
import { compileTrend, compileValueAt, type Domain, type Trend } from '../../planner/search/monotonic.js';
import type { Demand } from '../demand.js';
import type { RowSource } from '../operator.js';
import type { ScanParameters } from './parameters.js';

/** No distance between float32 vectors lies outside these. Rounding takes a cosine distance a little past 0 and 2. */
const RANGES: Record<VectorMetric, Omit<Domain, 'context'>> = {
  euclidean: { nearest: 0, farthest: 1e42 },
  cosine: { nearest: -1e-6, farthest: 2 + 1e-6 },
  dot: { nearest: -1e82, farthest: 1e82 },
};

const UNBOUNDED = Number.MAX_VALUE;
/** Enough to find a cut-off to within about a millionth. */
const BISECTIONS = 28;

/** With no LIMIT to go by, a search starts with this many rows. */
const FIRST_ROUND_ROWS = 64;
const ROUND_GROWTH = 4;
/** A search that would need more rows than this gives way to a scan. */
const MAX_ROUND_ROWS = 8192;

/** A `DistanceFunction` over the parameters of a scan. */
interface CompiledFunction {
  readonly queries: readonly number[];
  readonly trend: (domain: Domain) => Trend;
  readonly valueAt: (distance: number, context: EvalContext) => number;
}

/** Whether the scan's own order is the graph's, so that it needs no other if the graph cannot be used. */
export function sortsByBareDistance({ order, outputs, nearest }: ScanNode): boolean {
  return order !== undefined && nearest !== undefined && sameExpr(outputs[order[0]!.slot]!, nearest.distance.call);
}

/** The scan as data nodes run it: by rising distance, which is one more output if it was none. */
export function byDistance(
  scan: ScanNode,
  { distance, nulls }: NearestSearch,
): ScanNode & { order: readonly SortKey[] } {
  const key: Expr =
    nulls === 'last' ? call('ifnull', [distance.call, constant(UNBOUNDED, DOUBLE)], DOUBLE) : distance.call;
  const outputs = scan.outputs.some((output) => sameExpr(output, key)) ? scan.outputs : [...scan.outputs, key];
  const slot = outputs.findIndex((output) => sameExpr(output, key));
  return { ...scan, outputs, order: [{ slot, type: key.type, descending: false }] };
}

export class CompiledSearch {
  private readonly query: number;
  private readonly score: CompiledFunction;
  private readonly cutOffs: readonly CompiledFunction[];

  constructor(
    private readonly search: NearestSearch,
    parameters: ScanParameters,
  ) {
    const compileFunction = ({ body, queries }: DistanceFunction): CompiledFunction => {
      const portable = parameters.portable(body);
      return {
        queries: queries.map((query) => parameters.lift(query)),
        trend: compileTrend(portable),
        valueAt: compileValueAt(portable),
      };
    };
    this.query = parameters.lift(search.distance.query);
    this.score = compileFunction(search.score);
    this.cutOffs = search.cutOffs.map(compileFunction);
  }

  /** Why rising distance is not the order of the score, for these values of the scan's parameters, if it is not. */
  obstacle(values: readonly Value[]): string | undefined {
    if (!this.fitsColumn(values[this.query]!)) return 'the query vector is NULL, or does not fit the column';
    if (!this.sharesQuery(this.score, values)) return 'the first sort key has more than one query vector';
    const trend = this.score.trend(this.domain(values)) * (this.search.descending ? -1 : 1);
    if (trend === 1) return undefined;
    return trend === -1
      ? 'the order is farthest first'
      : 'the first sort key may be NULL, or turn back, at some distance';
  }

  /** No row that is farther passes the filter. */
  maxDistance(values: readonly Value[]): number {
    let bound = UNBOUNDED;
    for (const cutOff of this.cutOffs) {
      const domain = this.domain(values);
      if (this.sharesQuery(cutOff, values) && cutOff.trend(domain) === -1)
        bound = Math.min(bound, lastPassing(cutOff, domain));
    }
    return bound;
  }

  isBounded(values: readonly Value[]): boolean {
    return this.maxDistance(values) < UNBOUNDED;
  }

  private fitsColumn(query: Value): boolean {
    if (!Buffer.isBuffer(query) || query.length % BYTES_PER_DIMENSION !== 0) return false;
    const { type } = this.search.distance.column;
    return (type.kind !== 'vector' || query.length === type.dimensions * BYTES_PER_DIMENSION) && hasFiniteLength(query);
  }

  private sharesQuery({ queries }: CompiledFunction, values: readonly Value[]): boolean {
    const query = values[this.query];
    return (
      Buffer.isBuffer(query) && queries.every((index) => Buffer.isBuffer(values[index]) && query.equals(values[index]))
    );
  }

  /** Trying a distance that no row has must not warn. */
  private domain(parameters: readonly Value[]): Domain {
    return { ...RANGES[this.search.distance.metric], context: { parameters, warn() {} } };
  }
}

/** Bisects on the condition itself, so that its rounding is allowed for. The scale is logarithmic away from zero. */
function lastPassing({ valueAt }: CompiledFunction, { nearest, farthest, context }: Domain): number {
  const fails = (distance: number) => valueAt(distance, context) === 0;
  if (!fails(farthest)) return UNBOUNDED;
  let failing = farthest;
  let [low, high] = [Math.asinh(nearest), Math.asinh(farthest)];
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = (low + high) / 2;
    const distance = Math.sinh(middle);
    if (fails(distance)) [high, failing] = [middle, distance];
    else low = middle;
  }
  return failing;
}

/**
 * Searches for ever more rows, and gives those of each round that no earlier one gave, until the demand is met or no
 * more match. `nearest` gives the first so many rows by distance, or for Infinity all of them, in any order.
 */
export async function* searchInRounds(
  nearest: (rows: number) => RowSource,
  demand: Demand | undefined,
): AsyncGenerator<Row[]> {
  const seen = new Set<string>();
  for (let size = demand ? 2 * demand.rows : FIRST_ROUND_ROWS; !demand?.isMet; size *= ROUND_GROWTH) {
    const wanted = size > MAX_ROUND_ROWS ? Infinity : size;
    const source = nearest(wanted);
    let found = 0;
    while (found < wanted) {
      const rows = (await source())?.slice(0, wanted - found);
      if (!rows) break;
      found += rows.length;
      const fresh = rows.filter((row) => !seen.has(scanKeyOf(row)));
      if (wanted < Infinity) for (const row of fresh) seen.add(scanKeyOf(row));
      if (fresh.length > 0) yield fresh;
    }
    if (found < wanted) return;
  }
}
