/** What a plan needs of the tables that it names. */
import { errors } from '../../shared/errors/index.js';
import type { QualifiedName } from '../catalog/index.js';
import {
  type Delete,
  type Expression,
  type Insert,
  queriesIn,
  type SelectItem,
  subexpressions,
  type Update,
} from '../parser/index.js';
import type { AccountName } from './account.js';
import type { Authority, Demand } from './authority.js';
import type { Privileges } from './privileges.js';

export interface TableAccess {
  /** SELECT, unless given. */
  readonly privileges?: Privileges;
  /** A column that a write reads, for which it needs SELECT too. */
  readonly readColumn?: string | undefined;
  /** The view, as the statement names it, that the table is reached through. */
  readonly view?: QualifiedName;
  /** Inside a view, the account that needs them instead of the user. */
  readonly definer?: AccountName;
  /** For LOCK TABLES: what the statement calls the table, and whether it reads it FOR UPDATE. */
  readonly alias?: string | undefined;
  readonly exclusive?: boolean;
}

export function actingAs(authority: Authority, { definer }: TableAccess): Authority {
  return definer ? authority.asDefiner(definer) : authority;
}

export function tableDemand(table: QualifiedName, access: TableAccess): Demand {
  return (user) => {
    const authority = actingAs(user, access);
    authority.requireOnTable(table, access.privileges ?? ['SELECT']);
    if (access.readColumn !== undefined) authority.requireOnColumn(table, access.readColumn, 'SELECT');
  };
}

/** A plan would show what is behind the view. */
export function explainDemand(view: QualifiedName): Demand {
  return (authority) => {
    if (!authority.onTable(view).includes('SHOW VIEW')) throw errors.viewNotExplainable();
  };
}

/** For the one table that the statement changes. */
export function writeAccess(statement: Insert | Update | Delete): TableAccess {
  const returned = statement.kind === 'update' ? [] : (statement.returning ?? []);
  const shown = returned.map(columnReturned).find(Boolean);
  if (statement.kind === 'insert') {
    const privileges: Privileges = statement.replace ? ['INSERT', 'DELETE'] : ['INSERT'];
    const [updated] = statement.onDuplicate ?? [];
    if (updated) return { privileges: ['INSERT', 'UPDATE'], readColumn: updated.column.name };
    return { privileges, readColumn: shown };
  }
  const assigned = statement.kind === 'update' ? statement.assignments.map(({ value }) => value) : [];
  const read = [statement.where, ...assigned, ...statement.orderBy.map(({ expression }) => expression)];
  const expressions = read.filter((value) => value !== undefined && value.kind !== 'default');
  return {
    privileges: [statement.kind === 'update' ? 'UPDATE' : 'DELETE'],
    readColumn: firstColumn(expressions) ?? shown,
  };
}

/** A subquery may read any. */
function columnReturned(item: SelectItem): string | undefined {
  return item.kind === 'star' || queriesIn(item.expression).length > 0 ? '*' : firstColumn([item.expression]);
}

function firstColumn(expressions: readonly Expression[]): string | undefined {
  for (const expression of expressions) {
    const name = expression.kind === 'column' ? expression.name : firstColumn(subexpressions(expression));
    if (name !== undefined) return name;
  }
  return undefined;
}
