import { errors } from '../../shared/errors/index.js';
import { compile, type Evaluator, isAsynchronous } from '../../shared/expression/index.js';
import type { TableDef } from '../catalog/index.js';
import type { SelectItem } from '../parser/index.js';
import type { BindContext } from '../planner/expression/index.js';
import { bindReturning } from '../planner/index.js';
import type { ResultColumn } from '../session/api.js';

export interface Returning {
  readonly columns: readonly ResultColumn[];
  /** Each reads a whole row of the table. */
  readonly values: readonly Evaluator[];
}

export function planReturning(
  items: readonly SelectItem[] | undefined,
  table: TableDef,
  alias: string | undefined,
  context: BindContext,
): Returning | undefined {
  if (!items) return undefined;
  const { columns, values } = bindReturning(items, table, alias, context);
  if (values.some(isAsynchronous)) throw errors.notSupported('SLEEP in RETURNING');
  return { columns, values: values.map(compile) };
}
