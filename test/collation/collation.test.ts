import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import { charCount, takeChars } from '../../shared/collation/characters.js';
import {
  allCharsets,
  allCollations,
  collationById,
  findCharset,
  findCollation,
  getCharset,
  getCollation,
} from '../../shared/collation/index.js';
import { SEED } from '../values/arbitraries.js';

describe('collations', () => {
  it('are found by name in any spelling, and by id', () => {
    assert.equal(findCollation('UTF8_Bin').name, 'utf8mb3_bin');
    assert.equal(findCollation('uca1400_ai_cs').id, 2305);
    assert.equal(findCollation('uca1400_ai_cs', 'utf8').id, 2049);
    assert.equal(findCollation('uca1400_ai_cs', 'latin1'), undefined);
    assert.equal(findCharset('UTF8').name, 'utf8mb3');
    for (const collation of allCollations()) assert.equal(collationById(collation.id), collation);
  });

  it('make a key for text of any length', () => {
    const { sortKey } = getCollation('utf8mb4_uca1400_ai_ci');
    const long = `${'é中'.repeat(10_000)}${' '.repeat(50_000)}`;
    assert.ok(sortKey(`${long}\t`) < sortKey(long) && sortKey(long) < sortKey(`${long}a`));
    assert.equal(sortKey(long), sortKey('E中'.repeat(10_000)));
  });

  it('keep their keys, which are on disk', () => {
    const codePoints = Array.from({ length: 0x4000 }, (_, index) => (index < 0x3000 ? index : index * 8 + 0x3));
    const text = String.fromCodePoint(...codePoints);
    const hash = createHash('sha256');
    for (const { sortKey, charset } of allCollations()) hash.update(sortKey(charset.restrict(text)));
    assert.equal(hash.digest('hex'), 'bf9c4d8b9f40761e6eb5fc3c889a3a8edf1ed112430bbe2bb93d15cb40b75139');
  });
});

describe('character sets', () => {
  it('give back the text that they can hold', () => {
    const property = fc.property(fc.constantFrom(...allCharsets()), fc.string({ unit: 'binary' }), (charset, text) => {
      const held = charset.restrict(text);
      const bytes = charset.encode(text);
      assert.equal(charset.firstUnholdable(text) < 0, held === text);
      assert.equal(charCount(held), [...text].length);
      assert.equal(charset.decode(bytes), held);
      assert.deepEqual([charset.validBytes(bytes), charset.byteLength(held)], [bytes.length, bytes.length]);
    });
    fc.assert(property, { seed: SEED, numRuns: 500 });
  });

  it('give every latin1 byte a character', () => {
    const { encode, decode } = getCharset('latin1');
    const bytes = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
    assert.deepEqual(encode(decode(bytes)), bytes);
    assert.equal(decode(Buffer.of(0x80, 0x9f, 0xe9)), '€Ÿé');
  });

  it('find where UTF-8 goes wrong', () => {
    for (const hex of ['c0af', 'e08080', 'eda080', 'f4908080', 'e282', '80']) {
      const bytes = Buffer.from(`c3a9${hex}`, 'hex');
      assert.equal(getCharset('utf8mb4').validBytes(bytes), 2, hex);
      assert.equal(getCharset('utf8mb4').decode(bytes), `é${'?'.repeat(hex.length / 2)}`, hex);
    }
    assert.equal(getCharset('utf8mb3').validBytes(Buffer.from('é😀')), 2);
  });

  it('count in code points', () => {
    assert.equal(takeChars('a😀b', 2), 'a😀');
    assert.equal(takeChars('😀😀', 3), '😀😀');
  });
});
