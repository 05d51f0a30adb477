/** Finding vector distances in expressions. */
import {
  type Call,
  column,
  columnsUsed,
  type Expr,
  isRowIndependent,
  rewrite,
  someNode,
} from '../../../shared/expression/index.js';
import { VECTOR_METRICS, type VectorMetric } from '../../catalog/index.js';

const METRICS = new Map(VECTOR_METRICS.map((metric) => [`vec_distance_${metric}`, metric]));

/** The distance between a column and a vector that is the same for all rows. */
export interface Distance {
  readonly call: Call;
  readonly metric: VectorMetric;
  readonly column: Extract<Expr, { kind: 'column' }>;
  readonly query: Expr;
}

/** An expression that depends on the row only through one distance. */
export interface DistanceFunction {
  /** It reads the distance from slot 0. */
  readonly body: Expr;
  /** The query vector, each time that it is written. Literals are parameters, so only a run can tell if they agree. */
  readonly queries: readonly Expr[];
}

export function isDistanceCall(expr: Expr): expr is Call {
  return expr.kind === 'call' && METRICS.has(expr.name);
}

export function involvesDistance(expr: Expr): boolean {
  return someNode(expr, isDistanceCall);
}

export function asDistance(expr: Expr): Distance | undefined {
  if (!isDistanceCall(expr)) return undefined;
  const metric = METRICS.get(expr.name)!;
  const stored = expr.args.find((argument) => argument.kind === 'column');
  const query = expr.args.find(isRowIndependent);
  return stored && query && { call: expr, metric, column: stored, query };
}

export function firstDistanceIn(expr: Expr): Distance | undefined {
  let found: Distance | undefined;
  someNode(expr, (part) => {
    found = asDistance(part);
    return found !== undefined;
  });
  return found;
}

/** Undefined if the expression lacks the distance, or reads anything else of the row. */
export function asFunctionOf(expr: Expr, distance: Distance): DistanceFunction | undefined {
  if (columnsUsed(expr).size !== 1) return undefined;
  const measured = column(0, distance.call.type, true);
  const queries: Expr[] = [];
  const body = rewrite(expr, (part) => {
    const other = asDistance(part);
    if (other?.metric !== distance.metric || other.column.slot !== distance.column.slot) return undefined;
    queries.push(other.query);
    return measured;
  });
  return someNode(body, (part) => part.kind === 'column' && part !== measured) ? undefined : { body, queries };
}
