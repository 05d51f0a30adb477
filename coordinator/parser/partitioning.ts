/** PARTITION BY in CREATE TABLE. */
import { errors } from '../../shared/errors/index.js';
import { storedExpression } from './constraints.js';
import type { Cursor } from './cursor.js';

/**
 * HASH and KEY only spread the rows, as every table's are, so they are read and dropped. RANGE and LIST also refuse
 * rows, and name sets of them.
 */
export function skipPartitioning(cursor: Cursor): void {
  if (!cursor.acceptPhrase('PARTITION', 'BY')) return;
  cursor.accept('LINEAR');
  if (cursor.accept('HASH')) storedExpression(cursor);
  else if (cursor.accept('KEY')) skipKeyColumns(cursor);
  else throw errors.notSupported(`PARTITION BY ${cursor.expectAny('RANGE', 'LIST', 'SYSTEM_TIME')}`);
  if (cursor.accept('PARTITIONS')) cursor.integer();
  if (cursor.is('(') && cursor.peek() === 'PARTITION') throw errors.notSupported('named partitions');
}

function skipKeyColumns(cursor: Cursor): void {
  if (cursor.acceptPhrase('ALGORITHM', '=')) cursor.integer();
  if (!cursor.acceptPair('(', ')')) cursor.parenthesized(() => cursor.list(() => cursor.identifier()));
}
