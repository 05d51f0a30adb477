import assert from 'node:assert/strict';
import { test } from 'node:test';
import { keyEncoder } from '../../shared/codec/key-codec.js';
import { columnBounds, compile } from '../../shared/expression/index.js';
import { Decimal } from '../../shared/values/decimal.js';
import {
  BIGINT,
  DATE,
  DOUBLE,
  decimalType,
  FLOAT,
  TINYINT,
  temporalType,
  typeName,
} from '../../shared/values/type-facts.js';
import { bind, session } from './harness.js';

const NUMBERS = [
  '0',
  '1',
  '-1',
  '2.5',
  '-2.5',
  '0.1',
  '1e-1',
  '1.1e0',
  '127.5',
  '-129',
  '1e300',
  '-1e-300',
  "'2'",
  "'0.1x'",
];
const LARGE = ['9007199254740993', '9007199254740992e0', "'9007199254740993'", '18446744073709551615'];
const MOMENTS = [
  "'2024-01-31'",
  "'2024-01-31 00:00:00.5'",
  "'2024-01-31 23:00:00'",
  "'9999-12-31 01:00:00'",
  "'x'",
  '20240201',
];
const DATETIMES = ['0000-00-00 00:00:00.000000', '2024-01-30 22:00:00.000000', '2024-01-31 00:00:00.000000'];

const CASES = [
  { type: TINYINT, values: [-128, -3, -2, 0, 1, 2, 3, 127], operands: NUMBERS },
  { type: BIGINT, values: [0, 2n ** 53n, 2n ** 53n + 1n, 2n ** 63n - 1n], operands: [...NUMBERS, ...LARGE] },
  { type: decimalType(6, 2), values: ['-2.50', '0.00', '0.10', '1.10', '2.51'].map(Decimal.parse), operands: NUMBERS },
  { type: FLOAT, values: [-2.5, -1e-45, 0, 0.099999994, 0.1, 1.1, 3e38].map(Math.fround), operands: NUMBERS },
  { type: DOUBLE, values: [-2.5, 0, 0.1, 1.1, 2 ** 53], operands: [...NUMBERS, ...LARGE] },
  { type: DATE, values: ['0000-00-00', '2024-01-31', '2024-02-00', '2024-02-01', '9999-12-31'], operands: MOMENTS },
  { type: temporalType('datetime'), values: DATETIMES, operands: MOMENTS },
  { type: temporalType('timestamp'), values: DATETIMES, operands: MOMENTS },
];

for (const { type, values, operands } of CASES) {
  test(`the index range on a column of type ${typeName(type)} holds just the rows that the comparison passes`, () => {
    const key = keyEncoder(type);
    for (const operand of operands) {
      const [subject, other] = bind(`c = ${operand}`, { c: type }).args;
      assert.equal(subject.kind, 'column', operand);
      const { floor, ceiling } = columnBounds(type, other.type)(compile(other)([], session()));
      for (const value of values) {
        const atMost = floor !== undefined && key(value) <= key(floor);
        const atLeast = ceiling !== undefined && key(value) >= key(ceiling);
        const inRange = { '=': atMost && atLeast, '<=': atMost, '>=': atLeast, '>': !atMost, '<': !atLeast };
        for (const [operator, expected] of Object.entries(inRange)) {
          const actual = compile(bind(`c ${operator} ${operand}`, { c: type }))([value], session());
          assert.equal(actual, Number(expected), `${value} ${operator} ${operand}`);
        }
      }
    }
  });
}
