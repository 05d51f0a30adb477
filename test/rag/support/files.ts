/** Files to ingest. Those in ../fixtures/ were saved by LibreOffice, and qpdf locked one. The rest are built here. */
import { readFileSync } from 'node:fs';
import { crc32, deflateRawSync } from 'node:zlib';

export function fixture(name: string): Buffer {
  return readFileSync(`test/rag/fixtures/${name}`);
}

/** Draws a line of text, in points from the bottom left of the page. */
export function textAt(x: number, y: number, text: string, size = 11): string {
  return `BT /F ${size} Tf ${x} ${y} Td (${text}) Tj ET\n`;
}

export const IMAGE = 'q 500 0 0 700 50 50 cm BI /W 1 /H 1 /CS /G /BPC 8 ID x EI Q\n';

/** Each page is what to draw on it. One that is given as bytes is compressed already. */
export function pdfOf(...pages: (string | Buffer)[]): Buffer {
  const objects = [
    '<< /Type /Catalog /Pages 2 0 R >>',
    `<< /Type /Pages /Count ${pages.length} /Kids [${pages.map((_, index) => `${4 + 2 * index} 0 R`).join(' ')}] >>`,
    '<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>',
    ...pages.flatMap((page, index) => [
      `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792] /Resources << /Font << /F 3 0 R >> >> /Contents ${5 + 2 * index} 0 R >>`,
      `<< /Length ${page.length} ${typeof page === 'string' ? '' : '/Filter /FlateDecode'} >>\nstream\n${page.toString('latin1')}\nendstream`,
    ]),
  ];
  let file = '%PDF-1.4\n';
  let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  for (const [index, object] of objects.entries()) {
    table += `${String(file.length).padStart(10, '0')} 00000 n \n`;
    file += `${index + 1} 0 obj\n${object}\nendobj\n`;
  }
  const trailer = `trailer\n<< /Size ${objects.length + 1} /Root 1 0 R >>\nstartxref\n${file.length}\n%%EOF\n`;
  return Buffer.from(file + table + trailer, 'latin1');
}

/** `statedSize` is what each entry claims to unpack to, if not the truth. */
export function zipOf(entries: Record<string, string>, statedSize?: (name: string) => number | undefined): Buffer {
  const little = (...fields: [bytes: number, value: number][]) =>
    Buffer.concat(fields.map(([bytes, value]) => Buffer.from(Uint32Array.of(value).buffer, 0, bytes)));
  let body = Buffer.alloc(0);
  let directory = Buffer.alloc(0);
  for (const [name, text] of Object.entries(entries)) {
    const packed = deflateRawSync(text);
    const size = statedSize?.(name) ?? Buffer.byteLength(text);
    const facts = little(
      [2, 20],
      [2, 0],
      [2, 8],
      [4, 0],
      [4, crc32(text)],
      [4, packed.length],
      [4, size],
      [4, name.length],
    );
    const place = little([2, 0], [4, 0], [4, 0], [4, body.length]);
    directory = Buffer.concat([directory, little([4, 0x02014b50], [2, 20]), facts, place, Buffer.from(name)]);
    body = Buffer.concat([body, little([4, 0x04034b50]), facts, Buffer.from(name), packed]);
  }
  const count = Object.keys(entries).length;
  const end = little([4, 0x06054b50], [4, 0], [2, count], [2, count], [4, directory.length], [4, body.length], [2, 0]);
  return Buffer.concat([body, directory, end]);
}

function relationship(type: string, target: string): string {
  const types = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  return `<Relationships><Relationship Id="r1" Type="${types}/${type}" Target="${target}"/></Relationships>`;
}

/** The parts of a Word document with this body. */
export function wordParts(body: string, styles = ''): Record<string, string> {
  return {
    '_rels/.rels': relationship('officeDocument', 'word/document.xml'),
    'word/_rels/document.xml.rels': relationship('styles', 'styles.xml'),
    'word/document.xml': `<w:document><w:body>${body}</w:body></w:document>`,
    'word/styles.xml': `<w:styles>${styles}</w:styles>`,
  };
}

export function wordParagraph(text: string, properties = ''): string {
  return `<w:p><w:pPr>${properties}</w:pPr><w:r><w:t>${text}</w:t></w:r></w:p>`;
}

/** Fields that are not text are sent as JSON. */
export function formOf(files: Record<string, string | Buffer>, fields: Record<string, unknown> = {}): FormData {
  const form = new FormData();
  for (const [name, content] of Object.entries(files)) form.append('files', new Blob([content]), name);
  for (const [name, value] of Object.entries(fields)) {
    form.append(name, typeof value === 'string' ? value : JSON.stringify(value));
  }
  return form;
}
