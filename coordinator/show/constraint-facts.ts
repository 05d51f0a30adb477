/** The tables of information_schema that describe keys and constraints. */
import { type Catalog, type CheckDef, checksOf, type ForeignKeyDef, PRIMARY, type TableDef } from '../catalog/index.js';
import { declaredIndexes } from '../catalog/layout.js';
import { childPositions, referenceOf } from '../catalog/relations.js';
import { bigint, type Field, field, LONG_TEXT, NAME, optionalField, text } from './report.js';

interface Constraint {
  readonly table: TableDef;
  readonly name: string;
}

interface TypedConstraint extends Constraint {
  readonly type: 'PRIMARY KEY' | 'UNIQUE' | 'CHECK' | 'FOREIGN KEY';
}

/** One column of a unique key or a foreign key. */
interface KeyColumn extends Constraint {
  readonly position: number;
  readonly sequence: number;
  readonly key?: ForeignKeyDef;
}

interface Referential extends Constraint {
  readonly key: ForeignKeyDef;
  readonly parentIndex: string | undefined;
}

type Check = Constraint & CheckDef & { readonly onColumn?: true };

const uniqueIndexes = (table: TableDef) => declaredIndexes(table).filter(({ unique }) => unique);

export function constraintItems(table: TableDef): TypedConstraint[] {
  const typed = (type: TypedConstraint['type'], name: string) => ({ table, name, type });
  return [
    ...uniqueIndexes(table).map(({ def: { name } }) => typed(name === PRIMARY ? 'PRIMARY KEY' : 'UNIQUE', name)),
    ...checksOf(table).map(({ name }) => typed('CHECK', name)),
    ...(table.foreignKeys ?? []).map(({ name }) => typed('FOREIGN KEY', name)),
  ];
}

export function keyColumnItems(table: TableDef): KeyColumn[] {
  return [
    ...uniqueIndexes(table).flatMap(({ def: { name }, parts }) =>
      parts.map(({ position }, i) => ({ table, name, position, sequence: i + 1 })),
    ),
    ...(table.foreignKeys ?? []).flatMap((key) =>
      childPositions(key, table).map((position, i) => ({ table, name: key.name, position, sequence: i + 1, key })),
    ),
  ];
}

export function referentialItems(table: TableDef, catalog: Catalog): Referential[] {
  return (table.foreignKeys ?? []).map((key) => {
    const { parent } = referenceOf(key, table, catalog.findTable(key.parent.database, key.parent.name));
    return { table, name: key.name, key, parentIndex: parent?.index.def.name };
  });
}

export function checkItems(table: TableDef): Check[] {
  return checksOf(table).map((check) => ({ table, ...check }));
}

const catalogField = (name: string) => field<Constraint>(name, text(512), () => 'def');
const schemaField = (name: string) => field<Constraint>(name, NAME, ({ table }) => table.database);
const PLACE = [catalogField('CONSTRAINT_CATALOG'), schemaField('CONSTRAINT_SCHEMA')];
const CONSTRAINT_NAME = field<Constraint>('CONSTRAINT_NAME', NAME, ({ name }) => name);
const TABLE_NAME = field<Constraint>('TABLE_NAME', NAME, ({ table }) => table.name);

export const CONSTRAINT_FIELDS: readonly Field<TypedConstraint>[] = [
  ...PLACE,
  CONSTRAINT_NAME,
  schemaField('TABLE_SCHEMA'),
  TABLE_NAME,
  field('CONSTRAINT_TYPE', NAME, ({ type }) => type),
];

export const KEY_COLUMN_FIELDS: readonly Field<KeyColumn>[] = [
  ...PLACE,
  CONSTRAINT_NAME,
  catalogField('TABLE_CATALOG'),
  schemaField('TABLE_SCHEMA'),
  TABLE_NAME,
  field('COLUMN_NAME', NAME, ({ table, position }) => table.columns[position]!.name),
  field('ORDINAL_POSITION', bigint(10), ({ sequence }) => sequence),
  optionalField('POSITION_IN_UNIQUE_CONSTRAINT', bigint(10), ({ key, sequence }) => key && sequence),
  optionalField('REFERENCED_TABLE_SCHEMA', NAME, ({ key }) => key?.parent.database),
  optionalField('REFERENCED_TABLE_NAME', NAME, ({ key }) => key?.parent.name),
  optionalField('REFERENCED_COLUMN_NAME', NAME, ({ key, sequence }) => key?.parentColumns[sequence - 1]),
];

export const REFERENTIAL_FIELDS: readonly Field<Referential>[] = [
  ...PLACE,
  CONSTRAINT_NAME,
  catalogField('UNIQUE_CONSTRAINT_CATALOG'),
  field('UNIQUE_CONSTRAINT_SCHEMA', NAME, ({ key }) => key.parent.database),
  optionalField('UNIQUE_CONSTRAINT_NAME', NAME, ({ parentIndex }) => parentIndex),
  field('MATCH_OPTION', NAME, () => 'NONE'),
  field('UPDATE_RULE', NAME, ({ key }) => key.onUpdate),
  field('DELETE_RULE', NAME, ({ key }) => key.onDelete),
  TABLE_NAME,
  optionalField('REFERENCED_TABLE_NAME', NAME, ({ key }) => key.parent.name),
];

export const CHECK_FIELDS: readonly Field<Check>[] = [
  ...PLACE,
  TABLE_NAME,
  CONSTRAINT_NAME,
  field('LEVEL', text(6), ({ onColumn }) => (onColumn ? 'Column' : 'Table')),
  field('CHECK_CLAUSE', LONG_TEXT, ({ sql }) => sql),
];
