/** information_schema.STATISTICS, and SHOW INDEX. */
import { integerType } from '../../shared/values/type-facts.js';
import type { ColumnDef, KeyPart, TableDef } from '../catalog/index.js';
import { declaredIndexes, layoutOf } from '../catalog/layout.js';
import { bigint, type Field, field, NAME, optionalField, relabelled, remoteField, text } from './report.js';
import type { Usage } from './usage.js';

/** One column of one index. */
export interface PartItem {
  readonly table: TableDef;
  readonly index: { readonly name: string; readonly comment?: string };
  readonly structure: 'BTREE' | 'HASH' | 'FULLTEXT' | 'VECTOR';
  readonly unique: boolean;
  readonly sequence: number;
  readonly part: KeyPart;
  readonly column: ColumnDef;
  /** Known only where it follows from the number of rows: we keep no statistics on values. */
  readonly cardinality: number | undefined;
}

export function partItems(table: TableDef, usage: Usage): PartItem[] {
  const columnOf = (id: number) => table.columns[layoutOf(table).positionOf(id)]!;
  const { rows } = usage(table.id);
  const ordered = declaredIndexes(table).flatMap(({ def: index, unique }) =>
    index.parts.map((part, i): PartItem => {
      const cardinality = rows === 0 || (unique && i === index.parts.length - 1) ? rows : undefined;
      const structure = index.long ? 'HASH' : 'BTREE';
      return { table, index, structure, unique, sequence: i + 1, part, column: columnOf(part.column), cardinality };
    }),
  );
  const fulltext = (table.fulltextIndexes ?? []).flatMap((index) =>
    index.parts.map((part, i): PartItem => {
      const column = columnOf(part.column);
      return {
        table,
        index,
        structure: 'FULLTEXT',
        unique: false,
        sequence: i + 1,
        part,
        column,
        cardinality: undefined,
      };
    }),
  );
  const vector = table.vectorIndexes.map((index): PartItem => {
    const column = columnOf(index.column);
    return {
      table,
      index,
      structure: 'VECTOR',
      unique: false,
      sequence: 1,
      part: index,
      column,
      cardinality: undefined,
    };
  });
  return [...ordered, ...fulltext, ...vector];
}

export const PART_FIELDS: readonly Field<PartItem>[] = [
  field('TABLE_CATALOG', text(512), () => 'def'),
  field('TABLE_SCHEMA', NAME, ({ table }) => table.database),
  field('TABLE_NAME', NAME, ({ table }) => table.name),
  field('NON_UNIQUE', bigint(1), ({ unique }) => Number(!unique)),
  field('INDEX_SCHEMA', NAME, ({ table }) => table.database),
  field('INDEX_NAME', NAME, ({ index }) => index.name),
  field('SEQ_IN_INDEX', integerType(4, true, 2), ({ sequence }) => sequence),
  field('COLUMN_NAME', NAME, ({ column }) => column.name),
  optionalField('COLLATION', text(1), ({ structure, part }) =>
    structure === 'FULLTEXT' ? undefined : part.descending ? 'D' : 'A',
  ),
  remoteField('CARDINALITY', bigint(21), ({ cardinality }) => cardinality),
  optionalField('SUB_PART', bigint(3), ({ part }) => part.prefix),
  optionalField('PACKED', text(10)),
  field('NULLABLE', text(3), ({ column }) => (column.nullable ? 'YES' : '')),
  field('INDEX_TYPE', text(16), ({ structure }) => structure),
  field('COMMENT', text(16), () => ''),
  field('INDEX_COMMENT', text(1024), ({ index }) => index.comment ?? ''),
  field('IGNORED', text(3), () => 'NO'),
];

export const SHOW_INDEX_FIELDS = relabelled(PART_FIELDS, {
  Table: 'TABLE_NAME',
  Non_unique: 'NON_UNIQUE',
  Key_name: 'INDEX_NAME',
  Seq_in_index: 'SEQ_IN_INDEX',
  Column_name: 'COLUMN_NAME',
  Collation: 'COLLATION',
  Cardinality: 'CARDINALITY',
  Sub_part: 'SUB_PART',
  Packed: 'PACKED',
  Null: 'NULLABLE',
  Index_type: 'INDEX_TYPE',
  Comment: 'COMMENT',
  Index_comment: 'INDEX_COMMENT',
  Ignored: 'IGNORED',
});
