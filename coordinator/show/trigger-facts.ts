/** SHOW TRIGGERS, SHOW CREATE TRIGGER and information_schema.TRIGGERS. */
import { errors } from '../../shared/errors/index.js';
import { fromUtc } from '../../shared/values/time-zone.js';
import { temporalType, varchar } from '../../shared/values/type-facts.js';
import { type Authority, plainName } from '../accounts/index.js';
import {
  type Catalog,
  findTrigger,
  type PlacedTrigger,
  type QualifiedName,
  sameMoment,
  type TableDef,
} from '../catalog/index.js';
import { quoteIdentifier } from '../parser/index.js';
import type { VirtualTable } from '../planner/index.js';
import { bigint, type Field, field, LONG_TEXT, NAME, optionalField, relabelled, report, text } from './report.js';
import { decoded } from './routine-facts.js';

const MOMENTS = (['INSERT', 'UPDATE', 'DELETE'] as const).flatMap((event) =>
  (['BEFORE', 'AFTER'] as const).map((timing) => ({ timing, event })),
);
const CREATED_DIGITS = 2;
const CREATED_CHARS = 'YYYY-MM-DD hh:mm:ss.ff'.length;

interface TriggerItem extends PlacedTrigger {
  /** From 1, among those of its table that fire at the same moment. */
  readonly order: number;
}

/** Whoever may write to a table may know of its triggers. They come in the order in which a dump must create them. */
export function visibleTriggers(tables: readonly TableDef[], authority: Authority): TriggerItem[] {
  const isVisible = (table: TableDef) =>
    authority.onTable(table).some((privilege) => ['TRIGGER', 'INSERT', 'UPDATE', 'DELETE'].includes(privilege));
  return tables
    .filter((table) => table.triggers && isVisible(table))
    .flatMap((table) =>
      MOMENTS.flatMap((moment) =>
        table
          .triggers!.filter((each) => sameMoment(each, moment))
          .map((trigger, i) => ({ table, trigger, order: i + 1 })),
      ),
    );
}

export function triggerFields(authority: Authority, timeZone: string): Field<TriggerItem>[] {
  const isOpen = ({ table }: TriggerItem) => authority.onTable(table).includes('TRIGGER');
  return [
    field('TRIGGER_CATALOG', text(512), () => 'def'),
    field('TRIGGER_SCHEMA', NAME, ({ trigger }) => trigger.database),
    field('TRIGGER_NAME', NAME, ({ trigger }) => trigger.name),
    field('EVENT_MANIPULATION', text(6), ({ trigger }) => trigger.event),
    field('EVENT_OBJECT_CATALOG', text(512), () => 'def'),
    field('EVENT_OBJECT_SCHEMA', NAME, ({ table }) => table.database),
    field('EVENT_OBJECT_TABLE', NAME, ({ table }) => table.name),
    field('ACTION_ORDER', bigint(4), ({ order }) => order),
    optionalField('ACTION_CONDITION', LONG_TEXT),
    optionalField('ACTION_STATEMENT', LONG_TEXT, (item) =>
      isOpen(item) ? decoded(item.trigger.text.body, item.trigger) : null,
    ),
    field('ACTION_ORIENTATION', text(9), () => 'ROW'),
    field('ACTION_TIMING', text(6), ({ trigger }) => trigger.timing),
    optionalField('ACTION_REFERENCE_OLD_TABLE', NAME),
    optionalField('ACTION_REFERENCE_NEW_TABLE', NAME),
    field('ACTION_REFERENCE_OLD_ROW', text(3), () => 'OLD'),
    field('ACTION_REFERENCE_NEW_ROW', text(3), () => 'NEW'),
    createdField('CREATED', timeZone),
    field('SQL_MODE', text(8192), ({ trigger }) => trigger.sqlMode),
    optionalField('DEFINER', text(384), (item) => (isOpen(item) ? plainName(item.trigger.definer) : null)),
    field('CHARACTER_SET_CLIENT', text(32), ({ trigger }) => trigger.clientCharset),
    field('COLLATION_CONNECTION', NAME, ({ trigger }) => trigger.connectionCollation),
    field('DATABASE_COLLATION', NAME, ({ trigger }) => trigger.databaseCollation),
  ];
}

function createdField(name: string, timeZone: string): Field<PlacedTrigger> {
  return optionalField(name, temporalType('datetime', CREATED_DIGITS), ({ trigger }) =>
    fromUtc(trigger.createdAt.slice(0, CREATED_CHARS).padEnd(trigger.createdAt.length, '0'), timeZone),
  );
}

export function showTriggerFields(authority: Authority, timeZone: string): Field<TriggerItem>[] {
  return relabelled(triggerFields(authority, timeZone), {
    Trigger: 'TRIGGER_NAME',
    Event: 'EVENT_MANIPULATION',
    Table: 'EVENT_OBJECT_TABLE',
    Statement: 'ACTION_STATEMENT',
    Timing: 'ACTION_TIMING',
    Created: 'CREATED',
    sql_mode: 'SQL_MODE',
    Definer: 'DEFINER',
    character_set_client: 'CHARACTER_SET_CLIENT',
    collation_connection: 'COLLATION_CONNECTION',
    'Database Collation': 'DATABASE_COLLATION',
  });
}

export function createTriggerReport(
  name: QualifiedName,
  catalog: Catalog,
  authority: Authority,
  timeZone: string,
): VirtualTable {
  const found = findTrigger(catalog, name);
  if (!found) throw errors.unknownTrigger();
  if (!authority.onTable(found.table).includes('TRIGGER')) throw errors.privilegeNeeded('TRIGGER');
  const { trigger } = found;
  const fields: Field<PlacedTrigger>[] = [
    field('Trigger', NAME, () => trigger.name),
    field('sql_mode', text(trigger.sqlMode.length), () => trigger.sqlMode),
    optionalField('SQL Original Statement', varchar(1024), createText),
    field('character_set_client', text(32), () => trigger.clientCharset),
    field('collation_connection', NAME, () => trigger.connectionCollation),
    field('Database Collation', NAME, () => trigger.databaseCollation),
    createdField('Created', timeZone),
  ];
  return report('DEFINITION', fields, () => [found]);
}

function createText({ table, trigger }: PlacedTrigger): string {
  const { definer, text: source, tableName } = trigger;
  const account = quoteIdentifier(definer.user) + (definer.host ? `@${quoteIdentifier(definer.host)}` : '');
  const subject = table.name === tableName ? decoded(source.table, trigger) : quoteIdentifier(table.name);
  return `CREATE DEFINER=${account} ${decoded(source.head, trigger)}${subject}${decoded(source.link + source.body, trigger)}`;
}
