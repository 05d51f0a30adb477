/** What a table's definition says of each whole row: its generated columns and its CHECK constraints. */
import { errors, type SqlError } from '../../shared/errors/index.js';
import { compile, type EvalContext, type Evaluator, isTrue } from '../../shared/expression/index.js';
import type { StoreContext } from '../../shared/values/store.js';
import type { Row } from '../../shared/values/types.js';
import { checksOf, type TableDef } from '../catalog/index.js';
import { parseExpression } from '../parser/index.js';
import { type BindContext, bindCondition, bindExpression } from '../planner/expression/index.js';
import { tableScope } from '../planner/index.js';
import type { StatementContext } from '../session/context.js';
import { columnWriters, type Store } from './columns.js';

export class RowRules {
  private readonly generated: readonly { position: number; evaluate: Evaluator; store: Store }[];
  private readonly checks: readonly { name: string; evaluate: Evaluator }[];

  constructor(
    private readonly table: TableDef,
    context: BindContext,
  ) {
    const scope = tableScope(table, undefined, context, 'CHECK');
    this.generated = columnWriters(table).flatMap((column) => {
      if (!column.definition.generated) return [];
      const expr = bindExpression(parseExpression(column.definition.generated.sql), scope);
      return { position: column.position, evaluate: compile(expr), store: column.makeStore(expr.type) };
    });
    this.checks = checksOf(table).map(({ name, sql, onColumn }) => ({
      name: onColumn ? `${table.name}.${name}` : name,
      evaluate: compile(bindCondition(parseExpression(sql), scope)),
    }));
  }

  /** Fills in the generated columns. */
  generate(row: Row, context: EvalContext, storing: StoreContext): void {
    for (const { position, evaluate, store } of this.generated) row[position] = store(evaluate(row, context), storing);
  }

  /** The first CHECK that is false for the row. One that is NULL holds. */
  violation(row: Row, context: StatementContext): SqlError | undefined {
    if (!context.settings.checkConstraints) return undefined;
    for (const { name, evaluate } of this.checks) {
      const value = evaluate(row, context);
      if (value !== null && !isTrue(value)) return errors.checkFailed(name, this.table.database, this.table.name);
    }
    return undefined;
  }
}

const latest = new WeakMap<TableDef, { readonly planKey: string; readonly rules: RowRules | undefined }>();

/** Undefined if the table has none. */
export function rulesOf(table: TableDef, context: StatementContext): RowRules | undefined {
  const { planKey } = context.settings;
  let entry = latest.get(table);
  if (!entry || (entry.rules && entry.planKey !== planKey)) {
    const hasRules = checksOf(table).length > 0 || table.columns.some(({ generated }) => generated);
    entry = { planKey, rules: hasRules ? new RowRules(table, context.planContext()) : undefined };
    latest.set(table, entry);
  }
  return entry.rules;
}
