/** The protocol's numbers. */

/** A payload of this size or more is cut into frames, of which the last is shorter, if need be empty. */
export const MAX_FRAME_BYTES = 0xff_ffff;
export const FRAME_HEADER_BYTES = 4;

export const Capability = {
  /** Set by MySQL. MariaDB clears it to say that `ExtendedCapability` bits follow. */
  mysql: 1 << 0,
  foundRows: 1 << 1,
  longFlag: 1 << 2,
  connectWithDatabase: 1 << 3,
  localFiles: 1 << 7,
  ignoreSpace: 1 << 8,
  protocol41: 1 << 9,
  interactive: 1 << 10,
  tls: 1 << 11,
  transactions: 1 << 13,
  secureConnection: 1 << 15,
  multiStatements: 1 << 16,
  multiResults: 1 << 17,
  preparedMultiResults: 1 << 18,
  pluginAuth: 1 << 19,
  connectAttributes: 1 << 20,
  longAuthData: 1 << 21,
  sessionTrack: 1 << 23,
  deprecateEof: 1 << 24,
} as const;

/** MariaDB's capability bits 32 and up. */
export const ExtendedCapability = {
  progress: 1 << 0,
  bulkOperations: 1 << 2,
  extendedMetadata: 1 << 3,
  cacheMetadata: 1 << 4,
  bulkUnitResults: 1 << 5,
} as const;

/** The bits that both sides have. */
export interface Capabilities {
  readonly basic: number;
  readonly extended: number;
}

export const Command = {
  quit: 0x01,
  initDatabase: 0x02,
  query: 0x03,
  fieldList: 0x04,
  statistics: 0x09,
  processKill: 0x0c,
  ping: 0x0e,
  changeUser: 0x11,
  prepare: 0x16,
  execute: 0x17,
  sendLongData: 0x18,
  closeStatement: 0x19,
  resetStatement: 0x1a,
  setOption: 0x1b,
  fetch: 0x1c,
  resetConnection: 0x1f,
  bulkExecute: 0xfa,
} as const;

/** The first byte of a reply, or of a value in a text row. */
export const Marker = { ok: 0x00, null: 0xfb, fileRequest: 0xfb, eof: 0xfe, authSwitch: 0xfe, error: 0xff } as const;

export const Status = {
  inTransaction: 1 << 0,
  autocommit: 1 << 1,
  moreResults: 1 << 3,
  cursorExists: 1 << 6,
  lastRowSent: 1 << 7,
  noBackslashEscapes: 1 << 9,
  readOnlyTransaction: 1 << 13,
  outParameters: 1 << 12,
  sessionStateChanged: 1 << 14,
} as const;

export const FieldType = {
  decimal: 0,
  tiny: 1,
  short: 2,
  long: 3,
  float: 4,
  double: 5,
  null: 6,
  timestamp: 7,
  longLong: 8,
  int24: 9,
  date: 10,
  time: 11,
  datetime: 12,
  year: 13,
  varchar: 15,
  bit: 16,
  json: 245,
  newDecimal: 246,
  enum: 247,
  set: 248,
  tinyBlob: 249,
  mediumBlob: 250,
  longBlob: 251,
  blob: 252,
  varString: 253,
  string: 254,
  geometry: 255,
} as const;

export const ColumnFlag = {
  notNull: 1 << 0,
  primaryKey: 1 << 1,
  uniqueKey: 1 << 2,
  multipleKey: 1 << 3,
  blob: 1 << 4,
  unsigned: 1 << 5,
  zerofill: 1 << 6,
  binary: 1 << 7,
  enum: 1 << 8,
  autoIncrement: 1 << 9,
  set: 1 << 11,
  noDefault: 1 << 12,
  partOfKey: 1 << 14,
} as const;

export const BINARY_COLLATION_ID = 63;
