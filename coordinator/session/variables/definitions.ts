/** Every system variable. docs/variables.md describes them for users. */

import { hostname } from 'node:os';
import { DEFAULT_COLLATION, getCharset, getCollation } from '../../../shared/collation/index.js';
import { AES_MODES } from '../../../shared/crypto/aes.js';
import { errors } from '../../../shared/errors/index.js';
import { limits } from '../../../shared/limits.js';
import { systemZoneName } from '../../../shared/values/time-zone.js';
import { VECTOR_METRICS } from '../../catalog/schema.js';
import {
  charset,
  choice,
  collation,
  count,
  type Domain,
  flag,
  MAX_UNSIGNED,
  only,
  orNull,
  type Setting,
  seconds,
  subset,
  text,
  timeZone,
} from './domains.js';
import { sqlMode } from './sql-mode.js';

export interface Variable {
  /** The name that its value is kept under. Several variables may share one. */
  readonly slot: string;
  /** With 'both', a session starts from the global value. */
  readonly scope: 'global' | 'session' | 'both';
  readonly domain: Domain;
  readonly initial: Setting;
  /** With 'session', only the global value may be set. */
  readonly readOnly?: true | 'session';
  /** SET STATEMENT may not change it. */
  readonly lasting?: true;
  /** Setting it warns that this is the name to use. */
  readonly successor?: string;
  /** Translates, for a variable that shows another's slot in other terms. */
  readonly view?: { read(kept: Setting): Setting; write(value: Setting): Setting };
}

type Definition = Omit<Variable, 'slot'> & { readonly slot?: string };
type Traits = Partial<Variable>;

const inScope =
  (scope: Variable['scope']) =>
  (domain: Domain, initial: Setting, traits?: Traits): Definition => ({ scope, domain, initial, ...traits });
const both = inScope('both');
const global = inScope('global');
const session = inScope('session');
const fact = (domain: Domain, value: Setting) => global(domain, value, { readOnly: true });

const KiB = 1024;
const MiB = 1024 * KiB;
const YEAR_SECONDS = 31_536_000;
const lasting = { lasting: true } as const;

/** The character set of the collation in `slot`. Setting it chooses that character set's default collation. */
const charsetOf = (slot: string) =>
  both(charset, DEFAULT_COLLATION, {
    slot,
    lasting: true,
    view: {
      read: (kept) => getCollation(kept as string).charset.name,
      write: (name) => getCharset(name as string).defaultCollation,
    },
  });

const transactions = {
  autocommit: both(flag, 1, lasting),
  completion_type: both(choice('NO_CHAIN', 'CHAIN', 'RELEASE'), 'NO_CHAIN'),
  in_transaction: session(count(0), 0, { readOnly: true }),
  innodb_lock_wait_timeout: both(count(0, 100_000_000), 50),
  innodb_snapshot_isolation: both(flag, 1),
  max_statement_time: both(seconds(YEAR_SECONDS), 0),
  slow_query_log: both(flag, 0),
  long_query_time: both(seconds(YEAR_SECONDS), 10),
  transaction_isolation: both(
    choice('READ-UNCOMMITTED', 'READ-COMMITTED', 'REPEATABLE-READ', 'SERIALIZABLE'),
    'REPEATABLE-READ',
  ),
  transaction_read_only: both(flag, 0),
};

const connection = {
  local_infile: global(flag, 1),
  connect_timeout: global(count(2, YEAR_SECONDS), limits.loginMs / 1000),
  max_connections: global(count(10, 100_000), limits.connections),
  max_prepared_stmt_count: global(count(0, 2 ** 32 - 1), limits.preparedStatements),
  max_user_connections: both(count(0, 2 ** 31 - 1), 0, { readOnly: 'session' }),
  require_secure_transport: global(flag, 0),
  max_allowed_packet: both(count(KiB, limits.maxPacketBytes, KiB), limits.defaultPacketBytes, { readOnly: 'session' }),
  net_read_timeout: both(count(1, YEAR_SECONDS), 30),
  session_track_system_variables: both(
    text,
    'autocommit,character_set_client,character_set_connection,character_set_results,redirect_url,time_zone',
  ),
  wait_timeout: both(count(1, YEAR_SECONDS), 28_800, lasting),
};

const characters = {
  character_set_client: both(charset, 'utf8mb4', lasting),
  character_set_connection: charsetOf('collation_connection'),
  character_set_database: charsetOf('collation_database'),
  character_set_results: both(orNull(charset), 'utf8mb4'),
  character_set_server: charsetOf('collation_server'),
  collation_connection: both(collation, DEFAULT_COLLATION, lasting),
  collation_database: both(collation, DEFAULT_COLLATION),
  collation_server: both(collation, DEFAULT_COLLATION),
};

const statements = {
  auto_increment_increment: both(count(1, 65_535), 1),
  auto_increment_offset: both(count(1, 65_535), 1),
  block_encryption_mode: both(choice(...AES_MODES), 'aes-128-ecb'),
  default_week_format: both(count(0, 7), 0),
  div_precision_increment: both(count(0, 38), 4),
  error_count: session(count(0), 0, { readOnly: true }),
  explicit_defaults_for_timestamp: both(flag, 1),
  group_concat_max_len: both(count(4, 1024 * MiB), MiB),
  insert_id: session(count(0), 0),
  last_insert_id: session(count(0), 0, lasting),
  max_error_count: both(count(0, 65_535), limits.warningsKept),
  progress_report_time: both(count(0, 2 ** 32 - 1), 5),
  max_recursive_iterations: both(count(0, 2 ** 32 - 1), 1000),
  max_sp_recursion_depth: both(count(0, 255), 0),
  note_verbosity: both(subset('basic', 'unusable_keys', 'explain'), 'basic,explain'),
  old_passwords: both(flag, 0),
  sql_mode: both(sqlMode, 'STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION'),
  sql_notes: both(flag, 'basic,explain', {
    slot: 'note_verbosity',
    successor: 'note_verbosity',
    view: { read: (kept) => (kept ? 1 : 0), write: (on) => (on ? 'basic,explain' : '') },
  }),
  sql_quote_show_create: both(flag, 1),
  sql_safe_updates: both(flag, 0),
  sql_select_limit: both(count(0), MAX_UNSIGNED),
  time_zone: both(timeZone, 'SYSTEM'),
  timestamp: session(seconds(2 ** 32 - 1), 0),
  warning_count: session(count(0), 0, { readOnly: true }),
};

const vectors = {
  mhnsw_default_distance: both(choice(...VECTOR_METRICS), 'euclidean'),
  mhnsw_default_m: both(count(limits.minM, limits.maxM), 6),
  mhnsw_ef_search: both(count(1, limits.maxEfSearch), 20),
};

const facts = {
  basedir: fact(orNull(text), null),
  character_set_system: fact(charset, 'utf8mb3'),
  datadir: fact(orNull(text), null),
  gtid_binlog_pos: fact(text, ''),
  gtid_current_pos: fact(text, ''),
  have_compress: fact(text, 'YES'),
  have_crypt: fact(text, 'YES'),
  have_dynamic_loading: fact(text, 'NO'),
  have_geometry: fact(text, 'NO'),
  have_openssl: fact(text, 'YES'),
  have_profiling: fact(text, 'NO'),
  have_query_cache: fact(text, 'NO'),
  have_rtree_keys: fact(text, 'NO'),
  have_ssl: fact(text, 'YES'),
  have_symlink: fact(text, 'NO'),
  hostname: fact(text, hostname()),
  innodb_autoinc_lock_mode: fact(count(0), 2),
  innodb_ft_enable_stopword: both(only(flag, 1), 1),
  innodb_ft_max_token_size: fact(count(0), limits.maxWordChars),
  innodb_ft_min_token_size: fact(count(0), limits.minWordChars),
  innodb_page_size: fact(count(0), 16 * KiB),
  innodb_read_only: fact(flag, 0),
  innodb_rollback_on_timeout: fact(flag, 0),
  license: fact(text, 'MIT'),
  log_bin: fact(flag, 0),
  lower_case_file_system: fact(flag, 0),
  lower_case_table_names: fact(count(0), 0),
  performance_schema: fact(flag, 0),
  port: fact(count(0), 0),
  protocol_version: fact(count(0), 10),
  pseudo_thread_id: session(count(0), 0, { readOnly: true }),
  secure_file_priv: fact(orNull(text), null),
  skip_name_resolve: fact(flag, 1),
  skip_networking: fact(flag, 0),
  socket: fact(orNull(text), null),
  system_time_zone: fact(text, systemZoneName()),
  tls_version: fact(text, 'TLSv1.2,TLSv1.3'),
  tmpdir: fact(orNull(text), null),
  version: fact(text, null),
  version_comment: fact(text, 'Rookery'),
  version_compile_machine: fact(text, process.arch),
  version_compile_os: fact(text, process.platform),
};

/** Clients read these, and may set them to what they already are. Any other value is refused. */
const pinned = {
  character_set_filesystem: both(only(charset, 'binary'), 'binary', lasting),
  event_scheduler: global(only(text, 'OFF'), 'OFF'),
  general_log: global(only(flag, 0), 0),
  idle_transaction_timeout: both(only(count(0), 0), 0),
  init_connect: global(only(text, ''), ''),
  innodb_strict_mode: both(only(flag, 1), 1),
  lc_messages: both(only(text, 'en_US'), 'en_US'),
  lc_time_names: both(only(text, 'en_US'), 'en_US'),
  max_join_size: both(only(count(1), MAX_UNSIGNED), MAX_UNSIGNED),
  old_mode: both(only(text, 'UTF8_IS_UTF8MB3'), 'UTF8_IS_UTF8MB3'),
  profiling: both(only(flag, 0), 0),
  read_only: global(only(flag, 0), 0),
  redirect_url: both(only(text, ''), ''),
  sql_auto_is_null: both(only(flag, 0), 0),
  sql_if_exists: both(only(flag, 0), 0),
  wsrep_on: both(only(flag, 0), 0),
};

/** These tune machinery that Rookery does not have. They keep their value, and no result depends on it. */
const hints = {
  big_tables: both(flag, 0),
  binlog_format: both(choice('MIXED', 'STATEMENT', 'ROW'), 'MIXED'),
  bulk_insert_buffer_size: both(count(0), 8 * MiB),
  default_storage_engine: both(text, 'InnoDB'),
  default_tmp_storage_engine: both(orNull(text), null),
  foreign_key_checks: both(flag, 1),
  check_constraint_checks: both(flag, 1),
  innodb_buffer_pool_size: global(count(0), 128 * MiB),
  innodb_default_row_format: global(choice('redundant', 'compact', 'dynamic'), 'dynamic'),
  innodb_file_per_table: global(flag, 1),
  innodb_flush_log_at_trx_commit: global(count(0, 3), 1),
  innodb_stats_on_metadata: global(flag, 0),
  interactive_timeout: both(count(1, YEAR_SECONDS), 28_800, lasting),
  join_buffer_size: both(count(128, MAX_UNSIGNED, 128), 256 * KiB),
  lock_wait_timeout: both(count(0, YEAR_SECONDS), 86_400),
  low_priority_updates: both(flag, 0),
  max_heap_table_size: both(count(16 * KiB, MAX_UNSIGNED, KiB), 16 * MiB),
  max_sort_length: both(count(64, 8 * MiB), KiB),
  mhnsw_max_cache_size: global(count(MiB), 16 * MiB),
  net_buffer_length: both(count(KiB, MiB, KiB), 16 * KiB, { readOnly: 'session' }),
  net_write_timeout: both(count(1, YEAR_SECONDS), 60),
  optimizer_search_depth: both(count(0, 62), 62),
  optimizer_switch: both(text, ''),
  query_cache_size: global(count(0, MAX_UNSIGNED, KiB), 0),
  query_cache_type: both(choice('OFF', 'ON', 'DEMAND'), 'OFF', lasting),
  rand_seed1: session(count(0), 0),
  rand_seed2: session(count(0), 0),
  read_buffer_size: both(count(8 * KiB), 128 * KiB),
  read_rnd_buffer_size: both(count(1), 256 * KiB),
  server_id: both(count(1, 2 ** 32 - 1), 1),
  session_track_schema: both(flag, 1),
  session_track_state_change: both(flag, 0),
  session_track_transaction_info: both(choice('OFF', 'STATE', 'CHARACTERISTICS'), 'OFF'),
  sort_buffer_size: both(count(KiB), 2 * MiB),
  sql_big_selects: both(flag, 1),
  sql_buffer_result: both(flag, 0),
  sql_log_bin: both(flag, 1),
  binlog_row_image: both(choice('MINIMAL', 'NOBLOB', 'FULL', 'FULL_NODUP'), 'FULL'),
  automatic_sp_privileges: global(flag, 1),
  log_bin_trust_function_creators: global(flag, 0),
  stored_program_cache: global(count(0, 512 * KiB), 256),
  sql_log_off: both(flag, 0, lasting),
  sql_warnings: both(flag, 0),
  sync_binlog: global(count(0, 2 ** 32 - 1), 0),
  table_open_cache: global(count(10, MiB), 2000),
  tmp_table_size: both(count(0, MAX_UNSIGNED, 16 * KiB), 16 * MiB),
  unique_checks: both(flag, 1),
  wsrep_sync_wait: both(count(0, 15), 0),
};

const definitions = {
  ...transactions,
  ...connection,
  ...characters,
  ...statements,
  ...vectors,
  ...facts,
  ...pinned,
  ...hints,
};

export type VariableName = keyof typeof definitions;

const alias = (slot: VariableName, traits?: Traits): Definition => ({ ...definitions[slot], slot, ...traits });

const aliases = {
  identity: alias('last_insert_id'),
  mhnsw_cache_size: alias('mhnsw_max_cache_size'),
  mhnsw_distance_function: alias('mhnsw_default_distance'),
  mhnsw_max_edges_per_node: alias('mhnsw_default_m'),
  mhnsw_min_limit: alias('mhnsw_ef_search'),
  storage_engine: alias('default_storage_engine', { successor: 'default_storage_engine' }),
  tmp_memory_table_size: alias('tmp_table_size'),
  tx_isolation: alias('transaction_isolation', { successor: 'transaction_isolation' }),
  tx_read_only: alias('transaction_read_only', { successor: 'transaction_read_only' }),
};

/** By lower-case name, in alphabetical order. */
export const VARIABLES: ReadonlyMap<string, Variable> = new Map(
  Object.entries({ ...definitions, ...aliases })
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, definition]) => [name, { slot: name, ...definition }]),
);

export function findVariable(name: string): Variable {
  const variable = VARIABLES.get(name.toLowerCase());
  if (!variable) throw errors.unknownSystemVariable(name);
  return variable;
}
