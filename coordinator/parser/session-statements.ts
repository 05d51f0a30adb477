/** PREPARE and its kin, KILL, and LOCK TABLES. */

import type { AccountReference } from './account-ast.js';
import { accountReference } from './account-clauses.js';
import type { Expression, TableName } from './ast.js';
import { waitClause } from './clauses.js';
import type { Cursor } from './cursor.js';
import { expression } from './expressions.js';

/** `USING DEFAULT` and `USING IGNORE` are the indicators of a bulk execution. */
export type ExecuteArgument = Expression | 'default' | 'ignore';

export interface Execute {
  readonly kind: 'execute';
  /** The name of a prepared statement or, for EXECUTE IMMEDIATE, what gives the text. */
  readonly source: string | Expression;
  readonly using: readonly ExecuteArgument[];
}

export interface Kill {
  readonly kind: 'kill';
  readonly scope: 'connection' | 'query';
  readonly target:
    | { readonly by: 'connection' | 'query'; readonly id: Expression }
    | { readonly by: 'user'; readonly account: AccountReference };
}

export interface LockTables {
  readonly kind: 'lockTables';
  readonly tables: readonly { readonly table: TableName; readonly alias: string; readonly writes: boolean }[];
  readonly waitSeconds: number | undefined;
}

export type SessionStatement =
  | Execute
  | Kill
  | LockTables
  | { readonly kind: 'prepare'; readonly name: string; readonly text: Expression }
  | { readonly kind: 'deallocate'; readonly name: string }
  /** `lockEverything` is FLUSH TABLES WITH READ LOCK. */
  | { readonly kind: 'unlockTables' | 'lockEverything' };

export function prepare(cursor: Cursor): SessionStatement {
  cursor.expect('PREPARE');
  const name = cursor.identifier();
  cursor.expect('FROM');
  return { kind: 'prepare', name, text: expression(cursor) };
}

export function execute(cursor: Cursor): Execute {
  cursor.expect('EXECUTE');
  const isImmediate = cursor.is('IMMEDIATE') && cursor.peek() !== 'USING' && cursor.index + 2 < cursor.tokens.length;
  if (isImmediate) cursor.advance();
  const source = isImmediate ? expression(cursor) : cursor.identifier();
  return { kind: 'execute', source, using: cursor.accept('USING') ? cursor.list(executeArgument) : [] };
}

function executeArgument(cursor: Cursor): ExecuteArgument {
  if (cursor.accept('IGNORE')) return 'ignore';
  return cursor.peek() !== '(' && cursor.accept('DEFAULT') ? 'default' : expression(cursor);
}

export function deallocate(cursor: Cursor): SessionStatement {
  cursor.expectAny('DEALLOCATE', 'DROP');
  cursor.expect('PREPARE');
  return { kind: 'deallocate', name: cursor.identifier() };
}

/** HARD and SOFT mean the same, as nothing here is unsafe to interrupt. */
export function kill(cursor: Cursor): Kill {
  cursor.expect('KILL');
  cursor.acceptAny('HARD', 'SOFT');
  const scope = cursor.acceptAny('CONNECTION', 'QUERY') === 'QUERY' ? 'query' : 'connection';
  if (cursor.accept('USER')) return { kind: 'kill', scope, target: { by: 'user', account: accountReference(cursor) } };
  const by = scope === 'query' && cursor.accept('ID') ? 'query' : 'connection';
  return { kind: 'kill', scope, target: { by, id: expression(cursor) } };
}

export function lockTables(cursor: Cursor): LockTables {
  cursor.expect('LOCK');
  cursor.expectAny('TABLE', 'TABLES');
  return { kind: 'lockTables', tables: cursor.list(tableLock), waitSeconds: waitClause(cursor) };
}

function tableLock(cursor: Cursor): LockTables['tables'][number] {
  const table = cursor.tableName();
  const alias = cursor.accept('AS') || cursor.atIdentifier() ? cursor.identifier() : table.name;
  const writes = cursor.acceptPhrase('LOW_PRIORITY', 'WRITE') || cursor.expectAny('READ', 'WRITE') === 'WRITE';
  cursor.accept(writes ? 'CONCURRENT' : 'LOCAL');
  return { table, alias, writes };
}

export function unlockTables(cursor: Cursor): SessionStatement {
  cursor.expect('UNLOCK');
  cursor.expectAny('TABLE', 'TABLES');
  return { kind: 'unlockTables' };
}
