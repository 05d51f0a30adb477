/** information_schema.TABLES, and SHOW TABLE STATUS. */

import { normalizeInteger } from '../../shared/values/numbers.js';
import { dateTimeFromEpoch } from '../../shared/values/temporal.js';
import { fromUtc } from '../../shared/values/time-zone.js';
import { INFORMATION_SCHEMA, secondaryIndexes, type TableDef } from '../catalog/index.js';
import type { VirtualTable } from '../planner/index.js';
import type { Cluster } from '../transaction/api.js';
import { COUNT, type Field, field, MOMENT, NAME, optionalField, relabelled, remoteField, text } from './report.js';
import { NO_USAGE, readCounters, readUsage, type SpaceUsage } from './usage.js';
import { isListedView } from './view-facts.js';

/** Clients choose their behaviour by this name. Ours is that of the engine whose guarantees we give. */
export const ENGINE = 'InnoDB';

export interface TableItem {
  readonly table: TableDef | VirtualTable;
  /** Undefined for a system table. */
  readonly stored?: {
    readonly def: TableDef;
    readonly data: SpaceUsage;
    readonly indexBytes: number;
    readonly nextId: bigint | undefined;
  };
}

export function tableType(table: TableDef | VirtualTable): string {
  if (isListedView(table)) return 'VIEW';
  if ('kind' in table) return 'SYSTEM VIEW';
  return table.sequence ? 'SEQUENCE' : 'BASE TABLE';
}

export async function tableItems(
  cluster: Cluster,
  tables: readonly (TableDef | VirtualTable)[],
  needsRemote: boolean,
): Promise<TableItem[]> {
  const defs = tables.flatMap((table) => ('kind' in table ? [] : table));
  const [usage, counters] = await Promise.all([
    needsRemote ? readUsage(cluster) : NO_USAGE,
    readCounters(cluster, needsRemote ? defs : []),
  ]);
  return tables.map((table) => {
    if ('kind' in table) return { table };
    const indexBytes = secondaryIndexes(table).reduce(
      (sum, { space, claimSpace }) => sum + usage(space).bytes + (claimSpace ? usage(claimSpace).bytes : 0),
      0,
    );
    return { table, stored: { def: table, data: usage(table.id), indexBytes, nextId: counters.get(table) } };
  });
}

const FIELDS: readonly Field<TableItem>[] = [
  field('TABLE_CATALOG', text(512), () => 'def'),
  field('TABLE_SCHEMA', NAME, ({ table }) => table.database),
  field('TABLE_NAME', NAME, ({ table }) => table.name),
  field('TABLE_TYPE', NAME, ({ table }) => tableType(table)),
  optionalField('ENGINE', NAME, ({ stored }) => (stored ? ENGINE : 'MEMORY')),
  optionalField('VERSION', COUNT, ({ stored }) => (stored ? 10 : 11)),
  optionalField('ROW_FORMAT', text(10), ({ stored }) => (stored ? 'Dynamic' : 'Fixed')),
  remoteField('TABLE_ROWS', COUNT, ({ stored }) => stored?.data.rows),
  remoteField('AVG_ROW_LENGTH', COUNT, ({ stored }) =>
    stored?.data.rows ? Math.floor(stored.data.bytes / stored.data.rows) : 0,
  ),
  remoteField('DATA_LENGTH', COUNT, ({ stored }) => stored?.data.bytes ?? 0),
  optionalField('MAX_DATA_LENGTH', COUNT, () => 0),
  remoteField('INDEX_LENGTH', COUNT, ({ stored }) => stored?.indexBytes ?? 0),
  optionalField('DATA_FREE', COUNT, () => 0),
  remoteField('AUTO_INCREMENT', COUNT, ({ stored }) => (stored?.nextId ? normalizeInteger(stored.nextId) : null)),
  optionalField(
    'CREATE_TIME',
    MOMENT,
    ({ stored }) => stored && fromUtc(dateTimeFromEpoch(stored.def.createdAt), 'SYSTEM'),
  ),
  optionalField('UPDATE_TIME', MOMENT),
  optionalField('CHECK_TIME', MOMENT),
  optionalField('TABLE_COLLATION', NAME, ({ stored }) => (stored?.def ?? INFORMATION_SCHEMA).collation),
  optionalField('CHECKSUM', COUNT),
  optionalField('CREATE_OPTIONS', text(2048), () => ''),
  field('TABLE_COMMENT', text(2048), ({ table, stored }) =>
    isListedView(table) ? 'VIEW' : (stored?.def.comment ?? ''),
  ),
  optionalField('MAX_INDEX_LENGTH', COUNT, () => 0),
  optionalField('TEMPORARY', text(1), ({ stored }) => (stored ? 'N' : 'Y')),
];

/** Of a view, whatever can be NULL is. */
export const TABLE_FIELDS = FIELDS.map(
  (each): Field<TableItem> => ({
    ...each,
    value: (item) => (each.nullable && isListedView(item.table) ? null : each.value(item)),
  }),
);

export const TABLE_STATUS_FIELDS = relabelled(TABLE_FIELDS, {
  Name: 'TABLE_NAME',
  Engine: 'ENGINE',
  Version: 'VERSION',
  Row_format: 'ROW_FORMAT',
  Rows: 'TABLE_ROWS',
  Avg_row_length: 'AVG_ROW_LENGTH',
  Data_length: 'DATA_LENGTH',
  Max_data_length: 'MAX_DATA_LENGTH',
  Index_length: 'INDEX_LENGTH',
  Data_free: 'DATA_FREE',
  Auto_increment: 'AUTO_INCREMENT',
  Create_time: 'CREATE_TIME',
  Update_time: 'UPDATE_TIME',
  Check_time: 'CHECK_TIME',
  Collation: 'TABLE_COLLATION',
  Checksum: 'CHECKSUM',
  Create_options: 'CREATE_OPTIONS',
  Comment: 'TABLE_COMMENT',
  Max_index_length: 'MAX_INDEX_LENGTH',
  Temporary: 'TEMPORARY',
});
