/** Random values of each type, crowded where encodings and comparisons are most likely to go wrong. */
import fc from 'fast-check';
import { allCollations, getCollation } from '../../shared/collation/index.js';
import { Decimal } from '../../shared/values/decimal.js';
import { normalizeInteger } from '../../shared/values/numbers.js';
import { MAX_TIME, makeDate, makeDateTime } from '../../shared/values/temporal.js';
import * as facts from '../../shared/values/type-facts.js';
import type { SqlType, Value } from '../../shared/values/types.js';

export const SEED = 20_240_229;

/** Spaces and what sorts below them, ignored characters, expansions, contractions, and both sides of the surrogates. */
const ALPHABETS = ['a \t\0', 'aAbB éÉe\u0301', 'sSß æae', 'lL·x', 'иИй\u0306', 'เแกข', '中文😀😁\ue000\uffff€ÿ'];

export function textIn(collation: string): fc.Arbitrary<string> {
  const { restrict } = getCollation(collation).charset;
  const texts = ALPHABETS.map((alphabet) => fc.string({ unit: fc.constantFrom(...alphabet), maxLength: 4 }));
  return fc.oneof(...texts, fc.string({ unit: 'binary', maxLength: 40 })).map(restrict);
}

const nearPowerOfTwo = fc
  .tuple(fc.bigInt(0n, 62n), fc.bigInt(-2n, 2n), fc.boolean())
  .map(([power, offset, negative]) => ((1n << power) + offset) * (negative ? -1n : 1n));

export const integers = fc.oneof(nearPowerOfTwo, fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n)).map(normalizeInteger);

export const decimals = fc
  .oneof(
    fc.tuple(fc.constantFrom(-100n, -10n, -1n, 0n, 1n, 10n, 11n, 100n, 101n, 110n), fc.nat(3)),
    fc.tuple(fc.bigInt(1n - 10n ** 65n, 10n ** 65n - 1n), fc.nat(38)),
  )
  .map(([unscaled, scale]) => new Decimal(unscaled, scale));

export const doubles = fc.oneof(fc.constantFrom(0, -0, 1, -1), fc.double({ noNaN: true, noDefaultInfinity: true }));

const dateTimeParts = fc.record({
  year: fc.constantFrom(0, 1, 1970, 2024, 9999),
  month: fc.constantFrom(0, 1, 12),
  day: fc.constantFrom(0, 1, 31),
  hour: fc.nat(23),
  minute: fc.nat(59),
  second: fc.nat(59),
  microsecond: fc.nat(999_999),
});

const bytes = fc.array(fc.constantFrom(0, 1, 2, 254, 255), { maxLength: 4 }).map((list) => Buffer.from(list));

export const TYPES_AND_VALUES: readonly (readonly [SqlType, fc.Arbitrary<Value>])[] = [
  [facts.BIGINT, integers],
  [facts.decimalType(65, 38), decimals],
  [facts.DOUBLE, doubles],
  [facts.varbinary(4), bytes],
  [facts.DATE, dateTimeParts.map(makeDate)],
  [facts.temporalType('datetime', 6), dateTimeParts.map(makeDateTime)],
  [facts.temporalType('time', 6), fc.maxSafeInteger().map((time) => (time % MAX_TIME) + 0)],
  [{ kind: 'enum', members: ['b', 'a'], collation: 'ascii_bin' }, fc.nat(2)],
  [facts.UUID, fc.uuid({ version: [1, 4, 7] })],
  ...allCollations()
    .filter(({ charset }) => charset.name === 'utf8mb4' || charset.name === 'latin1')
    .map(({ name }) => [facts.varchar(40, name), textIn(name)] as const),
];

export const anyValue: fc.Arbitrary<Value> = fc.oneof(
  fc.constant(null),
  ...TYPES_AND_VALUES.slice(0, 7).map(([, values]) => values),
  textIn('utf8mb4_bin'),
);
