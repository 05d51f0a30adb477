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
  TRIGGERS: `
    TRIGGER_CATALOG:512 TRIGGER_SCHEMA TRIGGER_NAME EVENT_MANIPULATION:6 EVENT_OBJECT_CATALOG:512 EVENT_OBJECT_SCHEMA
    EVENT_OBJECT_TABLE ACTION_ORDER:number ACTION_CONDITION:text? ACTION_STATEMENT:text? ACTION_ORIENTATION:9
    ACTION_TIMING:6 ACTION_REFERENCE_OLD_TABLE? ACTION_REFERENCE_NEW_TABLE? ACTION_REFERENCE_OLD_ROW:3
    ACTION_REFERENCE_NEW_ROW:3 CREATED:time? SQL_MODE:8192 DEFINER:384? CHARACTER_SET_CLIENT:32 COLLATION_CONNECTION
    DATABASE_COLLATION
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

const CREATION_CONTEXT = ['character_set_client', 'collation_connection', 'Database Collation'];

const SHOW_LABELS = {
  events: [
    ...['Db', 'Name', 'Definer', 'Time zone', 'Type', 'Execute at', 'Interval value', 'Interval field'],
    ...['Starts', 'Ends', 'Status', 'Originator'],
  ],
  triggers: ['Trigger', 'Event', 'Table', 'Statement', 'Timing', 'Created', 'sql_mode', 'Definer'],
};

/** What SHOW lists of them. */
export function emptyListing(subject: keyof typeof SHOW_LABELS): VirtualTable {
  const fields = [...SHOW_LABELS[subject], ...CREATION_CONTEXT].map((label) => optionalField(label, NAME));
  return report(subject.toUpperCase(), fields, () => []);
}
