/** The expressions that a definition keeps as text: defaults, generated columns and CHECK constraints. */
import { errors } from '../../shared/errors/index.js';
import { column, type Expr, walk } from '../../shared/expression/index.js';
import { type CheckDef, type ColumnDef, checksOf } from '../catalog/index.js';
import {
  type ColumnReference,
  type Expression,
  parseExpression,
  printExpression,
  printOperand,
  printTableName,
  subexpressions,
} from '../parser/index.js';
import { bindCondition, bindExpression } from '../planner/expression/index.js';
import type { StatementContext } from '../session/context.js';
import { sameName } from './names.js';

export const GENERATED_CLAUSE = 'GENERATED ALWAYS AS';
type Clause = typeof GENERATED_CLAUSE | 'CHECK';

/** Gives the name that a column is to have in place of the one that it has. */
export type Renaming = (name: string) => string;

/** The text to store for an expression that must depend on nothing but its row. `owner` is named in errors. */
export function rowExpressionSql(expression: Expression, clause: Clause, owner: string): string {
  const check = (node: Expression): void => {
    const forbidden = forbiddenForm(node);
    if (forbidden) throw errors.notAllowedInClause(forbidden, clause, owner);
    for (const child of subexpressions(node)) check(child);
  };
  check(expression);
  return printExpression(expression);
}

function forbiddenForm(node: Expression): string | undefined {
  switch (node.kind) {
    case 'aggregate':
      return `${node.name}()`;
    case 'subquery':
    case 'exists':
    case 'quantified':
      return 'select ...';
    case 'parameter':
      return '?';
    case 'local':
      return node.name;
    case 'storedCall':
      return `${printTableName(node)}()`;
    case 'userVariable':
    case 'assignVariable':
      return `@${node.name}`;
    case 'systemVariable':
      return `@@${node.name}`;
    case 'insertedValue':
      return 'value()';
    case 'match':
      return 'match ... against()';
    case 'defaultOf':
      return 'default()';
    default:
      return undefined;
  }
}

export function columnsNamedIn(sql: string): string[] {
  const names = (node: Expression): string[] =>
    node.kind === 'column' ? [node.name] : subexpressions(node).flatMap(names);
  return names(parseExpression(sql));
}

/** Also leaves out the names of tables, which a stored expression does not need. */
export function renameIn(sql: string, rename: Renaming, print = printExpression): string {
  if (!sql.includes('`')) return sql;
  const visit = (node: unknown): unknown => {
    if (Array.isArray(node)) return node.map(visit);
    if (typeof node !== 'object' || node === null) return node;
    const tree = node as Expression;
    if (tree.kind === 'literal') return tree;
    if (tree.kind === 'column') return { ...tree, database: undefined, table: undefined, name: rename(tree.name) };
    return Object.fromEntries(Object.entries(node).map(([field, value]) => [field, visit(value)]));
  };
  return print(visit(parseExpression(sql)) as Expression);
}

export function renameInColumn(definition: ColumnDef, rename: Renaming): ColumnDef {
  const { defaultSql, generated, checkSql } = definition;
  return {
    ...definition,
    defaultSql: defaultSql && renameIn(defaultSql, rename, printOperand),
    generated: generated && { ...generated, sql: renameIn(generated.sql, rename) },
    checkSql: checkSql && renameIn(checkSql, rename),
  };
}

/** From the names of the columns in one version of a table to those in another. Other names stay. */
export function renamingBetween(before: readonly ColumnDef[], after: readonly ColumnDef[]): Renaming {
  const names = new Map(after.map(({ id, name }) => [id, name]));
  const renamed = new Map(before.map(({ id, name }) => [name.toLowerCase(), names.get(id)]));
  return (name) => renamed.get(name.toLowerCase()) ?? name;
}

/** Binds each generated column and CHECK, as every write will. */
export function checkRowExpressions(
  columns: readonly ColumnDef[],
  checks: readonly CheckDef[],
  context: StatementContext,
): void {
  const scope = (clause: Clause, admit?: (source: ColumnDef, slot: number) => void) => ({
    context: context.planContext(),
    column({ name }: ColumnReference) {
      const slot = columns.findIndex((candidate) => sameName(candidate.name, name));
      const source = columns[slot];
      if (!source) throw errors.unknownColumn(name, clause);
      if (source.autoIncrement) throw errors.notAllowedInClause('AUTO_INCREMENT', clause, source.name);
      admit?.(source, slot);
      return column(slot, source.type, source.nullable);
    },
  });
  for (const [position, { name, generated }] of columns.entries()) {
    if (!generated) continue;
    const earlierOnly = (source: ColumnDef, slot: number) => {
      if (source.generated && slot >= position) throw errors.defaultRefersAhead(name, source.name);
    };
    const varying = varyingPart(bindExpression(parseExpression(generated.sql), scope(GENERATED_CLAUSE, earlierOnly)));
    if (varying && generated.stored) throw errors.notAllowedInClause(varying, GENERATED_CLAUSE, name);
    if (varying) throw errors.notSupported(`${varying} in a VIRTUAL column`);
  }
  for (const { name, sql } of checksOf({ columns, checks })) {
    const varying = varyingPart(bindCondition(parseExpression(sql), scope('CHECK')));
    if (varying) throw errors.notAllowedInClause(varying, 'CHECK', name);
  }
}

/** A call whose value may change while the row does not. A conversion may use the session's time zone. */
function varyingPart(expr: Expr): string | undefined {
  let found: string | undefined;
  walk(expr, (node) => {
    if (node.kind !== 'call' || !node.trait || node.name === 'time_zone') return;
    found ??= `${node.name === 'now' ? 'current_timestamp' : node.name}()`;
  });
  return found;
}
