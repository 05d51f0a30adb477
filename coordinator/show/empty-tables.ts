/** The tables of information_schema about things that we do not have. Tools read them all the same. */
import type { SqlType } from '../../shared/values/types.js';
import type { VirtualTable } from '../planner/index.js';
import { bigint, COUNT, LONG_TEXT, MOMENT, NAME, optionalField, report, text } from './report.js';

const NAMED_TYPES = new Map<string, SqlType>([
  ['text', LONG_TEXT],
  ['time', MOMENT],
  ['count', COUNT],
  ['number', bigint(21)],
]);

/** A column is its name, then a type or a length unless that is 64 characters, then `?` if it may be NULL. */
const COLUMNS = {
  EVENTS: `
    EVENT_CATALOG EVENT_SCHEMA EVENT_NAME DEFINER:384 TIME_ZONE EVENT_BODY:8 EVENT_DEFINITION:text EVENT_TYPE:9
    EXECUTE_AT:time? INTERVAL_VALUE:256? INTERVAL_FIELD:18? SQL_MODE:8192 STARTS:time? ENDS:time? STATUS:18
    ON_COMPLETION:12 CREATED:time LAST_ALTERED:time LAST_EXECUTED:time? EVENT_COMMENT ORIGINATOR:number
    CHARACTER_SET_CLIENT:32 COLLATION_CONNECTION DATABASE_COLLATION
  `,
  FILES: `
    FILE_ID:number FILE_NAME:512? FILE_TYPE:20 TABLESPACE_NAME? TABLE_CATALOG TABLE_SCHEMA? TABLE_NAME?
    LOGFILE_GROUP_NAME? LOGFILE_GROUP_NUMBER:number? ENGINE FULLTEXT_KEYS? DELETED_ROWS:number? UPDATE_COUNT:number?
    FREE_EXTENTS:number? TOTAL_EXTENTS:number? EXTENT_SIZE:number INITIAL_SIZE:count? MAXIMUM_SIZE:count?
    AUTOEXTEND_SIZE:count? CREATION_TIME:time? LAST_UPDATE_TIME:time? LAST_ACCESS_TIME:time? RECOVER_TIME:number?
    TRANSACTION_COUNTER:number? VERSION:count? ROW_FORMAT:10? TABLE_ROWS:count? AVG_ROW_LENGTH:count?
    DATA_LENGTH:count? MAX_DATA_LENGTH:count? INDEX_LENGTH:count? DATA_FREE:count? CREATE_TIME:time? UPDATE_TIME:time?
    CHECK_TIME:time? CHECKSUM:count? STATUS:20 EXTRA:255?
  `,
  PARTITIONS: `
    TABLE_CATALOG:512 TABLE_SCHEMA TABLE_NAME PARTITION_NAME? SUBPARTITION_NAME? PARTITION_ORDINAL_POSITION:count?
    SUBPARTITION_ORDINAL_POSITION:count? PARTITION_METHOD:18? SUBPARTITION_METHOD:12? PARTITION_EXPRESSION:text?
    SUBPARTITION_EXPRESSION:text? PARTITION_DESCRIPTION:text? TABLE_ROWS:count AVG_ROW_LENGTH:count DATA_LENGTH:count
    MAX_DATA_LENGTH:count? INDEX_LENGTH:count DATA_FREE:count CREATE_TIME:time? UPDATE_TIME:time? CHECK_TIME:time?
    CHECKSUM:count? PARTITION_COMMENT:80 NODEGROUP:12 TABLESPACE_NAME?
  `,
  PLUGINS: `
    PLUGIN_NAME PLUGIN_VERSION:20 PLUGIN_STATUS:16 PLUGIN_TYPE:80 PLUGIN_TYPE_VERSION:20 PLUGIN_LIBRARY?
    PLUGIN_LIBRARY_VERSION:20? PLUGIN_AUTHOR? PLUGIN_DESCRIPTION:text? PLUGIN_LICENSE:80 LOAD_OPTION
    PLUGIN_MATURITY:12 PLUGIN_AUTH_VERSION:80?
  `,
};

function emptyTable(name: string, columns: string): VirtualTable {
  const fields = Array.from(columns.matchAll(/(\w+)(?::(\w+))?(\?)?/g), ([, column, type = '64', optional]) => ({
    name: column!,
    type: NAMED_TYPES.get(type) ?? text(Number(type)),
    nullable: optional !== undefined,
    value: () => null,
  }));
  return report(name, fields, () => []);
}

export const EMPTY_TABLES = Object.entries(COLUMNS).map(([name, columns]) => emptyTable(name, columns));

const EVENT_LABELS = [
  ...['Db', 'Name', 'Definer', 'Time zone', 'Type', 'Execute at', 'Interval value', 'Interval field'],
  ...['Starts', 'Ends', 'Status', 'Originator', 'character_set_client', 'collation_connection', 'Database Collation'],
];

/** SHOW EVENTS. */
export const NO_EVENTS = report(
  'EVENTS',
  EVENT_LABELS.map((label) => optionalField(label, NAME)),
  () => [],
);
