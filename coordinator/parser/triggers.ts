/** CREATE and DROP TRIGGER. */
import { charCount } from '../../shared/collation/characters.js';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import type { AccountReference } from './account-ast.js';
import { accountReference } from './account-clauses.js';
import type { OnExisting, TableName } from './ast.js';
import { step } from './compound.js';
import type { Cursor } from './cursor.js';
import { ifExists, onExisting } from './definitions.js';
import type { Program } from './program-ast.js';
import { ProgramScope } from './program-scope.js';
import { type TriggerField, TriggerRows } from './trigger-rows.js';

export type TriggerEvent = 'INSERT' | 'UPDATE' | 'DELETE';

export interface TriggerMoment {
  readonly timing: 'BEFORE' | 'AFTER';
  readonly event: TriggerEvent;
}

/** The statement in pieces, without DEFINER, FOLLOWS and PRECEDES: the client's bytes, as a character each. */
export interface TriggerText {
  /** From the word TRIGGER up to the table's name. */
  readonly head: string;
  readonly table: string;
  /** What lies between that and the body. */
  readonly link: string;
  readonly body: string;
}

export interface TriggerProgram extends Program {
  readonly fields: readonly TriggerField[];
}

export interface CreateTrigger extends TriggerMoment {
  readonly kind: 'createTrigger';
  readonly onExisting: OnExisting;
  readonly definer: AccountReference | undefined;
  readonly trigger: TableName;
  /** If it names no database, it has the trigger's. */
  readonly table: TableName;
  /** Those of UPDATE OF. */
  readonly columns: readonly string[] | undefined;
  readonly order: { readonly follows: boolean; readonly other: string } | undefined;
  readonly text: TriggerText;
}

export interface DropTrigger {
  readonly kind: 'dropTrigger';
  readonly trigger: TableName;
  readonly ifExists: boolean;
}

/** What follows the verb. Undefined, with the cursor where it was, if that is about something else. */
export function triggerAction(cursor: Cursor, verb: string, replace: boolean): CreateTrigger | DropTrigger | undefined {
  if (verb === 'DROP' && cursor.accept('TRIGGER')) {
    return { kind: 'dropTrigger', ifExists: ifExists(cursor), trigger: triggerName(cursor) };
  }
  if (verb !== 'CREATE') return undefined;
  const start = cursor.index;
  const definer = cursor.acceptPhrase('DEFINER', '=') ? accountReference(cursor) : undefined;
  if (cursor.is('TRIGGER')) return createTrigger(cursor, replace, definer);
  cursor.moveTo(start);
  return undefined;
}

export function triggerName(cursor: Cursor): TableName {
  const trigger = cursor.tableName();
  if (trigger.name === '' || trigger.name.endsWith(' ')) throw errors.wrongRoutineName(trigger.name);
  if (charCount(trigger.name) > limits.identifierChars) throw errors.nameTooLong(trigger.name);
  return trigger;
}

function createTrigger(cursor: Cursor, replace: boolean, definer: AccountReference | undefined): CreateTrigger {
  if (cursor.program) throw errors.nestedRoutine('TRIGGER');
  const { tokens } = cursor;
  const headStart = tokens.start(cursor.index);
  cursor.expect('TRIGGER');
  const existing = onExisting(cursor, replace);
  const trigger = triggerName(cursor);
  const timing = cursor.expectAny('BEFORE', 'AFTER');
  const event = cursor.expectAny('INSERT', 'UPDATE', 'DELETE');
  const columns = event === 'UPDATE' && cursor.accept('OF') ? cursor.list(() => cursor.identifier()) : undefined;
  cursor.expect('ON');
  const tableStart = tokens.start(cursor.index);
  const { database = trigger.database, name } = cursor.tableName();
  const tableEnd = tokens.end(cursor.index - 1);
  for (const word of ['FOR', 'EACH', 'ROW']) cursor.expect(word);
  const linkEnd = tokens.start(cursor.index);
  const order = orderClause(cursor);
  const bodyStart = tokens.start(cursor.index);
  triggerBody(cursor, { timing, event });
  const text = {
    head: tokens.text(headStart, tableStart),
    table: tokens.text(tableStart, tableEnd),
    link: tokens.text(tableEnd, linkEnd),
    body: tokens.text(bodyStart, tokens.end(cursor.index - 1)),
  };
  const table = { database, name };
  return { kind: 'createTrigger', onExisting: existing, definer, trigger, table, timing, event, columns, order, text };
}

function orderClause(cursor: Cursor): CreateTrigger['order'] {
  const word = cursor.acceptAny('FOLLOWS', 'PRECEDES');
  return word && { follows: word === 'FOLLOWS', other: cursor.identifierOrString() };
}

export function triggerBody(cursor: Cursor, moment: TriggerMoment): TriggerProgram {
  const rows = new TriggerRows(moment);
  const scope = new ProgramScope('trigger', cursor.tokens, rows);
  return { ...scope.finish([], cursor.inProgram(scope, step)), fields: rows.fields };
}
