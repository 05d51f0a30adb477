import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import { keyEncoder, keySkipper, likePrefixRange, nullKey } from '../../shared/codec/key-codec.js';
import { getCollation } from '../../shared/collation/index.js';
import { comparator, groupKey, nullsFirst } from '../../shared/values/compare.js';
import { Decimal } from '../../shared/values/decimal.js';
import { BIGINT, collationOf, DATE, DOUBLE, decimalType, varbinary, varchar } from '../../shared/values/type-facts.js';
import { SEED, TYPES_AND_VALUES, textIn } from '../values/arbitraries.js';

const RUNS = { seed: SEED, numRuns: 25 };
const order = (a: string, b: string) => (a < b ? -1 : a > b ? 1 : 0);

describe('key parts', () => {
  for (const [type, values] of TYPES_AND_VALUES) {
    const compare = nullsFirst(comparator(type));
    const lists = fc.array(fc.option(values), { minLength: 20, maxLength: 20 });

    it(`of ${collationOf(type) ?? type.kind} sort as values do, whatever follows, and can be skipped`, () => {
      const group = groupKey(type);
      const property = fc.property(lists, fc.boolean(), (list, descending) => {
        const keys = list.map(keyEncoder(type, descending));
        for (const [i, a] of list.entries()) {
          assert.equal(keySkipper(type, descending)(`xy${keys[i]}\0\0\xff`, 2), 2 + keys[i].length);
          for (const [j, b] of list.entries()) {
            const expected = Math.sign(descending ? compare(b, a) : compare(a, b)) + 0;
            assert.equal(new Set([group(a), group(b)]).size === 1, expected === 0);
            if (expected === 0) assert.equal(keys[i], keys[j]);
            else assert.equal(order(`${keys[i]}\xff`, `${keys[j]}\0`), expected);
          }
        }
      });
      fc.assert(property, RUNS);
    });

    if (type.kind !== 'text' && type.kind !== 'binary') continue;

    it(`of a prefix of ${collationOf(type) ?? type.kind} never swap or part values`, () => {
      const property = fc.property(lists, fc.integer({ min: 1, max: 3 }), (list, prefix) => {
        list.sort(compare);
        const keys = list.map(keyEncoder(type, false, prefix));
        for (let i = 1; i < list.length; i++) {
          assert.ok(compare(list[i - 1], list[i]) === 0 ? keys[i - 1] === keys[i] : keys[i - 1] <= keys[i]);
          assert.equal(keySkipper(type, false, prefix)(`${keys[i]}abc`, 0), keys[i].length);
        }
      });
      fc.assert(property, RUNS);
    });
  }

  it('count an ideograph or an emoji as one character of a prefix', () => {
    for (const collation of ['utf8mb4_uca1400_ai_ci', 'utf8mb4_bin']) {
      const encode = keyEncoder(varchar(9, collation), false, 2);
      assert.notEqual(encode('😀中文'), encode('😀文文'));
      assert.notEqual(encode('中😀'), encode('中😁'));
      assert.equal(encode('中😀a'), encode('中😀b'));
    }
  });

  it('keep their bytes, which are on disk', () => {
    const hex = (type, value) => Buffer.from(keyEncoder(type)(value), 'latin1').toString('hex');
    assert.equal(hex(BIGINT, 258), '820102');
    assert.equal(hex(BIGINT, -1), '7ffe');
    assert.equal(hex(decimalType(5, 2), Decimal.parse('12.50')), '8180020d3300');
    assert.equal(hex(DOUBLE, 1), '02bff0000000000000');
    assert.equal(hex(varbinary(2), Buffer.from([0, 7])), '0200ff070000');
    assert.equal(hex(DATE, '0001-01-01'), '8201c180');
    assert.equal(hex(varchar(4), 'a 中'), '024c0a7ffb407fce2d09');
    assert.equal(keyEncoder(BIGINT, true)(null), nullKey(true));
  });
});

describe('the range for LIKE', () => {
  for (const name of ['utf8mb4_uca1400_ai_ci', 'utf8mb4_uca1400_nopad_as_cs', 'utf8mb4_general_ci', 'utf8mb4_bin']) {
    it(`holds every match under ${name}`, () => {
      const type = varchar(40, name);
      const keysOf = (text: string) =>
        [...text].map((letter) => getCollation(name).characterKey(letter.codePointAt(0)));
      const texts = fc.array(textIn(name), { minLength: 40, maxLength: 40 });
      const prefixes = fc.constantFrom(undefined, 1, 2);
      const property = fc.property(texts, fc.nat(3), fc.boolean(), prefixes, (list, length, descending, prefix) => {
        for (const start of list.map((text) => [...text].slice(0, length).join(''))) {
          const range = likePrefixRange(type, start, descending, prefix);
          const matches = list.filter((text) => keysOf(start).every((key, index) => key === keysOf(text)[index]));
          for (const key of matches.map(keyEncoder(type, descending, prefix))) {
            assert.ok(range.start <= key && key < range.end, JSON.stringify(start));
          }
        }
      });
      fc.assert(property, RUNS);
    });
  }

  it('leaves out other strings', () => {
    const isInside = (type, start, value) => {
      const range = likePrefixRange(type, start);
      return range.start <= keyEncoder(type)(value) && keyEncoder(type)(value) < range.end;
    };
    const texts = ['ak', 'AL', 'álbum', 'am'].map((text) => isInside(varchar(9), 'al', text));
    assert.deepEqual(texts, [false, true, true, false]);
    const bytes = [[1], [1, 0], [1, 0, 9], [1, 1]].map((list) =>
      isInside(varbinary(9), Buffer.of(1, 0), Buffer.from(list)),
    );
    assert.deepEqual(bytes, [false, true, true, false]);
  });
});
