/**
 * CREATE and DROP TRIGGER. Each makes a new version of the table, so from its commit on no partition takes a write
 * that was planned with the old triggers. The lock on the database keeps two tables from taking one name for a trigger.
 */

import { errors } from '../../shared/errors/index.js';
import {
  findTrigger,
  fullName,
  isSystemDatabase,
  type QualifiedName,
  qualify,
  sameMoment,
  type TableDef,
  type TriggerDef,
} from '../catalog/index.js';
import { sameTable } from '../catalog/records.js';
import type { CreateTrigger, DropTrigger } from '../parser/index.js';
import { creationContext } from '../routines/definitions.js';
import { compileTrigger } from '../routines/triggers.js';
import { checkDatabaseName } from './names.js';
import { noted, type Outcome, type SchemaChange, writableTable } from './schema-change.js';

export async function createTrigger(statement: CreateTrigger, change: SchemaChange): Promise<Outcome> {
  const { context } = change;
  const { timing, event, columns, text, onExisting } = statement;
  const name = qualify(statement.trigger, context.database);
  const definer = context.authority.definer(statement.definer);
  const table = await lockSubject(statement, change);
  if (table.database !== name.database) throw errors.triggerInWrongSchema();
  const trigger: TriggerDef = {
    ...name,
    ...creationContext(change.database(name.database).collation, context),
    timing,
    event,
    columns,
    text,
    tableName: table.name,
    definer,
    createdAt: context.startedAt,
  };
  // What only compiling finds must fail now, and not in use.
  compileTrigger(trigger).fieldsIn(table);

  await context.cluster.refreshCatalog();
  const holder = findTrigger(context.catalog, name)?.table;
  if (holder && onExisting === 'keep') return noted(errors.triggerExists(fullName(name)), context);
  if (holder && onExisting === 'fail') throw errors.triggerExists(fullName(name));
  if (holder && !sameTable(holder, table)) throw errors.unknownTrigger();
  const others = othersThan(name, table);
  const position = positionAmong(others, statement);
  if (!context.authority.accounts.find(definer)) context.warn(errors.noSuchDefiner(definer.user, definer.host), 'Note');
  return putTriggers(table, others.toSpliced(position, 0, trigger), change);
}

async function lockSubject({ table }: CreateTrigger, change: SchemaChange): Promise<TableDef> {
  const { context } = change;
  if (isSystemDatabase(qualify(table, context.database).database)) throw errors.triggerOnSystemTable();
  const name = writableTable(table, context);
  if (context.catalog.findTemporary(name.database, name.name)) throw errors.unfitForTriggers(name.name);
  await change.lockDatabases([name.database]);
  await change.lockTables([name]);
  const subject = change.table(name);
  if (subject.sequence) throw errors.unfitForTriggers(name.name);
  return subject;
}

function positionAmong(others: readonly TriggerDef[], statement: CreateTrigger): number {
  const { order } = statement;
  if (!order) return others.length;
  const position = others.findIndex((each) => each.name === order.other && sameMoment(each, statement));
  if (position < 0) throw errors.unknownReferencedTrigger(order.other);
  return order.follows ? position + 1 : position;
}

export async function dropTrigger({ trigger, ifExists }: DropTrigger, change: SchemaChange): Promise<Outcome> {
  const { context } = change;
  const name = qualify(trigger, context.database);
  checkDatabaseName(name.database);
  await change.lockDatabases([name.database]);
  await context.cluster.refreshCatalog();
  const listed = findTrigger(context.catalog, name)?.table;
  if (listed) {
    context.authority.requireOnTable(listed, ['TRIGGER']);
    await change.lockTables([listed]);
  }
  // DROP TABLE does not wait for the lock on the database.
  const table = listed && change.findTable(listed);
  if (table) return putTriggers(table, othersThan(name, table), change);
  if (ifExists) return noted(errors.unknownTrigger(), context);
  throw errors.unknownTrigger();
}

function othersThan({ name }: QualifiedName, { triggers = [] }: TableDef): TriggerDef[] {
  return triggers.filter((each) => each.name !== name);
}

async function putTriggers(before: TableDef, triggers: readonly TriggerDef[], change: SchemaChange): Promise<Outcome> {
  const after = { ...before, version: before.version + 1, triggers: triggers.length > 0 ? triggers : undefined };
  await change.stopWriters(before);
  await change.announce(after, before);
  change.putTable(after, after);
  return {};
}

/** A table takes its triggers along to a new name, but not to another database. */
export function checkTriggersCanMove(table: TableDef, to: QualifiedName): void {
  if (table.triggers && table.database !== to.database) throw errors.triggerInWrongSchema();
}
