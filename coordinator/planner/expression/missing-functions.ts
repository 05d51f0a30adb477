/** Functions that MariaDB has and Rookery does not, so that calling one is "not supported" rather than "unknown". */
const PREFIXES = ['st_', 'mbr', 'column_', 'wsrep_', 'master_', 'inet6_', 'is_ipv'];

const NAMES = new Set(
  `json_schema_valid
  benchmark name_const load_file
  nextval lastval setval rownum last_value binlog_gtid_pos decode_histogram
  extractvalue updatexml natural_sort_key sformat to_char weight_string format_bytes format_pico_time
  point linestring polygon multipoint multilinestring multipolygon geometrycollection geomfromtext astext`.split(/\s+/),
);

export function isKnownButMissing(name: string): boolean {
  return NAMES.has(name) || PREFIXES.some((prefix) => name.startsWith(prefix));
}
