import { errors } from '../../../shared/errors/index.js';
import { type Domain, nameOrNumber, type Offer, refusal, text } from './domains.js';

/**
 * Every flag, in the order of their bits, which is also the order that they are printed in. One that is not supported
 * would change results, so it is refused rather than ignored.
 */
const SUPPORTED: Record<string, boolean> = {
  REAL_AS_FLOAT: true,
  PIPES_AS_CONCAT: true,
  ANSI_QUOTES: true,
  IGNORE_SPACE: true,
  IGNORE_BAD_TABLE_OPTIONS: true,
  ONLY_FULL_GROUP_BY: true,
  NO_UNSIGNED_SUBTRACTION: true,
  NO_DIR_IN_CREATE: true,
  POSTGRESQL: false,
  ORACLE: true,
  MSSQL: false,
  DB2: false,
  MAXDB: false,
  NO_KEY_OPTIONS: true,
  NO_TABLE_OPTIONS: true,
  NO_FIELD_OPTIONS: true,
  MYSQL323: false,
  MYSQL40: false,
  ANSI: true,
  NO_AUTO_VALUE_ON_ZERO: true,
  NO_BACKSLASH_ESCAPES: true,
  STRICT_TRANS_TABLES: true,
  STRICT_ALL_TABLES: true,
  NO_ZERO_IN_DATE: true,
  NO_ZERO_DATE: true,
  ALLOW_INVALID_DATES: true,
  ERROR_FOR_DIVISION_BY_ZERO: true,
  TRADITIONAL: true,
  NO_AUTO_CREATE_USER: true,
  HIGH_NOT_PRECEDENCE: true,
  NO_ENGINE_SUBSTITUTION: true,
  PAD_CHAR_TO_FULL_LENGTH: true,
  EMPTY_STRING_IS_NULL: true,
  SIMULTANEOUS_ASSIGNMENT: true,
  TIME_ROUND_FRACTIONAL: true,
};
const FLAGS = Object.keys(SUPPORTED);

const COMBINATIONS = new Map([
  [
    'ORACLE',
    [
      'PIPES_AS_CONCAT',
      'ANSI_QUOTES',
      'IGNORE_SPACE',
      'NO_KEY_OPTIONS',
      'NO_TABLE_OPTIONS',
      'NO_FIELD_OPTIONS',
      'NO_AUTO_CREATE_USER',
      'SIMULTANEOUS_ASSIGNMENT',
    ],
  ],
  ['ANSI', ['REAL_AS_FLOAT', 'PIPES_AS_CONCAT', 'ANSI_QUOTES', 'IGNORE_SPACE']],
  [
    'TRADITIONAL',
    [
      'STRICT_TRANS_TABLES',
      'STRICT_ALL_TABLES',
      'NO_ZERO_IN_DATE',
      'NO_ZERO_DATE',
      'ERROR_FOR_DIVISION_BY_ZERO',
      'NO_AUTO_CREATE_USER',
      'NO_ENGINE_SUBSTITUTION',
    ],
  ],
]);

function offeredFlags(offer: Offer): string[] {
  const given = nameOrNumber(offer);
  if (typeof given !== 'string') {
    if (given < 0 || given >= 2 ** FLAGS.length) throw refusal(offer);
    return FLAGS.filter((_, bit) => (BigInt(given) >> BigInt(bit)) & 1n);
  }
  const names = (text.accept(offer) as string).trimEnd().split(',').filter(Boolean);
  const unknown = names.find((name) => !FLAGS.includes(name.toUpperCase()));
  if (unknown) throw errors.wrongVariableValue(offer.name, unknown);
  return names.map((name) => name.toUpperCase());
}

/** Flags joined by commas, with combinations spelt out. */
export const sqlMode: Domain = {
  type: text.type,
  accept(offer) {
    const flags = offeredFlags(offer).flatMap((name) => [name, ...(COMBINATIONS.get(name) ?? [])]);
    const unsupported = flags.find((name) => !SUPPORTED[name]);
    if (unsupported) throw errors.notSupported(`sql_mode=${unsupported}`);
    return FLAGS.filter((name) => flags.includes(name)).join(',');
  },
};
