/** The clauses of ALTER TABLE. */
import { errors } from '../../shared/errors/index.js';
import type { Alteration, AlterMethod, ColumnPosition } from './ast.js';
import { noElements } from './constraints.js';
import type { Cursor } from './cursor.js';
import { acceptCharsetKeyword } from './data-types.js';
import { words } from './keywords.js';
import {
  charsetOrDefault,
  columnDefinition,
  constraintOrIndex,
  defaultValue,
  tableElement,
  tableOptions,
} from './table-elements.js';

const OTHER_ALTERATIONS = words(`
  ANALYZE CHECK COALESCE DISCARD EXCHANGE IMPORT OPTIMIZE ORDER REBUILD REMOVE REORGANIZE REPAIR TRUNCATE
`);

/** Reads what stands between two commas. */
export function alteration(cursor: Cursor): Alteration[] {
  if (OTHER_ALTERATIONS.has(cursor.word)) throw errors.notSupported(`ALTER TABLE … ${cursor.word}`);
  if (cursor.is('ALGORITHM') || cursor.is('LOCK')) return methods(cursor);
  const verb = cursor.acceptAny('ADD', 'DROP', 'CHANGE', 'MODIFY', 'ALTER', 'RENAME', 'CONVERT', 'DISABLE', 'ENABLE');
  if (verb) refuseOtherParts(cursor, verb);
  switch (verb) {
    case 'ADD':
      return [add(cursor)];
    case 'DROP':
      return [drop(cursor)];
    case 'CHANGE':
    case 'MODIFY':
      return changeColumn(cursor, verb);
    case 'ALTER':
      return [alterDefault(cursor)];
    case 'RENAME':
      return [rename(cursor)];
    case 'CONVERT':
      return [convert(cursor)];
    case 'DISABLE':
    case 'ENABLE':
      cursor.expect('KEYS');
      return [{ kind: 'switchKeys', enable: verb === 'ENABLE' }];
    default: {
      if (cursor.accept('FORCE')) return [{ kind: 'force' }];
      const options = tableOptions(cursor, false);
      if (!options) throw cursor.error();
      return [{ kind: 'options', options }];
    }
  }
}

function refuseOtherParts(cursor: Cursor, verb: string): void {
  const pair = `${cursor.word} ${cursor.peek()}`;
  const isOther = cursor.is('PARTITION') || ['SYSTEM VERSIONING', 'PERIOD FOR', 'PERIOD IF'].includes(pair);
  if (isOther || (verb === 'CONVERT' && cursor.is('TABLE'))) {
    throw errors.notSupported(`ALTER TABLE … ${verb} ${cursor.word}`);
  }
}

/** ALGORITHM and LOCK, for as long as they follow each other. */
export function methods(cursor: Cursor): AlterMethod[] {
  const found: AlterMethod[] = [];
  for (let word = cursor.acceptAny('ALGORITHM', 'LOCK'); word; word = cursor.acceptAny('ALGORITHM', 'LOCK')) {
    cursor.accept('=');
    found.push(
      word === 'LOCK'
        ? { kind: 'lock', lock: cursor.expectAny('DEFAULT', 'NONE', 'SHARED', 'EXCLUSIVE') }
        : { kind: 'algorithm', algorithm: cursor.expectAny('DEFAULT', 'COPY', 'INPLACE', 'NOCOPY', 'INSTANT') },
    );
  }
  return found;
}

function ifExists(cursor: Cursor): boolean {
  return cursor.acceptPhrase('IF', 'EXISTS');
}

function add(cursor: Cursor): Alteration {
  const elements = noElements();
  if (!cursor.accept('COLUMN') && constraintOrIndex(cursor, elements)) {
    return { kind: 'add', ...elements, ifNotExists: false, position: undefined };
  }
  const ifNotExists = cursor.acceptPhrase('IF', 'NOT', 'EXISTS');
  if (cursor.is('(')) {
    cursor.parenthesized(() => cursor.list(() => tableElement(cursor, elements)));
    return { kind: 'add', ...elements, ifNotExists, position: undefined };
  }
  elements.columns.push(columnDefinition(cursor, elements));
  return { kind: 'add', ...elements, ifNotExists, position: columnPosition(cursor) };
}

function columnPosition(cursor: Cursor): ColumnPosition | undefined {
  if (cursor.accept('FIRST')) return { after: undefined };
  return cursor.accept('AFTER') ? { after: cursor.identifier() } : undefined;
}

function drop(cursor: Cursor): Alteration {
  if (cursor.acceptPhrase('PRIMARY', 'KEY')) return { kind: 'drop', part: 'INDEX', name: 'PRIMARY', ifExists: false };
  const word = cursor.acceptPhrase('FOREIGN', 'KEY')
    ? 'FOREIGN KEY'
    : cursor.acceptAny('INDEX', 'KEY', 'CONSTRAINT', 'COLUMN');
  const part = word === 'KEY' ? 'INDEX' : (word ?? 'COLUMN');
  const optional = ifExists(cursor);
  const name = cursor.identifier();
  if (part === 'COLUMN') cursor.acceptAny('RESTRICT', 'CASCADE');
  return { kind: 'drop', part, name, ifExists: optional };
}

/** Keys that are declared on the column are added. */
function changeColumn(cursor: Cursor, verb: 'CHANGE' | 'MODIFY'): Alteration[] {
  cursor.accept('COLUMN');
  const optional = ifExists(cursor);
  const formerName = verb === 'CHANGE' ? cursor.identifier() : undefined;
  const elements = noElements();
  const column = columnDefinition(cursor, elements);
  const name = formerName ?? column.name;
  return [{ kind: 'changeColumn', name, ifExists: optional, column, position: columnPosition(cursor), keys: elements }];
}

function alterDefault(cursor: Cursor): Alteration {
  if (cursor.is('INDEX') || cursor.is('KEY')) throw errors.notSupported('IGNORED indexes');
  cursor.accept('COLUMN');
  const optional = ifExists(cursor);
  const name = cursor.identifier();
  const verb = cursor.expectAny('SET', 'DROP');
  cursor.expect('DEFAULT');
  return { kind: 'setDefault', name, ifExists: optional, value: verb === 'SET' ? defaultValue(cursor) : undefined };
}

function rename(cursor: Cursor): Alteration {
  const part = cursor.acceptAny('COLUMN', 'INDEX', 'KEY');
  if (!part) {
    cursor.acceptAny('TO', 'AS', '=');
    return { kind: 'rename', to: cursor.tableName() };
  }
  const optional = ifExists(cursor);
  const name = cursor.identifier();
  cursor.expect('TO');
  return {
    kind: part === 'COLUMN' ? 'renameColumn' : 'renameIndex',
    name,
    ifExists: optional,
    to: cursor.identifier(),
  };
}

function convert(cursor: Cursor): Alteration {
  cursor.expect('TO');
  if (!acceptCharsetKeyword(cursor)) throw cursor.error();
  const charset = charsetOrDefault(cursor);
  return { kind: 'convert', charset, collation: cursor.accept('COLLATE') ? charsetOrDefault(cursor) : undefined };
}
