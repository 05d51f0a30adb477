/** The select list: its expressions, their labels, and what a client is told about each. */
import { errors } from '../../../shared/errors/index.js';
import type { Expr } from '../../../shared/expression/index.js';
import { limits } from '../../../shared/limits.js';
import type { SelectItem } from '../../parser/index.js';
import type { ResultColumn } from '../../session/api.js';
import { bindExpression, type Scope } from '../expression/index.js';
import type { Origin, Source } from './source.js';

export interface Output {
  readonly expr: Expr;
  readonly label: string;
  /** Set when the item is a column's bare name. */
  readonly origin: Origin | undefined;
}

export function bindSelectList(items: readonly SelectItem[], source: Source, scope: Scope): Output[] {
  const outputs: Output[] = [];
  for (const item of items) {
    if (item.kind === 'star') {
      for (const { origin } of source.expand(item.table, scope.context.database)) {
        const expr = scope.column({
          kind: 'column',
          database: undefined,
          table: origin.tableAlias,
          name: origin.column,
        });
        outputs.push({ expr, label: origin.column, origin });
      }
    } else {
      const expr = bindExpression(item.expression, scope);
      const origin = item.expression.kind === 'column' ? source.columnOf(expr)?.origin : undefined;
      outputs.push({ expr, label: item.label, origin });
    }
    if (outputs.length > limits.columnsPerResult) throw errors.tooManyColumns();
  }
  return outputs;
}

/** `value` is the output's expression as it is finally computed. */
export function resultColumn({ label, origin }: Output, { type, nullable }: Expr): ResultColumn {
  return origin ? { label, type, nullable, origin } : { label, type, nullable };
}
