import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { RecordReader } from '../../coordinator/dml/record-reader.js';

const TABS = { fieldEnd: '\t', quote: '', escape: '\\', lineStart: '', lineEnd: '\n' };
const CSV = { ...TABS, fieldEnd: ',', quote: '"' };
const WIDE = { ...CSV, fieldEnd: '||', lineStart: '>>', lineEnd: '|\n' };
const DOUBLING = { ...CSV, escape: '"' };

/** A record with excess ends in `true`. */
function read(chunks: readonly string[], format: typeof TABS, skippedLines = 0) {
  const separators = Object.fromEntries(Object.entries(format).map(([name, text]) => [name, Buffer.from(text)]));
  const reader = new RecordReader(separators as never, 2, skippedLines);
  return [...chunks.map((chunk) => Buffer.from(chunk)), undefined]
    .flatMap((chunk) => [...reader.read(chunk)])
    .map(({ fields, hasExcess }) => [
      ...fields.map((field) => field?.toString() ?? null),
      ...(hasExcess ? [true] : []),
    ]);
}

test('fields are cut as MariaDB cuts them', () => {
  const cases = [
    [
      TABS,
      '\\N\tNULL\n\\Nx\t\\t\\0\\Z\\q\\\\\n',
      [
        [null, 'NULL'],
        ['Nx', '\t\0\x1aq\\'],
      ],
    ],
    [TABS, 'a\n\na\tb\tc\na\tb\t\na\\\nb\tc\\', [['a'], [''], ['a', 'b', true], ['a', 'b'], ['a\nb', 'c\\']]],
    [
      CSV,
      '"a,b","c""d"\nNULL,"NULL"\na"b,"\\N"\n"a"b,c"\n',
      [['a,b', 'c"d'], [null, 'NULL'], ['a"b', null], ['a"b,c']],
    ],
    [
      CSV,
      ' "a","b\nc"\n"",\na,"open\nb',
      [
        [' "a"', 'b\nc'],
        ['', ''],
        ['a', '"open\nb'],
      ],
    ],
    [
      WIDE,
      'x\n>>a|||b|\nnoise >>"||"||c|\n>>',
      [
        ['a', '|b'],
        ['||', 'c'],
      ],
    ],
    [
      DOUBLING,
      '"a""b",c""d\na"n,"N',
      [
        ['a"b', 'c"d'],
        ['a"n', '"N'],
      ],
    ],
    [{ ...CSV, lineEnd: ',' }, 'a,b,c', [['a', 'b'], ['c']]],
  ] as const;
  for (const [format, file, records] of cases) assert.deepEqual(read([file], format), records, file);
  assert.deepEqual(read(['head\\\nstill head\na,b\n'], CSV, 1), [['a', 'b']]);
});

test('where packets end makes no difference', () => {
  const chunk = fc.string({ unit: fc.constantFrom(...'aN\t\n,"\\|>'), minLength: 1, maxLength: 5 });
  const property = fc.property(
    fc.array(chunk, { maxLength: 20, size: 'max' }),
    fc.constantFrom(TABS, CSV, WIDE, DOUBLING),
    fc.nat(2),
    (chunks, format, skipped) => {
      assert.deepEqual(read(chunks, format, skipped), read([chunks.join('')], format, skipped));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
