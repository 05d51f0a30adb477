import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import { columnBytes, encodeAbsent, rowDecoder, rowEncoder } from '../../shared/codec/row-codec.js';
import { decodeRows, decodeValues, encodeRows, encodeValues } from '../../shared/codec/value-codec.js';
import { Decimal } from '../../shared/values/decimal.js';
import { anyValue, SEED } from '../values/arbitraries.js';

const RUNS = { seed: SEED, numRuns: 300 };
const columnsWith = (...ids: number[]) => ids.map((id) => ({ id }));

describe('stored rows', () => {
  it('give back the wanted columns, whatever the order of their ids', () => {
    const column = fc.record({ id: fc.nat(5000), value: anyValue, wanted: fc.boolean() });
    const property = fc.property(fc.uniqueArray(column, { selector: ({ id }) => id }), (columns) => {
      const bytes = rowEncoder(columns)(columns.map(({ value }) => value));
      const positions = [...columns.keys()].filter((position) => columns[position].wanted);
      const expected = columns.map(({ value, wanted }) => (wanted ? value : null));
      assert.deepEqual(rowDecoder(columns, positions)(bytes), expected);
    });
    fc.assert(property, RUNS);
  });

  it('outlive dropped and added columns', () => {
    const bytes = rowEncoder(columnsWith(1, 2, 4))(['kept', 'dropped', null]);
    const later = [
      { id: 5, absent: encodeAbsent('added') },
      { id: 4, absent: encodeAbsent('never used') },
      { id: 3 },
      { id: 1 },
    ];
    assert.deepEqual(rowDecoder(later)(bytes), ['added', null, null, 'kept']);
  });

  it('copy binary values unless asked to lend them', () => {
    const columns = columnsWith(1, 2, 3);
    const bytes = rowEncoder(columns)([1.5, Buffer.of(1, 2), null]);
    const copied = rowDecoder(columns)(bytes)[1];
    const lent = [rowDecoder(columns, [1], { lend: true })(bytes)[1], columnBytes(bytes, 2)];
    assert.deepEqual([columnBytes(bytes, 3), columnBytes(bytes, 9)], [undefined, undefined]);
    bytes.fill(7);
    assert.deepEqual([copied, ...lent], [Buffer.of(1, 2), Buffer.of(7, 7), Buffer.of(7, 7)]);
  });

  it('hold values larger than the encoder’s own buffer', () => {
    const row = [1, Buffer.alloc(300_000, 9), 'é'.repeat(200_000), 2];
    const columns = columnsWith(1, 2, 3, 4);
    assert.deepEqual(rowDecoder(columns)(new Uint8Array(rowEncoder(columns)(row))), row);
  });

  it('keep their bytes, which are on disk', () => {
    const row = [300, -1, 'é', null, Decimal.parse('1.50'), 0.5, Buffer.of(9)];
    const hex = rowEncoder(columnsWith(1, 2, 3, 4, 5, 6, 16))(row).toString('hex');
    assert.equal(hex, ['09ac02', '1201', '1e02c3a9', '20', '2d04312e3530', '33000000000000e03f', '87010109'].join(''));
  });
});

describe('values between processes', () => {
  it('arrive as they were sent', () => {
    const property = fc.property(fc.array(fc.array(anyValue)), (rows) => {
      assert.deepEqual(decodeRows(encodeRows(rows)), rows);
      assert.deepEqual(decodeValues(encodeValues(rows.flat())), rows.flat());
    });
    fc.assert(property, RUNS);
  });

  it('are refused when cut short', () => {
    const bytes = encodeRows([['text', 1.5, 70_000]]);
    for (let end = 1; end < bytes.length; end++) assert.throws(() => decodeRows(bytes.subarray(0, end)), /cut short/);
  });
});
