/** The select list: its expressions, their labels, and what a client is told about each. */
import { errors } from '../../../shared/errors/index.js';
import type { Expr } from '../../../shared/expression/index.js';
import { paddedIfAsked, withoutPadding } from '../../../shared/expression/typing/padding.js';
import { limits } from '../../../shared/limits.js';
import type { Expression, SelectItem } from '../../parser/index.js';
import type { ResultColumn } from '../../session/api.js';
import { bindExpression, type Scope } from '../expression/index.js';
import type { Source, SourceColumn } from './source.js';

export interface Output {
  readonly expr: Expr;
  readonly label: string;
  /** Set when the item is a column's bare name. */
  readonly column: SourceColumn | undefined;
  /** Undefined for a column of `*`. */
  readonly syntax?: Expression;
  readonly aliased?: boolean;
}

/** Adds to `outputs` as it goes, so that a subquery can name the items before it. */
export function bindSelectList(
  items: readonly SelectItem[],
  source: Source,
  scope: Scope,
  outputs: Output[] = [],
): Output[] {
  for (const item of items) {
    if (item.kind === 'star') {
      for (const column of source.expand(item.table, scope.context.database)) {
        outputs.push({ expr: paddedIfAsked(column.expr, scope.context.settings), label: column.origin.column, column });
      }
    } else {
      const expr = bindExpression(item.expression, scope);
      const column =
        item.expression.kind === 'column' ? source.columnFor(item.expression, withoutPadding(expr)) : undefined;
      outputs.push({ expr, label: item.label, column, syntax: item.expression, aliased: item.alias !== undefined });
    }
    if (outputs.length > limits.columnsPerResult) throw errors.tooManyColumns();
  }
  return outputs;
}

/** `value` is the output's expression as it is finally computed. */
export function resultColumn({ label, column }: Output, { type, nullable }: Expr): ResultColumn {
  return column ? { label, type, nullable, origin: column.origin } : { label, type, nullable };
}
