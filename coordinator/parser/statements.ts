/** Tells statements apart by their first words. */

import { errors } from '../../shared/errors/index.js';
import { accountStatement } from './accounts.js';
import type { Explain, Maintenance, Statement } from './ast.js';
import { backupStatement } from './backup.js';
import { deleteStatement, insert, update } from './changes.js';
import { anonymousProgram } from './compound.js';
import type { Cursor } from './cursor.js';
import { definitionStatement } from './definitions.js';
import { expression } from './expressions.js';
import { words } from './keywords.js';
import { loadData } from './load-data.js';
import { atLocalAssignment } from './locals.js';
import { selectStatement } from './queries.js';
import { deallocate, execute, kill, lockTables, prepare, unlockTables } from './session-statements.js';
import { set } from './settings.js';
import { describeTable, show } from './show.js';
import { Token } from './tokens.js';
import { begin, commitOrRollback, savepoint, startTransaction } from './transactions.js';
import { xa } from './xa.js';

const THOROUGHNESS = words('CHANGED EXTENDED FAST FOR MEDIUM QUICK UPGRADE');
const UNSUPPORTED = new Map([
  ...[
    ...words(`
      BACKUP BINLOG CACHE CHANGE CHECKSUM HANDLER HELP INSTALL PURGE RESET SHUTDOWN STOP
      UNINSTALL
    `),
  ].map((word) => [word, word] as const),
]);

const EXPLAINABLE = new Map<string, (cursor: Cursor) => Explain['statement']>([
  ['SELECT', selectStatement],
  ['WITH', selectStatement],
  ['VALUES', selectStatement],
  ['(', selectStatement],
  ['INSERT', insert],
  ['REPLACE', insert],
  ['UPDATE', update],
  ['DELETE', deleteStatement],
]);

const STATEMENTS = new Map<string, (cursor: Cursor) => Statement>([
  ...EXPLAINABLE,
  ['BEGIN', begin],
  ['START', startTransaction],
  ['COMMIT', commitOrRollback],
  ['ROLLBACK', commitOrRollback],
  ['SAVEPOINT', savepoint],
  ['RELEASE', savepoint],
  ['XA', xa],
  ['PREPARE', prepare],
  ['EXECUTE', execute],
  ['DEALLOCATE', deallocate],
  ['KILL', kill],
  ['LOCK', lockTables],
  ['UNLOCK', unlockTables],
  ['SET', set],
  ['DO', doStatement],
  ['USE', use],
  ['SHOW', show],
  ['EXPLAIN', explain],
  ['DESCRIBE', explain],
  ['DESC', explain],
  ['FLUSH', flush],
  ['LOAD', loadData],
  ['ANALYZE', (cursor) => maintenance(cursor, 'analyze')],
  ['CHECK', (cursor) => maintenance(cursor, 'check')],
  ['OPTIMIZE', (cursor) => maintenance(cursor, 'optimize')],
  ['REPAIR', (cursor) => maintenance(cursor, 'repair')],
  ['CREATE', definitionStatement],
  ['ALTER', definitionStatement],
  ['DROP', definitionStatement],
  ['RENAME', definitionStatement],
  ['TRUNCATE', definitionStatement],
]);

export function startsStatement(word: string): boolean {
  return STATEMENTS.has(word) || UNSUPPORTED.has(word);
}

export function statement(cursor: Cursor): Statement {
  const other =
    cursor.is('SET') && atLocalAssignment(cursor, 1)
      ? set(cursor)
      : (accountStatement(cursor) ?? anonymousProgram(cursor) ?? backupStatement(cursor));
  if (other) return other;
  cursor.refuse(UNSUPPORTED);
  const read = cursor.is('DROP') && cursor.peek() === 'PREPARE' ? deallocate : STATEMENTS.get(cursor.word);
  if (!read) throw cursor.error();
  const outer = cursor.descend();
  const result = read(cursor);
  cursor.ascend(outer);
  return result;
}

function doStatement(cursor: Cursor): Statement {
  cursor.advance();
  return { kind: 'do', expressions: cursor.list(expression) };
}

function use(cursor: Cursor): Statement {
  cursor.advance();
  return { kind: 'use', database: cursor.identifier() };
}

function explain(cursor: Cursor): Statement {
  cursor.advance();
  const variant = cursor.is('EXTENDED') || cursor.is('PARTITIONS') ? cursor.word : undefined;
  if (variant && EXPLAINABLE.has(cursor.peek())) throw errors.notSupported(`EXPLAIN ${variant}`);
  const format = cursor.acceptPair('FORMAT', '=') ? explainFormat(cursor) : undefined;
  if (cursor.acceptPair('FOR', 'CONNECTION')) throw errors.notSupported('EXPLAIN FOR CONNECTION');
  const read = EXPLAINABLE.get(cursor.word);
  if (read) return { kind: 'explain', format: format ?? 'traditional', statement: read(cursor) };
  if (format) throw cursor.error();
  return describeTable(cursor);
}

function explainFormat(cursor: Cursor): Explain['format'] {
  const name = cursor.identifierOrString();
  const format = name.toLowerCase();
  if (format === 'traditional' || format === 'tree') return format;
  throw format === 'json' ? errors.notSupported('EXPLAIN FORMAT=JSON') : errors.unknownExplainFormat(name);
}

function flush(cursor: Cursor): Statement {
  cursor.advance();
  cursor.acceptAny('NO_WRITE_TO_BINLOG', 'LOCAL');
  if (cursor.accept('DES_KEY_FILE')) return { kind: 'flushDesKeyFile' };
  if (!cursor.acceptAny('TABLE', 'TABLES')) {
    throw cursor.kind === Token.word ? errors.notSupported(`FLUSH ${cursor.word}`) : cursor.error();
  }
  const tables = cursor.atIdentifier() ? cursor.list(() => cursor.tableName()) : [];
  if (cursor.acceptPhrase('WITH', 'READ', 'LOCK')) {
    if (tables.length === 0) return { kind: 'lockEverything' };
    const locks = tables.map((table) => ({ table, alias: table.name, writes: false }));
    return { kind: 'lockTables', tables: locks, waitSeconds: undefined };
  }
  if (cursor.acceptPhrase('FOR', 'EXPORT')) throw errors.notSupported('FLUSH TABLES FOR EXPORT');
  return { kind: 'flushTables', tables };
}

/** CHECK and REPAIR have one way of working, whichever is asked for. */
function maintenance(cursor: Cursor, operation: Maintenance['operation']): Statement {
  cursor.advance();
  if (operation === 'analyze' && (EXPLAINABLE.has(cursor.word) || cursor.is('FORMAT')))
    throw errors.notSupported('ANALYZE of a statement');
  if (cursor.is('VIEW')) throw errors.notSupported(`${operation.toUpperCase()} VIEW`);
  cursor.acceptAny('NO_WRITE_TO_BINLOG', 'LOCAL');
  cursor.expectAny('TABLE', 'TABLES');
  const tables = cursor.list(() => cursor.tableName());
  if (cursor.is('PERSISTENT')) throw errors.notSupported('ANALYZE TABLE … PERSISTENT');
  while ((operation === 'check' || operation === 'repair') && THOROUGHNESS.has(cursor.word)) cursor.advance();
  return { kind: 'maintenance', operation, tables };
}
