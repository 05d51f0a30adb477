/** Triggers, which the catalog keeps in the record of their table. Part of the disk format. */
import type { AccountName } from '../accounts/index.js';
import type { TriggerMoment, TriggerText } from '../parser/index.js';
import type { Catalog } from './catalog.js';
import type { QualifiedName } from './records.js';
import type { CreationContext } from './routines.js';
import type { TableDef } from './schema.js';

/** Its name is case-sensitive, and no other trigger of the database has it. */
export interface TriggerDef extends QualifiedName, TriggerMoment, CreationContext {
  /** If given, it fires only for an UPDATE that assigns to one of these. */
  readonly columns?: readonly string[] | undefined;
  readonly text: TriggerText;
  /** What the table was called when `text` was written. */
  readonly tableName: string;
  readonly definer: AccountName;
  /** In UTC. */
  readonly createdAt: string;
}

export interface PlacedTrigger {
  readonly table: TableDef;
  readonly trigger: TriggerDef;
}

export function findTrigger(catalog: Catalog, { database, name }: QualifiedName): PlacedTrigger | undefined {
  for (const table of catalog.tables(database)) {
    const trigger = table.triggers?.find((each) => each.name === name);
    if (trigger) return { table, trigger };
  }
  return undefined;
}

export function sameMoment(a: TriggerMoment, b: TriggerMoment): boolean {
  return a.timing === b.timing && a.event === b.event;
}
