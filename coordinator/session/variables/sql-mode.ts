import { errors } from '../../../shared/errors/index.js';
import { type Domain, nameOrNumber, type Offer, refusal, text } from './domains.js';

/** In the order of their bits, which is also the order that they are printed in. */
const FLAGS = [
  'REAL_AS_FLOAT',
  'PIPES_AS_CONCAT',
  'ANSI_QUOTES',
  'IGNORE_SPACE',
  'IGNORE_BAD_TABLE_OPTIONS',
  'ONLY_FULL_GROUP_BY',
  'NO_UNSIGNED_SUBTRACTION',
  'NO_DIR_IN_CREATE',
  'POSTGRESQL',
  'ORACLE',
  'MSSQL',
  'DB2',
  'MAXDB',
  'NO_KEY_OPTIONS',
  'NO_TABLE_OPTIONS',
  'NO_FIELD_OPTIONS',
  'MYSQL323',
  'MYSQL40',
  'ANSI',
  'NO_AUTO_VALUE_ON_ZERO',
  'NO_BACKSLASH_ESCAPES',
  'STRICT_TRANS_TABLES',
  'STRICT_ALL_TABLES',
  'NO_ZERO_IN_DATE',
  'NO_ZERO_DATE',
  'ALLOW_INVALID_DATES',
  'ERROR_FOR_DIVISION_BY_ZERO',
  'TRADITIONAL',
  'NO_AUTO_CREATE_USER',
  'HIGH_NOT_PRECEDENCE',
  'NO_ENGINE_SUBSTITUTION',
  'PAD_CHAR_TO_FULL_LENGTH',
  'EMPTY_STRING_IS_NULL',
  'SIMULTANEOUS_ASSIGNMENT',
  'TIME_ROUND_FRACTIONAL',
];

const COMBINATIONS = new Map([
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

/** Each would change results, so it is refused rather than ignored. */
const UNSUPPORTED = new Set([
  'IGNORE_BAD_TABLE_OPTIONS',
  'POSTGRESQL',
  'ORACLE',
  'MSSQL',
  'DB2',
  'MAXDB',
  'NO_KEY_OPTIONS',
  'NO_TABLE_OPTIONS',
  'NO_FIELD_OPTIONS',
  'MYSQL323',
  'MYSQL40',
  'ALLOW_INVALID_DATES',
  'HIGH_NOT_PRECEDENCE',
  'PAD_CHAR_TO_FULL_LENGTH',
  'EMPTY_STRING_IS_NULL',
  'TIME_ROUND_FRACTIONAL',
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
    const unsupported = flags.find((name) => UNSUPPORTED.has(name));
    if (unsupported) throw errors.notSupported(`sql_mode=${unsupported}`);
    return FLAGS.filter((name) => flags.includes(name)).join(',');
  },
};
