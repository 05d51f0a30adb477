/** Statements that control transactions. */
import { errors } from '../../shared/errors/index.js';
import type { IsolationLevel, TransactionStatement, VariableScope } from './ast.js';
import type { Cursor } from './cursor.js';

export function begin(cursor: Cursor): TransactionStatement {
  cursor.expect('BEGIN');
  cursor.accept('WORK');
  return { kind: 'begin', readOnly: undefined, consistentSnapshot: false };
}

export function startTransaction(cursor: Cursor): TransactionStatement {
  cursor.expect('START');
  if (cursor.acceptAny('SLAVE', 'REPLICA', 'ALL')) throw errors.notSupported('replication commands');
  cursor.expect('TRANSACTION');
  let readOnly: boolean | undefined;
  let consistentSnapshot = false;
  if (cursor.is('WITH') || cursor.is('READ')) {
    cursor.list(() => {
      if (cursor.acceptPhrase('WITH', 'CONSISTENT', 'SNAPSHOT')) {
        consistentSnapshot = true;
        return;
      }
      const mode = isReadOnly(cursor);
      if (readOnly === !mode) throw cursor.error();
      readOnly = mode;
    });
  }
  return { kind: 'begin', readOnly, consistentSnapshot };
}

function isReadOnly(cursor: Cursor): boolean {
  cursor.expect('READ');
  return cursor.expectAny('ONLY', 'WRITE') === 'ONLY';
}

export function commitOrRollback(cursor: Cursor): TransactionStatement {
  const kind = cursor.advance() === 'COMMIT' ? 'commit' : 'rollback';
  cursor.accept('WORK');
  if (kind === 'rollback' && cursor.accept('TO')) {
    cursor.accept('SAVEPOINT');
    return { kind: 'rollbackToSavepoint', name: cursor.identifier() };
  }
  const chain = cursor.accept('AND') ? affirmed(cursor, 'CHAIN') : undefined;
  const release = cursor.is('NO') || cursor.is('RELEASE') ? affirmed(cursor, 'RELEASE') : undefined;
  if (chain && release) throw cursor.error();
  return { kind, chain, release };
}

/** `[NO] word`. */
function affirmed(cursor: Cursor, word: string): boolean {
  const denied = cursor.accept('NO');
  cursor.expect(word);
  return !denied;
}

export function savepoint(cursor: Cursor): TransactionStatement {
  const kind = cursor.accept('RELEASE') ? 'releaseSavepoint' : 'savepoint';
  cursor.expect('SAVEPOINT');
  return { kind, name: cursor.identifier() };
}

/** What follows `SET [scope] TRANSACTION`. */
export function transactionSettings(cursor: Cursor, scope: VariableScope | undefined): TransactionStatement {
  let isolation: IsolationLevel | undefined;
  let readOnly: boolean | undefined;
  cursor.list(() => {
    if (isolation === undefined && cursor.acceptPhrase('ISOLATION', 'LEVEL')) isolation = isolationLevel(cursor);
    else if (readOnly === undefined) readOnly = isReadOnly(cursor);
    else throw cursor.error();
  });
  return { kind: 'setTransaction', scope, isolation, readOnly };
}

function isolationLevel(cursor: Cursor): IsolationLevel {
  if (cursor.accept('SERIALIZABLE')) return 'SERIALIZABLE';
  if (cursor.acceptPhrase('REPEATABLE', 'READ')) return 'REPEATABLE-READ';
  cursor.expect('READ');
  return `READ-${cursor.expectAny('COMMITTED', 'UNCOMMITTED')}`;
}
