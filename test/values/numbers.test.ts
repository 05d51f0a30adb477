import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import { Decimal } from '../../shared/values/decimal.js';
import { formatDouble, formatDoubleWithin } from '../../shared/values/numbers.js';
import { decimals, doubles, SEED } from './arbitraries.js';

const RUNS = { seed: SEED, numRuns: 1000 };
const { parse } = Decimal;

describe('Decimal', () => {
  it('reads back its own text, and agrees with the nearest double', () => {
    const property = fc.property(decimals, (value) => {
      assert.deepEqual(parse(value.toString()), value);
      assert.equal(value.toNumber(), Number(value.toString()));
    });
    fc.assert(property, RUNS);
  });

  it('adds, multiplies and divides exactly', () => {
    const property = fc.property(decimals, decimals, (a, b) => {
      assert.equal(a.add(b).sub(b).compare(a), 0);
      assert.equal(a.sub(b).sign, a.compare(b));
      if (b.sign === 0) return;
      assert.deepEqual(a.mul(b).div(b, a.scale), a);
      assert.equal(a.divTruncated(b, 0).mul(b).add(a.mod(b)).compare(a), 0);
    });
    fc.assert(property, RUNS);
  });

  it('rounds half away from zero', () => {
    const rounded = (text: string, scale: number) => parse(text).round(scale).toString();
    assert.deepEqual(
      [rounded('2.5', 0), rounded('-2.5', 0), rounded('-0.04', 1), rounded('9.95', 1), rounded('1', 2)],
      ['3', '-3', '0.0', '10.0', '1.00'],
    );
    assert.deepEqual([rounded('150', -2), rounded('149.9', -2), rounded('5', -1e15)], ['200', '100', '0']);
    assert.equal(parse('-2').div(parse('3'), 4).toString(), '-0.6667');
    assert.deepEqual([parse('-1.2').floor(), parse('-1.2').ceil(), parse('-1.29').truncate(1)].map(String), [
      '-2',
      '-1',
      '-1.2',
    ]);
  });

  it('stays small whatever it is asked to read', () => {
    for (const numeral of ['1e999999999999', '9'.repeat(5_000_000), `1e${'9'.repeat(400)}`]) {
      assert.equal(parse(numeral).integerDigits, 401);
    }
    assert.equal(parse('1e-999999999999').sign, 0);
    assert.equal(parse(`${'0'.repeat(5_000_000)}1.5`).toString(), '1.5');
    assert.equal(
      parse(`0.${'6'.repeat(5_000_000)}`)
        .round(3)
        .toString(),
      '0.667',
    );
  });
});

describe('a double as text', () => {
  it('reads back exactly', () => {
    fc.assert(
      fc.property(doubles, (value) => Number(formatDouble(value)) === value),
      RUNS,
    );
  });

  it('keeps what digits it can in a narrow column', () => {
    const property = fc.property(doubles, fc.integer({ min: 12, max: 30 }), (value, width) => {
      const text = formatDoubleWithin(value, width);
      assert.ok(text.length <= width && Math.abs(Number(text) - value) <= Math.abs(value) / 50, text);
    });
    fc.assert(property, RUNS);
  });
});
