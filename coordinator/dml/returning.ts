import { errors } from '../../shared/errors/index.js';
import { compile, type Evaluator, isAsynchronous } from '../../shared/expression/index.js';
import type { SelectItem } from '../parser/index.js';
import type { Source } from '../planner/bind/source.js';
import { bindReturning, type Nesting } from '../planner/index.js';
import type { ResultColumn } from '../session/api.js';

export interface Returning {
  readonly columns: readonly ResultColumn[];
  /** Each reads a whole row of the table. */
  readonly values: readonly Evaluator[];
}

export function planReturning(
  items: readonly SelectItem[] | undefined,
  source: Source,
  nesting: Nesting,
): Returning | undefined {
  if (!items) return undefined;
  const { columns, values } = bindReturning(items, source, nesting);
  if (values.some(isAsynchronous))
    throw errors.notSupported('SLEEP, lengthy encryption or a correlated subquery in RETURNING');
  return { columns, values: values.map(compile) };
}
