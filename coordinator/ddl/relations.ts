/**
 * Keeps both ends of foreign keys right through changes to their tables.
 *
 * A key is stored with its child alone. Whoever adds one locks the record of the parent's name, so a statement that
 * holds that record can list the children for certain. A new key also gives its parent a new version: a writer that
 * was planned before it knew of the child is then refused by the partitions, and plans again.
 */
import { errors, type SqlError } from '../../shared/errors/index.js';
import type { ForeignKeyDef, QualifiedName, TableDef } from '../catalog/index.js';
import { layoutOf } from '../catalog/layout.js';
import { sameTable, tableRecordName } from '../catalog/records.js';
import {
  byName,
  canRefer,
  childPositions,
  type KeyEnd,
  keyEnd,
  keysTo,
  parentPositions,
  referenceOf,
} from '../catalog/relations.js';
import { generatedKeyPrefix } from './constraints.js';
import { sameName } from './names.js';
import type { SchemaChange } from './schema-change.js';
import { renamingBetween } from './stored-sql.js';

/** The other tables that refer to this one, whose record is locked. Theirs are locked too. */
export async function lockChildren(parent: QualifiedName, change: SchemaChange): Promise<TableDef[]> {
  const { context } = change;
  if (change.isTemporary) return [];
  // A child may be renamed while its old name is waited for.
  do await context.cluster.refreshCatalog();
  while (await change.lockTables(context.catalog.referrers(parent)));
  return change.lockedTables().filter((child) => !sameTable(child, parent) && keysTo(parent, child).length > 0);
}

/** The children that forbid dropping or emptying the table. */
export async function bindingChildren(parent: TableDef, change: SchemaChange): Promise<TableDef[]> {
  return change.context.settings.foreignKeyChecks ? lockChildren(parent, change) : [];
}

/**
 * Checks that the keys from and to `before` still hold for its next version, and carries new names into them. Returns
 * that version with its own keys brought up to date; those that `before` did not have are `added`.
 */
export async function carryKeys(
  before: TableDef,
  after: TableDef,
  change: SchemaChange,
): Promise<{ table: TableDef; added: ForeignKeyDef[] }> {
  const checksOn = change.context.settings.foreignKeyChecks;
  for (const child of await lockChildren(before, change)) {
    const foreignKeys = child.foreignKeys!.map((key) => followParent(key, child, before, after, checksOn));
    if (JSON.stringify(foreignKeys) !== JSON.stringify(child.foreignKeys))
      change.putTable(child, { ...child, foreignKeys });
  }
  const added: ForeignKeyDef[] = [];
  const foreignKeys = after.foreignKeys?.map((key) => {
    const name = renamedKey(key.name, before, after);
    if (before.foreignKeys?.includes(key)) {
      checkChildColumns(key, before, after, checksOn);
      return { ...followParent(key, before, before, after, checksOn), name };
    }
    added.push({ ...key, name, parent: sameTable(key.parent, before) ? nameOf(after) : key.parent });
    return added.at(-1)!;
  });
  return { table: { ...after, foreignKeys: foreignKeys?.sort(byName) }, added };
}

function nameOf({ database, name }: QualifiedName): QualifiedName {
  return { database, name };
}

function renamedKey(name: string, before: TableDef, after: TableDef): string {
  const prefix = generatedKeyPrefix(before.name);
  return name.startsWith(prefix) ? generatedKeyPrefix(after.name) + name.slice(prefix.length) : name;
}

function checkChildColumns(key: ForeignKeyDef, before: TableDef, after: TableDef, checksOn: boolean): void {
  const former = keyEnd(before, childPositions(key, before))!;
  const positions = childPositions(key, after);
  for (const [i, position] of positions.entries()) {
    if (position < 0) {
      const { name } = before.columns[former.positions[i]!]!;
      throw losesIndex(former) ?? errors.childColumnNeeded(name, key.name);
    }
    const { name, type, nullable } = after.columns[position]!;
    if (checksOn && !canRefer(former.index.parts[i]!.type, type)) throw errors.childColumnFixed(name, key.name);
    if (!nullable && setsNull(key)) throw errors.nullsNeeded(name, key.name);
  }
  if (!keyEnd(after, positions)) throw errors.indexNeeded(former.index.def.name);
}

/** When a column is dropped, MariaDB names the index that would go with it, if there is one. */
function losesIndex({ index, layout }: KeyEnd): SqlError | undefined {
  return index.parts.length === 1 && index !== layout.primary ? errors.indexNeeded(index.def.name) : undefined;
}

function setsNull({ onDelete, onUpdate }: ForeignKeyDef): boolean {
  return onDelete === 'SET NULL' || onUpdate === 'SET NULL';
}

/** The key as it must read once its parent, if that is `before`, has become `after`. */
function followParent(
  key: ForeignKeyDef,
  child: TableDef,
  before: TableDef,
  after: TableDef,
  checksOn: boolean,
): ForeignKeyDef {
  if (!sameTable(key.parent, before)) return key;
  const former = referenceOf(key, child, before).parent;
  if (former) {
    const positions = former.positions.map((position) => {
      const { id, name, type } = before.columns[position]!;
      const now = layoutOf(after).positionOf(id);
      const childName = `${child.database}.${child.name}`;
      if (now < 0) throw losesIndex(former) ?? errors.parentColumnNeeded(name, key.name, childName);
      if (checksOn && !canRefer(type, after.columns[now]!.type))
        throw errors.parentColumnFixed(name, key.name, childName);
      return now;
    });
    if (checksOn && !keyEnd(after, positions)) throw errors.indexNeeded(former.index.def.name);
  }
  const parentColumns = key.parentColumns.map(renamingBetween(before.columns, after.columns));
  return { ...key, parent: nameOf(after), parentColumns };
}

/**
 * Locks the parents of the table's new keys and checks the keys against them. Returns the table with the parents'
 * columns spelt as the parents spell them. `before` is its present version, if it has one.
 */
export async function linkParents(
  table: TableDef,
  added: readonly ForeignKeyDef[],
  before: TableDef | undefined,
  change: SchemaChange,
): Promise<TableDef> {
  if (added.length === 0) return table;
  if (change.isTemporary) throw malformed(added[0]!, 'its table is temporary', table, change);
  await change.lockTables(added.map(({ parent }) => parent));
  await change.context.cluster.refreshCatalog();
  const others = change.context.catalog.tables(table.database).filter((other) => !sameTable(other, before ?? table));
  const taken = others.flatMap(({ foreignKeys = [] }) => foreignKeys);
  const link = (key: ForeignKeyDef) => {
    if (taken.some(({ name }) => sameName(name, key.name)))
      throw errors.foreignKeyNameTaken(table.database, table.name);
    const parent = parentOf(key, table, change);
    const flaw = flawOf(key, table, parent, change.context.settings.foreignKeyChecks);
    if (flaw) throw malformed(key, flaw, table, change);
    return parent
      ? { ...key, parentColumns: key.parentColumns.map(renamingBetween(parent.columns, parent.columns)) }
      : key;
  };
  return { ...table, foreignKeys: table.foreignKeys!.map((key) => (added.includes(key) ? link(key) : key)) };
}

/** The parent's record must be locked. */
export function parentOf(key: ForeignKeyDef, child: TableDef, change: SchemaChange): TableDef | undefined {
  return sameTable(key.parent, child) ? child : change.findTable(key.parent);
}

function flawOf(
  key: ForeignKeyDef,
  child: TableDef,
  parent: TableDef | undefined,
  checksOn: boolean,
): string | undefined {
  const positions = childPositions(key, child);
  if (!keyEnd(child, positions)) return 'its columns cannot be indexed whole';
  if (setsNull(key) && positions.some((position) => !child.columns[position]!.nullable)) {
    return 'it has SET NULL on a column that is NOT NULL';
  }
  if (!parent) return checksOn ? `there is no table ${key.parent.database}.${key.parent.name}` : undefined;
  if (!keyEnd(parent, parentPositions(key, parent))) return `no index of ${parent.name} starts with its columns`;
  return referenceOf(key, child, parent).parent
    ? undefined
    : "its columns differ in type or collation from the parent's";
}

function malformed(key: ForeignKeyDef, flaw: string, table: TableDef, { context }: SchemaChange): SqlError {
  context.warn(errors.whyMalformed(key.name, flaw));
  return errors.malformedForeignKey(table.database, table.name);
}

/** Makes the writers of the parents of these new keys plan again. Nothing may read the parents afterwards. */
export async function tellParents(
  table: TableDef,
  added: readonly ForeignKeyDef[],
  change: SchemaChange,
): Promise<void> {
  for (const name of new Map(added.map(({ parent }) => [tableRecordName(parent), parent])).values()) {
    const parent = sameTable(name, table) ? undefined : change.findTable(name);
    if (!parent) continue;
    const next = { ...parent, version: parent.version + 1 };
    await change.stopWriters(parent);
    await change.announce(next, parent);
    change.putTable(parent, next);
  }
}
