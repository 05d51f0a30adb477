/** Functions that MariaDB has and Rookery does not, so that calling one is "not supported" rather than "unknown". */
const PREFIXES = ['st_', 'mbr', 'column_', 'wsrep_', 'master_'];

const NAMES = new Set(
  `benchmark
  nextval lastval setval rownum binlog_gtid_pos decode_histogram
  extractvalue updatexml weight_string
  point linestring polygon multipoint multilinestring multipolygon geometrycollection geomfromtext astext`.split(/\s+/),
);

export function isKnownButMissing(name: string): boolean {
  return NAMES.has(name) || PREFIXES.some((prefix) => name.startsWith(prefix));
}
