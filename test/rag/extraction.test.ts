import assert from 'node:assert/strict';
import { after, describe, test } from 'node:test';
import { deflateSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { extract } from '../../coordinator/rag/extraction/extract.js';
import { FileFailure } from '../../coordinator/rag/extraction/failure.js';
import { WorkerPool } from '../../coordinator/rag/workers/pool.js';
import { limits } from '../../shared/limits.js';
import { fixture, IMAGE, pdfOf, textAt, wordParagraph, wordParts, zipOf } from './support/files.js';

const PLAIN = { markdown: false, tables: true };
const MARKDOWN = { markdown: true, tables: true };

async function read(name: string, bytes: string | Buffer, options: object = MARKDOWN): Promise<string> {
  return (await extract(Buffer.from(bytes), name, { ...PLAIN, ...options })).text;
}

function fails(work: Promise<unknown>, cause: RegExp): Promise<void> {
  return assert.rejects(work, (error) => error instanceof FileFailure && cause.test(error.message));
}

const REPORT = `<!-- page 1 -->

# Colony report

Sea lions gather in rafts at sea and in a rookery on land. This year the count at the northern beach rose for the third season running, while the café by the pier stayed shut.

## Counts

| Beach | Remarks | Pups |
| --- | --- | --- |
| North | Sheltered from the swell by a long reef, and quiet except in the summer holidays | 412 |
| South |  | 97 |

<!-- page 2 -->

## Advice

Visitors should keep their distance.

- Leash every dog
- Fly no drones`;

describe('structure', () => {
  test('one report gives the same Markdown as PDF, DOCX and HTML', async () => {
    for (const name of ['report.pdf', 'report.docx']) {
      const { text, metadata } = await extract(fixture(name), name, MARKDOWN);
      assert.equal(text, REPORT);
      assert.deepEqual([metadata.page_count, metadata.author, metadata.title], [2, 'Zoë Müller', 'Colony report']);
    }
    assert.equal(await read('report.html', fixture('report.html')), REPORT.replace(/<!--.*\n\n/g, ''));
  });

  test('plain text has no markup, and a form feed between pages', async () => {
    const expected = /^Colony report\n\n[^#|]+\nSouth\t\t97\n\n\fAdvice\n\n[^#|]+\nFly no drones$/;
    for (const name of ['report.pdf', 'report.docx']) assert.match(await read(name, fixture(name), PLAIN), expected);
    assert.match(
      await read('r.pdf', fixture('report.pdf'), { markdown: true, tables: false }),
      /^Beach\tRemarks\tPups$/m,
    );
  });

  test('a slide is a page, with its notes', async () => {
    const first = '# Feeding times\n\n- Herring at dawn\n- Squid & sardines at dusk\n\nNotes: Mention the tide.';
    const second = '# Rations\n\n| Age | Kilograms |\n| --- | --- |\n| Adult | 15 |';
    assert.equal(
      await read('s.pptx', fixture('slides.pptx')),
      `<!-- page 1 -->\n\n${first}\n\n<!-- page 2 -->\n\n${second}`,
    );
  });

  test('the columns of a PDF page come one after the other, and a scanned page keeps its number', async () => {
    const lines = (side: string) => Array.from({ length: 12 }, (_, line) => `${side} line ${line}`);
    const column = (x: number, side: string) => lines(side).map((text, line) => textAt(x, 700 - 14 * line, text));
    const pdf = pdfOf(IMAGE, [...column(50, 'left'), ...column(320, 'right')].join(''));
    const { text, metadata } = await extract(pdf, 'a.pdf', MARKDOWN);
    assert.equal(
      text,
      `<!-- page 1 -->\n\n<!-- page 2 -->\n\n${lines('left').join(' ')}\n\n${lines('right').join(' ')}`,
    );
    assert.equal(metadata.pages_without_text, 1);
  });

  test('a tight PDF table keeps a row whose first cell is empty', async () => {
    const rows = [
      ['Year', 'Beach', 'Pups'],
      ['2024', 'North', '412'],
      ['', 'South', '97'],
    ];
    const page = rows.flatMap((row, y) => row.map((cell, x) => textAt(50 + 100 * x, 700 - 13 * y, cell))).join('');
    assert.match(await read('a.pdf', pdfOf(page)), /\| 2024 \| North \| 412 \|\n\| {2}\| South \| 97 \|$/);
  });

  test("Word's headings are found in any language, deletions are left out, and a break counts once", async () => {
    const body = [
      wordParagraph('Einleitung', '<w:pStyle w:val="berschrift2"/>'),
      '<w:p><w:del><w:r><w:delText>old</w:delText></w:r></w:del><w:ins><w:r><w:t>new</w:t></w:r></w:ins></w:p>',
      '<w:p><w:r><w:br w:type="page"/></w:r></w:p>',
      '<w:p><w:r><w:lastRenderedPageBreak/><w:t>two</w:t><w:lastRenderedPageBreak/><w:t># three</w:t></w:r></w:p>',
    ];
    const styles = '<w:style w:styleId="berschrift2"><w:name w:val="heading 2"/></w:style>';
    assert.equal(
      await read('a.docx', zipOf(wordParts(body.join(''), styles))),
      '<!-- page 1 -->\n\n## Einleitung\n\nnew\n\n<!-- page 2 -->\n\ntwo\n\n<!-- page 3 -->\n\n\\# three',
    );
  });

  test('HTML keeps merged cells in place, nested lists and code, and drops what is hidden', async () => {
    const html = `<p hidden>no<p>a&nbsp;<b>b</b>c<table><tr><td rowspan=2>x<td colspan=2>y|z<tr><td>1<td>2</table>
      <ul><li>one<ul><li>two</ul></ul><pre>if a:\n  b</pre>`;
    const table = '| x | y\\|z |  |\n| --- | --- | --- |\n|  | 1 | 2 |';
    assert.equal(await read('a.htm', html), `a bc\n\n${table}\n\n- one\n  - two\n\n\`\`\`\nif a:\n  b\n\`\`\``);
  });

  test('CSV becomes a table whatever separates it', async () => {
    const table = '| name | price |\n| --- | --- |\n| Zoë | 3,50 |';
    for (const csv of ['name,price\r\nZoë,"3,50"', 'name;price\nZoë;3,50\n;\n', 'sep=\t\nname\tprice\nZoë\t3,50']) {
      assert.equal(await read('a.csv', csv), table);
    }
    assert.equal(await read('a.csv', 'Prices\n\nname;price\nZoë;3,50'), `Prices\n\n${table}`);
  });

  test('JSON loses its escapes and keeps its digits', async () => {
    const json = '{"who":"Zo\\u00eb","ids":[12345678901234567890]}';
    assert.equal(await read('a.json', json, PLAIN), 'who: Zoë\nids:\n  12345678901234567890');
    assert.equal(await read('a.jsonl', '{"a":1}\n{"a":2}\n', PLAIN), 'a: 1\n\na: 2');
  });
});

describe('encodings and names', () => {
  const western = 'Café — “€3” at Zoë’s, „Gruß“\n';
  const russian = 'Морские львы живут на берегу\n';

  test('text is read as it was saved', async () => {
    for (const encoding of ['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'windows-1252']) {
      for (const addBOM of [false, true]) {
        if (encoding === 'utf-32le' && !addBOM) continue;
        assert.equal(await read('a.txt', iconv.encode(western.replace('\n', '\r\n'), encoding, { addBOM })), western);
      }
    }
    assert.equal(await read('a.txt', iconv.encode(russian, 'utf-16le')), russian);
    assert.equal(await read('a.txt', iconv.encode('„Gruß“', 'windows-1252')), '„Gruß“');
    assert.equal(await read('a.txt', Buffer.concat([Buffer.from(western), Buffer.of(0xe9)])), `${western}é`);
  });

  test('another code page is not guessed, but may be named', async () => {
    const bytes = iconv.encode(russian, 'windows-1251');
    await fails(read('a.txt', bytes), /document_processing\.encoding/);
    assert.equal(await read('a.txt', bytes, { encoding: 'windows-1251' }), russian);
    assert.equal(await read('a.txt', russian, { encoding: 'windows-1251' }), russian);
    await fails(read('a.txt', bytes, { encoding: 'klingon' }), /klingon is not known/);
    assert.equal(
      await read('a.html', Buffer.concat([Buffer.from('<meta charset=windows-1251>'), bytes])),
      russian.trim(),
    );
  });

  test('the bytes decide the format', async () => {
    for (const name of ['REPORT.PDF', 'report', 'report.docx', 'report.txt']) {
      assert.equal((await extract(fixture('report.pdf'), name, PLAIN)).contentType, 'application/pdf');
    }
    assert.equal(await read('report.pptx', fixture('report.docx')), REPORT);
    assert.equal(await read('page', '<!DOCTYPE html><h1>Hi</h1>'), '# Hi');
    assert.equal(await read('notes.log', 'Files start with %PDF-1.4'), 'Files start with %PDF-1.4');
  });
});

describe('files that cannot be read', () => {
  const compound = (stream: string) =>
    Buffer.concat([Buffer.from('d0cf11e0a1b11ae1', 'hex'), Buffer.from(stream, 'utf16le')]);
  const word = (size: number) =>
    zipOf(wordParts(wordParagraph('x'.repeat(999))), (name) => (name === 'word/document.xml' ? size : undefined));
  const cases: [string, string | Buffer, RegExp][] = [
    ['empty.txt', '', /is empty/],
    ['blank.txt', ' \r\n', /has no text/],
    ['fake.pdf', 'Not found', /PDF file is damaged/],
    ['cut.pdf', fixture('report.pdf').subarray(0, 300), /PDF file is damaged/],
    ['locked.pdf', fixture('locked.pdf'), /is encrypted/],
    ['scan.pdf', pdfOf(IMAGE), /only images/],
    ['cut.docx', fixture('report.docx').subarray(0, 3000), /is damaged/],
    ['locked.docx', compound('EncryptedPackage'), /is encrypted/],
    ['old.doc', compound('WordDocument'), /old Office format/],
    ['pictures.docx', zipOf(wordParts('<w:p><w:r><w:drawing/></w:r></w:p>')), /only images/],
    ['bomb.docx', word(limits.expandedFileBytes + 1), /expands to more than 256 MB/],
    ['liar.docx', word(10), /is damaged: too many bytes/],
    ['archive.zip', zipOf({ 'a.txt': 'a' }), /an archive or a workbook/],
    ['photo.txt', Buffer.from(Array.from({ length: 999 }, (_, index) => (index * 89 + 137) % 256)), /is not text/],
    ['cut.json', '{\n"a": [1,', /stops short on line 2/],
    ['open.csv', 'a,b\n"c,d', /CSV file is damaged/],
    ['long.txt', 'x'.repeat(limits.documentTextBytes + 1), /more than 16 MB of text/],
  ];
  for (const [name, bytes, cause] of cases) test(name, () => fails(read(name, bytes), cause));
});

describe('worker processes', () => {
  const { signal } = new AbortController();
  const poolOf = (timeoutMs: number) => {
    const pool = new WorkerPool({ processes: 1, timeoutMs, memoryBytes: 200 * 2 ** 20 });
    after(() => pool.close());
    return (name: string, bytes: string | Buffer) => pool.run('extract', [Buffer.from(bytes), name, PLAIN], signal);
  };

  test('a file that takes too much memory or stack fails alone', async () => {
    const run = poolOf(600_000);
    const bomb = pdfOf(deflateSync(Buffer.alloc(256 * 2 ** 20, ' '), { level: 1 }));
    await Promise.all([
      fails(run('bomb.pdf', bomb), /more than 200 MB of memory/),
      fails(run('deep.html', '<i>'.repeat(20_000)), /nested too deeply/),
      run('next.txt', 'fine').then(({ text }) => assert.equal(text, 'fine')),
    ]);
  });

  test('so does one that takes too long', () =>
    fails(poolOf(1)('slow.pdf', fixture('report.pdf')), /more than 0.001 seconds/));
});
