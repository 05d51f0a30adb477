import type { Dialect } from '../../parser/index.js';
import type { Isolation } from '../../transaction/api.js';
import type { Settings } from '../context.js';
import type { VariableName } from './definitions.js';
import type { Setting } from './domains.js';

/** Reads the variables once, so that no statement has to. */
export function deriveSettings(read: (name: VariableName) => Setting): Settings {
  const text = (name: VariableName) => read(name) as string;
  const number = (name: VariableName) => Number(read(name));
  const on = (name: VariableName) => read(name) === 1;
  const sqlMode = new Set(text('sql_mode').split(','));
  const selectLimit = read('sql_select_limit');
  return {
    planKey: PLANNING_VARIABLES.map(read).join(' '),
    ...dialectOf(sqlMode, text('character_set_client'), text('collation_connection')),
    collation: text('collation_connection'),
    divPrecisionIncrement: number('div_precision_increment'),
    maxPacketBytes: number('max_allowed_packet'),
    groupConcatMaxBytes: number('group_concat_max_len'),
    defaultWeekFormat: number('default_week_format'),

    strict: sqlMode.has('STRICT_TRANS_TABLES') || sqlMode.has('STRICT_ALL_TABLES'),
    noZeroDate: sqlMode.has('NO_ZERO_DATE'),
    noZeroInDate: sqlMode.has('NO_ZERO_IN_DATE'),
    timeZone: text('time_zone'),
    resultsCharset: text('character_set_results') ?? undefined,
    serverCollation: text('collation_server'),
    quoteShowCreate: on('sql_quote_show_create'),
    explicitTimestampDefaults: on('explicit_defaults_for_timestamp'),

    autocommit: on('autocommit'),
    isolation: text('transaction_isolation') as Isolation,
    readOnly: on('transaction_read_only'),
    snapshotIsolation: on('innodb_snapshot_isolation'),
    tableWaitMs: number('lock_wait_timeout') * 1000,
    lockWaitMs: number('innodb_lock_wait_timeout') * 1000,
    statementTimeMs: number('max_statement_time') * 1000,
    slowMs: number('long_query_time') * 1000,
    idleTimeoutMs: number('wait_timeout') * 1000,

    autoIncrementIncrement: number('auto_increment_increment'),
    autoIncrementOffset: number('auto_increment_offset'),
    safeUpdates: on('sql_safe_updates'),
    foreignKeyChecks: on('foreign_key_checks'),
    checkConstraints: on('check_constraint_checks'),
    selectLimit: typeof selectLimit === 'number' ? selectLimit : undefined,
    conditionsKept: number('max_error_count'),
    notes: text('note_verbosity') !== '',

    efSearch: number('mhnsw_ef_search'),
    defaultM: number('mhnsw_default_m'),
    defaultDistance: text('mhnsw_default_distance') as Settings['defaultDistance'],
  };
}

export function dialectOf(sqlMode: ReadonlySet<string>, clientCharset: string, connectionCollation: string): Dialect {
  return {
    sqlMode,
    clientCharset,
    connectionCollation,
    ansiQuotes: sqlMode.has('ANSI_QUOTES'),
    noBackslashEscapes: sqlMode.has('NO_BACKSLASH_ESCAPES'),
    pipesAsConcat: sqlMode.has('PIPES_AS_CONCAT'),
  };
}

/** The sources of `BindSettings` and of the parser's `Dialect`. */
const PLANNING_VARIABLES: readonly VariableName[] = [
  'sql_mode',
  'collation_connection',
  'character_set_client',
  'div_precision_increment',
  'max_allowed_packet',
  'group_concat_max_len',
  'default_week_format',
];
