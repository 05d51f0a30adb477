import { errors } from '../../shared/errors/index.js';
import {
  type AsyncEvaluator,
  compile,
  compileAsync,
  type Evaluator,
  isAsynchronous,
} from '../../shared/expression/index.js';
import type { SelectItem } from '../parser/index.js';
import type { Source } from '../planner/bind/source.js';
import { bindReturning, type Nesting } from '../planner/index.js';
import { subqueriesIn } from '../planner/subquery.js';
import type { ResultColumn } from '../session/api.js';

export interface Returning {
  readonly columns: readonly ResultColumn[];
  /** Each reads a whole row of the table. */
  readonly values: readonly Evaluator[];
  /** Stands in for `values` if any has to wait. */
  readonly awaited?: readonly AsyncEvaluator[];
}

export function planReturning(
  items: readonly SelectItem[] | undefined,
  source: Source,
  nesting: Nesting,
): Returning | undefined {
  if (!items) return undefined;
  const { columns, values } = bindReturning(items, source, nesting);
  if (subqueriesIn(values).some(isAsynchronous)) throw errors.notSupported('a correlated subquery in RETURNING');
  if (values.some(isAsynchronous)) return { columns, values: [], awaited: values.map(compileAsync) };
  return { columns, values: values.map(compile) };
}
