/** SHOW, and DESCRIBE of a table. */

import { errors } from '../../shared/errors/index.js';
import type { AbsentFeature, Select, Show, ShowFilter, TableName } from './ast.js';
import { limitClause } from './clauses.js';
import type { Cursor } from './cursor.js';
import { acceptCharsetKeyword } from './data-types.js';
import { expression } from './expressions.js';
import { words } from './keywords.js';
import { scopeKeyword } from './primaries.js';
import { selectOf } from './queries.js';
import { routineName } from './routines.js';
import { Token } from './tokens.js';
import { triggerName } from './triggers.js';

const OTHER_SUBJECTS = words(`
  ALL ANALYZE AUTHORS BINARY BINLOG CLIENT_STATISTICS CONTRIBUTORS ENGINE EXPLAIN
  INDEX_STATISTICS LOCALES MASTER OPEN PLUGINS PRIVILEGES PROFILE PROFILES RELAYLOG REPLICA
  SLAVE TABLE_STATISTICS USER_STATISTICS USER_VARIABLES WSREP_MEMBERSHIP WSREP_STATUS
`);
const OTHER_DEFINITIONS = words('EVENT PACKAGE SERVER');

export function show(cursor: Cursor): Show | Select {
  cursor.expect('SHOW');
  const kind = 'show';
  const full = cursor.accept('FULL');
  const feature = absentFeature(cursor);
  if (feature) return { kind, subject: 'absent', feature };
  if (OTHER_SUBJECTS.has(cursor.word)) throw errors.notSupported(`SHOW ${cursor.word}`);
  if (cursor.accept('PROCESSLIST')) return { kind, subject: 'processes', full };
  if (cursor.accept('TABLES'))
    return { kind, subject: 'tables', full, database: fromDatabase(cursor), filter: filter(cursor) };
  if (cursor.acceptAny('COLUMNS', 'FIELDS')) {
    return { kind, subject: 'columns', full, table: fromTable(cursor), filter: filter(cursor) };
  }
  if (cursor.accept('TRIGGERS'))
    return { kind, subject: 'triggers', database: fromDatabase(cursor), filter: filter(cursor) };
  if (full) throw cursor.error();

  if (cursor.accept('EVENTS'))
    return { kind, subject: 'events', database: fromDatabase(cursor), filter: filter(cursor) };
  const type = cursor.acceptAny('FUNCTION', 'PROCEDURE');
  if (type || cursor.acceptPair('PACKAGE', 'BODY') || cursor.accept('PACKAGE')) {
    if (cursor.is('CODE')) throw errors.notSupported('SHOW … CODE');
    cursor.expect('STATUS');
    return { kind, subject: 'routines', type, filter: filter(cursor) };
  }

  const scope = scopeKeyword(cursor);
  if (scope || cursor.is('VARIABLES') || cursor.is('STATUS')) {
    const subject = cursor.expectAny('VARIABLES', 'STATUS') === 'STATUS' ? 'status' : 'variables';
    return { kind, subject, scope: scope ?? 'session', filter: filter(cursor) };
  }
  if (cursor.acceptAny('DATABASES', 'SCHEMAS')) return { kind, subject: 'databases', filter: filter(cursor) };
  if (cursor.acceptPhrase('TABLE', 'STATUS')) {
    return { kind, subject: 'tableStatus', database: fromDatabase(cursor), filter: filter(cursor) };
  }
  if (cursor.acceptAny('INDEX', 'INDEXES', 'KEYS')) {
    return {
      kind,
      subject: 'indexes',
      table: fromTable(cursor),
      filter: cursor.is('WHERE') ? filter(cursor) : undefined,
    };
  }
  if (cursor.accept('CREATE')) return showCreate(cursor);
  if (cursor.accept('COLLATION')) return { kind, subject: 'collations', filter: filter(cursor) };
  if (acceptCharsetKeyword(cursor)) return { kind, subject: 'charsets', filter: filter(cursor) };
  if (cursor.acceptPhrase('STORAGE', 'ENGINES') || cursor.accept('ENGINES')) return { kind, subject: 'engines' };

  const counted = cursor.acceptPhrase('COUNT', '(', '*', ')');
  const errorsOnly = cursor.expectAny('WARNINGS', 'ERRORS') === 'ERRORS';
  if (counted) return selectVariable(errorsOnly ? 'error_count' : 'warning_count');
  return { kind, subject: 'conditions', errorsOnly, limit: limitClause(cursor) };
}

function absentFeature(cursor: Cursor): AbsentFeature | undefined {
  if (cursor.acceptPair('MASTER', 'STATUS') || cursor.acceptPair('BINLOG', 'STATUS')) return 'binlogStatus';
  if (cursor.acceptPair('MASTER', 'LOGS') || cursor.acceptPair('BINARY', 'LOGS')) return 'binaryLogs';
  if (cursor.acceptPair('SLAVE', 'STATUS') || cursor.acceptPair('REPLICA', 'STATUS')) return 'replicaStatus';
  return cursor.peek() !== 'SONAME' && cursor.accept('PLUGINS') ? 'plugins' : undefined;
}

/** What follows DESCRIBE when that is a table: its name, and a column's name or pattern. */
export function describeTable(cursor: Cursor): Show {
  const table = cursor.tableName();
  const pattern = cursor.kind === Token.end ? undefined : cursor.identifierOrString();
  return {
    kind: 'show',
    subject: 'columns',
    table,
    full: false,
    filter: pattern === undefined ? undefined : { kind: 'like', pattern },
  };
}

function showCreate(cursor: Cursor): Show {
  if (OTHER_DEFINITIONS.has(cursor.word)) throw errors.notSupported(`SHOW CREATE ${cursor.word}`);
  if (cursor.accept('TRIGGER')) return { kind: 'show', subject: 'createTrigger', trigger: triggerName(cursor) };
  if (cursor.accept('SEQUENCE')) return { kind: 'show', subject: 'createSequence', table: cursor.tableName() };
  const type = cursor.acceptAny('FUNCTION', 'PROCEDURE');
  if (type) return { kind: 'show', subject: 'createRoutine', routine: routineName(cursor, type) };
  const object = cursor.acceptAny('TABLE', 'VIEW');
  if (object) return { kind: 'show', subject: 'createTable', table: cursor.tableName(), onlyView: object === 'VIEW' };
  cursor.expectAny('DATABASE', 'SCHEMA');
  const ifNotExists = cursor.acceptPhrase('IF', 'NOT', 'EXISTS');
  return { kind: 'show', subject: 'createDatabase', ifNotExists, database: cursor.identifier() };
}

function fromDatabase(cursor: Cursor): string | undefined {
  return cursor.acceptAny('FROM', 'IN') ? cursor.identifier() : undefined;
}

function fromTable(cursor: Cursor): TableName {
  cursor.expectAny('FROM', 'IN');
  const { database, name } = cursor.tableName();
  return { database: fromDatabase(cursor) ?? database, name };
}

function filter(cursor: Cursor): ShowFilter | undefined {
  if (cursor.accept('LIKE')) return { kind: 'like', pattern: cursor.string() };
  return cursor.accept('WHERE') ? { kind: 'where', condition: expression(cursor) } : undefined;
}

function selectVariable(name: string): Select {
  const variable = { kind: 'systemVariable', scope: 'session', name } as const;
  return selectOf([{ kind: 'expression', expression: variable, alias: undefined, label: `@@session.${name}` }]);
}
