/** CREATE, ALTER and DROP of procedures and functions. A routine is a catalog record and nothing more. */

import { takeChars } from '../../shared/collation/characters.js';
import { errors } from '../../shared/errors/index.js';
import { isFunctionName } from '../../shared/expression/index.js';
import { limits } from '../../shared/limits.js';
import { grantToCreator, revokeFromAll } from '../accounts/routine-grants.js';
import { type CreationContext, fullName, qualify, type RoutineDef, type RoutineKey } from '../catalog/index.js';
import { sameName } from '../ddl/names.js';
import { noted, type Outcome, type SchemaChange, writableDatabase } from '../ddl/schema-change.js';
import type { Characteristics, CreateRoutine, RoutineAction, RoutineName } from '../parser/index.js';
import type { StatementContext } from '../session/context.js';
import { codeOf, keyOf } from './library.js';
import { plainType } from './types.js';

const DEFAULTS: Required<Characteristics> = {
  deterministic: false,
  dataAccess: 'CONTAINS SQL',
  security: 'DEFINER',
  comment: '',
};

export async function changeRoutine(action: RoutineAction, change: SchemaChange): Promise<Outcome> {
  const { context } = change;
  const key = writableRoutine(action.routine, context);
  await change.lockDatabases([key.database]);
  await change.lockRoutines([key]);
  const existing = change.findRoutine(key);
  if (action.kind === 'createRoutine') return create(action, key, existing, change);
  if (!existing) {
    const failure = errors.unknownRoutine(key.type, fullName(key));
    if (action.kind === 'dropRoutine' && action.ifExists) return noted(failure, context);
    throw failure;
  }
  const isAltered = action.kind === 'alterRoutine';
  change.putRoutine(key, isAltered ? { ...existing, ...checked(action.characteristics), alteredAt: now() } : undefined);
  if (!isAltered) await revokeFromAll(key, change.transaction, context);
  return {};
}

function writableRoutine(name: RoutineName, context: StatementContext): RoutineKey {
  const key = keyOf(name, context.database);
  writableDatabase(key.database, context);
  return key;
}

async function create(
  statement: CreateRoutine,
  key: RoutineKey,
  existing: RoutineDef | undefined,
  change: SchemaChange,
) {
  const { context } = change;
  const { text, isAggregate, program, onExisting } = statement;
  if (key.type === 'FUNCTION' && !program.hasReturn) throw errors.noReturn(fullName(key));
  const ended = statement.endName && qualify(statement.endName, key.database);
  if (ended && (ended.database !== key.database || !sameName(ended.name, key.name))) {
    throw errors.wrongEndName(fullName(ended), fullName(key));
  }
  const { collation } = change.database(key.database);
  const routine: RoutineDef = {
    ...key,
    ...creationContext(collation, context),
    ...DEFAULTS,
    ...checked(statement.characteristics),
    text,
    returns: returnsOf(statement, collation),
    isAggregate,
    definer: context.authority.definer(statement.definer),
    createdAt: now(),
    alteredAt: now(),
  };
  // What only compiling finds must fail now, and not in use.
  codeOf(routine);
  if (existing && onExisting === 'keep') return noted(errors.routineExists(key.type, key.name), context);
  if (existing && onExisting === 'fail') throw errors.routineExists(key.type, key.name);
  const { definer } = routine;
  if (!context.authority.accounts.find(definer)) context.warn(errors.noSuchDefiner(definer.user, definer.host), 'Note');
  if (key.type === 'FUNCTION' && isFunctionName(key.name.toLowerCase())) {
    context.warn(errors.nativeFunctionName(key.name), 'Note');
  }
  change.putRoutine(key, routine);
  await grantToCreator(key, change.transaction, context);
  return {};
}

export function creationContext(databaseCollation: string, { settings }: StatementContext): CreationContext {
  const { clientCharset, connectionCollation } = settings;
  return { sqlMode: [...settings.sqlMode].join(), clientCharset, connectionCollation, databaseCollation };
}

function returnsOf({ returns }: CreateRoutine, collation: string): RoutineDef['returns'] {
  if (!returns || returns.kind === 'column') return returns;
  if (returns.kind !== 'plain') throw errors.notSupported('a function that returns a row, or the type of a variable');
  return plainType(returns, collation);
}

function checked(characteristics: Characteristics): Characteristics {
  const { comment } = characteristics;
  if (comment !== undefined && Buffer.byteLength(comment) > limits.routineCommentBytes) {
    throw errors.routineCommentTooLong(takeChars(comment, limits.identifierChars));
  }
  return characteristics;
}

function now(): number {
  return Math.floor(Date.now() / 1000);
}
