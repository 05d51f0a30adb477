import assert from 'node:assert/strict';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import iconv from 'iconv-lite';
import { readRows } from '../../cli/import/index.js';
import type { ImportOptions } from '../../cli/import/source.js';
import { Table } from '../../cli/import/table.js';
import { rookery, temporaryDirectory } from '../support/command.js';
import { startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';

const TABLE = new Table('item', [
  ['id', 'bigint(20)', 'NO', 'PRI', null, ''],
  ['name', 'text', 'YES', '', null, ''],
  ['unit_price', 'decimal(10,2)', 'YES', '', null, ''],
  ['seen', 'datetime', 'YES', '', null, ''],
]);

/** The rows of the INSERT. The file arrives in pieces of `step` bytes. */
async function spelt(file: string | Buffer, options: Partial<ImportOptions> = {}, notices: string[] = [], step = 1024) {
  const bytes = Buffer.from(file);
  async function* pieces() {
    for (let at = 0; at < bytes.length; at += step) yield bytes.subarray(at, at + step);
  }
  const rows: string[] = [];
  const all = { timeZone: '+00:00', ...options } as ImportOptions;
  for await (const { sql } of readRows(pieces(), TABLE, all, (notice) => notices.push(notice))) rows.push(sql);
  return rows;
}

const CSV = 'id,name,unit_price,seen\n1,"Café, ""x""",1234.5,2024-01-31 13:45\n2,,-3,2024-02-01\n';
const JSON_LINES = `{"id":1,"name":"Caf\\u00e9, \\"x\\"","unit_price":1234.5,"seen":"2024-01-31T19:15+05:30"}
{"seen":"2024-02-01","id":2.0,"name":null,"unit_price":"-3"}`;
const ROWS = [`(1,'Café, \\"x\\"','1234.5','2024-01-31 13:45:00')`, "(2,NULL,'-3','2024-02-01')"];

test('the same rows come out, however they were saved', async () => {
  const files = [
    CSV,
    `\ufeff${CSV.replaceAll('\n', '\r\n')}\r\n,,,\r\n`,
    CSV.replaceAll('\n', '\r'),
    Buffer.from(`\ufeffStock\r\n${CSV.replaceAll('\n', '\r\n')}`, 'utf16le'),
    Buffer.from(`\ufeff${CSV}`, 'utf16le'),
    Buffer.from(CSV, 'utf16le').swap16(),
    iconv.encode(CSV, 'windows-1252'),
    'sep=;\nID;Name ;Unit Price;Seen;\n1;"Café, ""x""";1.234,5;31.01.2024 13:45;\n  \n2;;3-;01.02.2024;',
    'Stock "list\n\nSeen\tUnitPrice\tname\tid\tnote\n1/31/2024 1:45 PM\t1,234.5\t "Café, ""x"""\t1.0\ta\nFeb 1, 2024\t(3)\t\t2e0\tb',
    JSON_LINES,
    `\ufeff[\r\n${JSON_LINES.replace('\n', ',\r\n')}\r\n]`,
  ];
  for (const file of files) {
    for (const step of [1, 1024]) assert.deepEqual(await spelt(file, {}, [], step), ROWS, String(file));
  }
});

test('what is assumed or left out is said', async () => {
  const notices: string[] = [];
  await spelt(iconv.encode('Stock\nid,name,unit_price,seen,note\n1,Zoë,,,a', 'windows-1252'), {}, notices);
  assert.match(notices.join('\n'), /Windows-1252, with "Zoë" on line 3.*\n.*skipping "Stock".*\nLeaving out "note"/);
});

test('what a file leaves open stops the import, and a flag settles it', async () => {
  const cases = [
    [
      'id,seen\n1,01/02/2024',
      /^line 2, column "seen": .* two ways; give --dates dmy or --dates mdy/,
      { dates: 'mdy' },
      '2024-01-02',
    ],
    ['id,seen\n1,45322.5', /^line 2, column "seen": .*--dates serial/, { dates: 'serial' }, '2024-01-31 12:00:00'],
    [
      'id;unit_price\n1;1.234',
      /^line 2, column "unit_price": .* two ways; give --decimal/,
      { decimal: 'comma' },
      "'1234'",
    ],
    ['id,unit_price\n1,n/a', /^line 2, column "unit_price": "n\/a" is not a number.*--null/, { null: 'n/a' }, 'NULL'],
    [
      'id,nmae\n1,Al',
      /^line 2, column "nmae": .*rename it to name.*--ignore-columns/,
      { ignoreColumns: ['nmae'] },
      '(1,DEFAULT',
    ],
    ['1;Al\n', /no line names a column.*--columns/, { columns: ['id', 'name'] }, "(1,'Al'"],
    [
      'id,name\r\n1,"a\r\nb"\r\n\r\nTotal',
      /^line 5: it has 1 fields.*--skip-lines 5/,
      { skipLines: [[5, 5]] },
      "'a\\r\\nb'",
    ],
    [
      iconv.encode('id,name\n1,Тюлень', 'windows-1251'),
      /^line 2: it is not UTF-8.*--encoding/,
      { encoding: 'cp1251' },
      'Тюлень',
    ],
  ] as const;
  for (const [file, message, options, value] of cases) {
    await assert.rejects(spelt(file), { message });
    assert.ok((await spelt(file, options))[0]!.includes(value), String(file));
  }
});

test('no value is bent to fit', async () => {
  const cases = [
    ['id\n1.5', /"1.5" is not a whole number/],
    ['id\n1.23457E+11', /has lost its last digits/],
    ['id,unit_price\n1,1.234\n2,"0,5"', /^line 3.* puts the earlier "1.234" in doubt/],
    ['id,seen\n1,31/01/24', /four-digit year/],
    ['id,seen\n1,2024-02-30T10:00+01:00', /not in the calendar/],
    ['id,name\n1,a,b', /^line 2: it has 3 fields where 2/],
    ['id,name\n1,a\n2,"open\n3,c', /^line 3: a quote is never closed/],
    ['1,Al\n2,name\n3,Bo', /^line 2: it looks like a header/],
    [Buffer.concat([Buffer.from('id,name\n1,é\n2,'), Buffer.of(0xe9, 0x0a)]), /^line 3: .* only in part UTF-8/],
    ['[{"id":1},\n{"id":2}', /array is never closed/],
    ['{"id":1}\n{"id":2\n{"id":3}', /^line 2: the object .* is never closed/],
    ['{"id":1,"unit_price":NaN}', /^line 1, column "unit_price": "NaN"/],
    ['{"id":1,}', /stray comma/],
    ['', /empty/],
  ] as const;
  for (const [file, message] of cases) await assert.rejects(spelt(file), { message }, String(file));
  assert.match((await spelt('{"id":9007199254740993}'))[0]!, /^\(9007199254740993,/);
});

const server = await serverForFile(startEmbedded());
const directory = temporaryDirectory();
after(() => rmSync(directory, { recursive: true }));

test('the command imports all of a file or none of it', async () => {
  const client = await server.connect({ rowsAsArray: true, bigIntAsNumber: true });
  await client.query('CREATE TABLE point (id INT PRIMARY KEY, v VECTOR(2) NOT NULL)');
  const file = join(directory, 'points.csv');
  const lines = Array.from({ length: 2500 }, (_, id) => `${id},"[${id}, 0.5]"\n`);
  writeFileSync(file, `id,v\n${lines.join('')}7,"[9 9]"\n`);
  const run = (...flags: string[]) => rookery(['import', 'point', file, ...flags], { ROOKERY_PORT: `${server.port}` });

  const failed = await run();
  assert.equal(failed.code, 1);
  assert.match(failed.stderr, /line 2502: Duplicate entry '7'.*--on-duplicate replace.*\nNothing was imported/);
  assert.deepEqual(await client.query('SELECT COUNT(*) FROM point'), [[0]]);

  assert.equal((await run('--on-duplicate', 'replace')).stdout, 'Imported 2,501 rows into test.point.\n');
  assert.deepEqual(await client.query('SELECT VEC_ToText(v) FROM point WHERE id IN (0, 7) ORDER BY id'), [
    ['[0,0.5]'],
    ['[9,9]'],
  ]);
});
