/** CREATE and ALTER SEQUENCE, and the functions that name a sequence. */
import { errors } from '../../shared/errors/index.js';
import type { IntegerType } from '../../shared/values/types.js';
import type { Call, OnExisting, TableName } from './ast.js';
import type { Cursor } from './cursor.js';
import { exactLiteral } from './literals.js';
import { tableOptions } from './table-elements.js';
import { substituted } from './walk.js';

/** 'default' is NO MINVALUE, NO MAXVALUE, or a RESTART without a number. */
export interface SequenceOptions {
  readonly type?: Pick<IntegerType, 'bytes' | 'unsigned'>;
  readonly start?: bigint;
  readonly increment?: bigint;
  readonly minimum?: bigint | 'default';
  readonly maximum?: bigint | 'default';
  readonly cache?: bigint;
  readonly cycles?: boolean;
  readonly restart?: bigint | 'default';
}

export interface CreateSequence {
  readonly kind: 'createSequence';
  readonly table: TableName;
  readonly onExisting: OnExisting;
  readonly options: SequenceOptions;
}

export interface AlterSequence {
  readonly kind: 'alterSequence';
  readonly table: TableName;
  readonly ifExists: boolean;
  readonly options: SequenceOptions;
}

const TYPE_BYTES = { TINYINT: 1, SMALLINT: 2, MEDIUMINT: 3, INT: 4, INTEGER: 4, BIGINT: 8 } as const;
const TYPE_NAMES = Object.keys(TYPE_BYTES) as (keyof typeof TYPE_BYTES)[];

export function sequenceOptions(cursor: Cursor, verb: 'CREATE' | 'ALTER'): SequenceOptions {
  let options: SequenceOptions = {};
  for (;;) {
    const { word } = cursor;
    const option = sequenceOption(cursor, verb);
    if (!option) break;
    if (Object.keys(option).some((name) => name in options)) throw errors.optionTwice(word);
    options = { ...options, ...option };
  }
  if (verb === 'CREATE') tableOptions(cursor, true);
  else if (Object.keys(options).length === 0) throw cursor.error();
  return options;
}

function sequenceOption(cursor: Cursor, verb: 'CREATE' | 'ALTER'): SequenceOptions | undefined {
  const number = (preposition = '=') => {
    cursor.acceptAny(preposition, '=');
    return signedInteger(cursor);
  };
  const acceptNo = (word: string) => cursor.accept(`NO${word}`) || cursor.acceptPair('NO', word);
  if (cursor.accept('START')) return { start: number('WITH') };
  if (cursor.accept('INCREMENT')) return { increment: number('BY') };
  if (cursor.accept('MINVALUE')) return { minimum: number() };
  if (cursor.accept('MAXVALUE')) return { maximum: number() };
  if (cursor.accept('CACHE')) return { cache: number() };
  if (cursor.accept('CYCLE')) return { cycles: true };
  if (acceptNo('MINVALUE')) return { minimum: 'default' };
  if (acceptNo('MAXVALUE')) return { maximum: 'default' };
  if (acceptNo('CACHE')) return { cache: 0n };
  if (acceptNo('CYCLE')) return { cycles: false };
  if (verb === 'ALTER' && cursor.is('AS')) throw errors.notSupported('ALTER SEQUENCE … AS');
  if (cursor.accept('AS')) return { type: valueType(cursor) };
  if (verb === 'CREATE' || !cursor.accept('RESTART')) return undefined;
  const hasNumber = cursor.atInteger() || ['WITH', '=', '-', '+'].includes(cursor.word);
  return { restart: hasNumber ? number('WITH') : 'default' };
}

function valueType(cursor: Cursor): SequenceOptions['type'] {
  const bytes = TYPE_BYTES[cursor.expectAny(...TYPE_NAMES)];
  const unsigned = cursor.acceptAny('SIGNED', 'UNSIGNED') === 'UNSIGNED';
  if (unsigned && bytes === TYPE_BYTES.BIGINT) throw errors.notSupported('a sequence AS BIGINT UNSIGNED');
  return { bytes, unsigned };
}

function signedInteger(cursor: Cursor): bigint {
  const sign = cursor.acceptAny('-', '+') === '-' ? -1n : 1n;
  if (!cursor.atInteger()) throw cursor.error();
  return sign * BigInt(String(cursor.literal().value));
}

/** What stands between the parentheses of NEXTVAL or LASTVAL, or after NEXT VALUE FOR or PREVIOUS VALUE FOR. */
export function sequenceRead(cursor: Cursor, name: 'nextval' | 'lastval'): Call {
  return { kind: 'call', name, args: [], sequence: cursor.tableName() };
}

/** What stands between the parentheses of SETVAL: a sequence, a value, whether that is used, and a round. */
export function sequenceWrite(cursor: Cursor): Call {
  const sequence = cursor.tableName();
  cursor.expect(',');
  const numbers = [signedInteger(cursor)];
  if (cursor.accept(',')) {
    const truth = cursor.acceptAny('TRUE', 'FALSE');
    numbers.push(truth ? BigInt(truth === 'TRUE') : signedInteger(cursor));
    if (cursor.accept(',')) numbers.push(signedInteger(cursor));
  }
  if (numbers.some((number) => BigInt.asIntN(64, number) !== number)) throw errors.sequenceOutOfRange(sequence.name);
  return { kind: 'call', name: 'setval', args: numbers.map((number) => exactLiteral(String(number))), sequence };
}

/** A copy in which each sequence has the name that `rename` gives it. A stored definition must name their databases. */
export function withSequenceNames<Tree>(tree: Tree, rename: (sequence: TableName) => TableName): Tree {
  return substituted(tree, (node) => {
    const { sequence } = node as Partial<Call>;
    return sequence && { ...node, sequence: rename(sequence) };
  });
}
