/** CREATE, ALTER, DROP, RENAME and TRUNCATE. */

import { errors } from '../../shared/errors/index.js';
import { alteration, methods } from './alterations.js';
import type {
  Alteration,
  CreateTable,
  DdlStatement,
  DropTables,
  IndexDefinition,
  OnExisting,
  Statement,
} from './ast.js';
import { waitClause } from './clauses.js';
import { noElements } from './constraints.js';
import type { Cursor } from './cursor.js';
import { words } from './keywords.js';
import { exactLiteral } from './literals.js';
import { skipPartitioning } from './partitioning.js';
import { atSubquery, query } from './queries.js';
import { routineAction } from './routines.js';
import { sequenceOptions } from './sequences.js';
import {
  indexBody,
  type SharedOptions,
  sharedOption,
  skipAlgorithm,
  tableElement,
  tableOptions,
} from './table-elements.js';
import { Token } from './tokens.js';
import { triggerAction } from './triggers.js';
import { viewAction } from './views.js';

type Action = DdlStatement['action'];

const OTHER_OBJECTS = words('EVENT PACKAGE SERVER TABLESPACE');
/** Words that come before the kind of object. */
const OTHER_PREFIXES = new Map([['SPATIAL', 'SPATIAL indexes']]);
const WAIT_VARIABLES = ['lock_wait_timeout', 'innodb_lock_wait_timeout'];
const QUERY_AFTER_TABLE = words('AS SELECT IGNORE REPLACE VALUES WITH (');

/** WAIT and NOWAIT are short for a SET STATEMENT of both timeouts. */
export function definitionStatement(cursor: Cursor): Statement {
  cursor.definition = { ignoredOptions: [] };
  const plain: DdlStatement = { kind: 'ddl', action: action(cursor) };
  const { waitSeconds, ignoredOptions } = cursor.definition;
  const statement = ignoredOptions.length > 0 ? { ...plain, ignoredOptions } : plain;
  if (waitSeconds === undefined) return statement;
  const value = exactLiteral(String(Math.min(waitSeconds, Number.MAX_SAFE_INTEGER)));
  const settings = WAIT_VARIABLES.map((name) => ({ kind: 'system', scope: undefined, name, value }) as const);
  return { kind: 'setStatement', settings, statement };
}

function action(cursor: Cursor): Action {
  const verb = cursor.advance();
  if (verb === 'TRUNCATE') return truncate(cursor);
  const replace = verb === 'CREATE' && cursor.acceptPhrase('OR', 'REPLACE');
  const routine = routineAction(cursor, verb, replace);
  if (routine) return routine;
  const trigger = triggerAction(cursor, verb, replace);
  if (trigger) return trigger;
  const view = viewAction(cursor, verb, replace);
  if (view) return view;
  const temporary = (verb === 'CREATE' || verb === 'DROP') && cursor.accept('TEMPORARY');
  if (cursor.is('SEQUENCE') && verb !== 'RENAME') {
    if (temporary) throw errors.notSupported('temporary sequences');
    return sequenceAction(cursor, verb, replace);
  }
  if (OTHER_OBJECTS.has(cursor.word)) throw errors.notSupported(`${verb} ${cursor.word}`);
  cursor.refuse(OTHER_PREFIXES);
  if (temporary) {
    if (!cursor.is('TABLE') && !cursor.is('TABLES')) throw cursor.error();
    return { ...((verb === 'CREATE' ? create(cursor, replace) : drop(cursor)) as CreateTable | DropTables), temporary };
  }
  if (verb === 'CREATE') return create(cursor, replace);
  if (verb === 'ALTER') return alter(cursor);
  return verb === 'DROP' ? drop(cursor) : rename(cursor);
}

function sequenceAction(cursor: Cursor, verb: string, replace: boolean): Action {
  cursor.expect('SEQUENCE');
  if (verb === 'CREATE') {
    const existing = onExisting(cursor, replace);
    const table = cursor.tableName();
    return { kind: 'createSequence', onExisting: existing, table, options: sequenceOptions(cursor, verb) };
  }
  const optional = ifExists(cursor);
  if (verb === 'ALTER') {
    const table = cursor.tableName();
    return { kind: 'alterSequence', ifExists: optional, table, options: sequenceOptions(cursor, verb) };
  }
  return { kind: 'dropTables', onlySequences: true, ifExists: optional, tables: cursor.list(() => cursor.tableName()) };
}

export function onExisting(cursor: Cursor, replace: boolean): OnExisting {
  if (!cursor.acceptPhrase('IF', 'NOT', 'EXISTS')) return replace ? 'replace' : 'fail';
  if (replace) throw errors.wrongUsage('OR REPLACE', 'IF NOT EXISTS');
  return 'keep';
}

export function ifExists(cursor: Cursor): boolean {
  return cursor.acceptPhrase('IF', 'EXISTS');
}

function noteWait(cursor: Cursor): void {
  const seconds = waitClause(cursor);
  if (seconds !== undefined) cursor.definition.waitSeconds = seconds;
}

function create(cursor: Cursor, replace: boolean): Action {
  if (cursor.acceptAny('DATABASE', 'SCHEMA')) {
    const existing = onExisting(cursor, replace);
    return { kind: 'createDatabase', onExisting: existing, name: cursor.identifier(), ...databaseOptions(cursor) };
  }
  if (!cursor.accept('TABLE')) return createIndex(cursor, replace);
  return {
    kind: 'createTable',
    onExisting: onExisting(cursor, replace),
    table: cursor.tableName(),
    body: tableBody(cursor),
  };
}

function databaseOptions(cursor: Cursor): SharedOptions {
  const options: SharedOptions = {};
  while (cursor.kind !== Token.end) if (!sharedOption(cursor, options)) throw cursor.error();
  return options;
}

function tableBody(cursor: Cursor): CreateTable['body'] {
  const parenthesized = cursor.acceptPair('(', 'LIKE');
  if (parenthesized || cursor.accept('LIKE')) {
    const source = cursor.tableName();
    if (parenthesized) cursor.expect(')');
    return { kind: 'like', source };
  }
  const elements = noElements();
  if (cursor.is('(') && !atSubquery(cursor))
    cursor.parenthesized(() => cursor.list(() => tableElement(cursor, elements)));
  const options = (cursor.is('WITH') && cursor.peek() !== 'SYSTEM' ? undefined : tableOptions(cursor, true)) ?? {};
  skipPartitioning(cursor);
  if (!QUERY_AFTER_TABLE.has(cursor.word)) return { kind: 'definition', ...elements, options };
  const onDuplicate = cursor.acceptAny('IGNORE', 'REPLACE');
  cursor.accept('AS');
  return { kind: 'definition', ...elements, options, fill: { query: query(cursor), onDuplicate } };
}

function createIndex(cursor: Cursor, replace: boolean): Action {
  const type = (cursor.acceptAny('UNIQUE', 'FULLTEXT', 'VECTOR')?.toLowerCase() ?? 'plain') as IndexDefinition['type'];
  cursor.expect('INDEX');
  const ifNotExists = onExisting(cursor, replace) === 'keep';
  const name = cursor.identifier();
  skipAlgorithm(cursor);
  cursor.expect('ON');
  const table = cursor.tableName();
  const indexes: IndexDefinition[] = [{ type, name, ifNotExists, ...indexBody(cursor, type) }];
  const alterations: Alteration[] = [
    { kind: 'add', ...noElements(), indexes, ifNotExists: false, position: undefined },
  ];
  if (replace) alterations.unshift({ kind: 'drop', part: 'INDEX', name, ifExists: true, silent: true });
  noteWait(cursor);
  return {
    kind: 'alterTable',
    isIndexStatement: true,
    table,
    ifExists: false,
    alterations: [...alterations, ...methods(cursor)],
  };
}

function alter(cursor: Cursor): Action {
  if (cursor.acceptAny('DATABASE', 'SCHEMA')) {
    const optionFirst = cursor.is('CHARSET') || (cursor.is('COMMENT') && cursor.peekKind() !== Token.word);
    const name = cursor.atIdentifier() && !optionFirst ? cursor.identifier() : undefined;
    if (cursor.is('UPGRADE')) throw errors.notSupported('ALTER DATABASE … UPGRADE');
    if (cursor.kind === Token.end) throw cursor.error();
    return { kind: 'alterDatabase', name, ...databaseOptions(cursor) };
  }
  const online = cursor.accept('ONLINE');
  if (cursor.is('IGNORE')) throw errors.notSupported('ALTER IGNORE TABLE');
  cursor.expect('TABLE');
  const optional = ifExists(cursor);
  const table = cursor.tableName();
  noteWait(cursor);
  const alterations = cursor.kind === Token.end || cursor.is('PARTITION') ? [] : cursor.list(alteration).flat();
  if (cursor.is('PARTITION')) throw errors.notSupported('ALTER TABLE … PARTITION BY');
  if (online) alterations.unshift({ kind: 'lock', lock: 'NONE' });
  return { kind: 'alterTable', table, ifExists: optional, alterations };
}

function drop(cursor: Cursor): Action {
  const object = cursor.expectAny('DATABASE', 'SCHEMA', 'TABLE', 'TABLES', 'INDEX');
  const optional = ifExists(cursor);
  if (object === 'DATABASE' || object === 'SCHEMA')
    return { kind: 'dropDatabase', ifExists: optional, name: cursor.identifier() };
  if (object === 'INDEX') {
    const name = cursor.identifier();
    cursor.expect('ON');
    const table = cursor.tableName();
    noteWait(cursor);
    return {
      kind: 'alterTable',
      isIndexStatement: true,
      table,
      ifExists: false,
      alterations: [{ kind: 'drop', part: 'INDEX', name, ifExists: optional }, ...methods(cursor)],
    };
  }
  const tables = cursor.list(() => cursor.tableName());
  noteWait(cursor);
  cursor.acceptAny('RESTRICT', 'CASCADE');
  return { kind: 'dropTables', ifExists: optional, tables };
}

function rename(cursor: Cursor): Action {
  cursor.expectAny('TABLE', 'TABLES');
  const optional = ifExists(cursor);
  const renames = cursor.list(() => {
    const from = cursor.tableName();
    noteWait(cursor);
    cursor.expect('TO');
    return { from, to: cursor.tableName() };
  });
  return { kind: 'renameTables', ifExists: optional, renames };
}

function truncate(cursor: Cursor): Action {
  cursor.accept('TABLE');
  const table = cursor.tableName();
  noteWait(cursor);
  if (cursor.isOracle && cursor.acceptAny('REUSE', 'DROP')) cursor.expect('STORAGE');
  return { kind: 'truncateTable', table };
}
