/**
 * From a file to its text. The bytes decide the format where they can, so a PDF is read under any name; the name only
 * tells the kinds of text apart. Each reader turns its format into blocks (headings, paragraphs, tables, pages), and
 * blocks.ts writes those as plain text or as Markdown.
 *
 * Nothing here is safe to run on a server's event loop: a small file can ask for any amount of time and memory. It
 * runs in a process of its own, which ../workers/ watches. Each reader is loaded when its format first turns up.
 */
import { signatureOf } from '../../../shared/collation/file-encodings.js';
import { limits } from '../../../shared/limits.js';
import { type Block, hasText, PAGE_BREAK, type Properties, type Reading, render, type Style } from './blocks.js';
import { damaged, encrypted, FileFailure, megabytes } from './failure.js';
import { CONTENT_TYPES, type Format, formatByName } from './file-types.js';

export interface ExtractionOptions extends Style {
  readonly encoding?: string | undefined;
}

export interface TextMetadata extends Properties {
  readonly page_count?: number;
  readonly text_format: 'plain' | 'markdown';
}

export interface Extracted {
  readonly text: string;
  readonly contentType: string;
  readonly metadata: TextMetadata;
}

const ZIP = '504b0304';
/** The container of .doc and .ppt files, and of newer ones that have a password. */
const COMPOUND_FILE = 'd0cf11e0';
const PDF_HEADER_BYTES = 1024;
const MAX_PROPERTY_CHARS = 500;

export async function extract(bytes: Buffer, name: string, options: ExtractionOptions): Promise<Extracted> {
  if (bytes.length === 0) throw new FileFailure('The file is empty');
  const named = formatByName(name);
  const signature = signatureOf(bytes);
  const pdfAt = bytes.subarray(0, PDF_HEADER_BYTES).indexOf('%PDF-');
  if (signature === ZIP) return readOffice(bytes, options);
  if (pdfAt === 0 || (pdfAt > 0 && named === 'pdf')) {
    const { readPdf } = await import('./pdf.js');
    return written('pdf', await readPdf(bytes), options);
  }
  if (signature === COMPOUND_FILE) {
    if (bytes.includes('EncryptedPackage', 0, 'utf16le')) throw encrypted();
    throw new FileFailure('The file is in an old Office format, which is not supported; save it as DOCX or PPTX');
  }
  if (named === 'pdf' || named === 'docx' || named === 'pptx') {
    throw damaged(named.toUpperCase(), 'it does not start as one');
  }
  return readText(bytes, named, options);
}

async function readOffice(bytes: Buffer, style: Style): Promise<Extracted> {
  const { localName, OfficePackage } = await import('./office-package.js');
  const office = await OfficePackage.open(bytes);
  const path = (await office.relationships('')).find(({ type }) => type === 'officeDocument')?.path;
  if (path !== undefined) {
    const root = await office.part(path);
    const properties = await office.properties();
    if (localName(root) === 'document') {
      const { readDocx } = await import('./docx.js');
      return written('docx', { blocks: await readDocx(office, path, root), properties }, style);
    }
    if (localName(root) === 'presentation') {
      const { readPptx } = await import('./pptx.js');
      return written('pptx', { blocks: await readPptx(office, path, root), properties }, style);
    }
  }
  throw new FileFailure(
    'The file is an archive or a workbook, which is not supported; of ZIP files only DOCX and PPTX are',
  );
}

async function readText(bytes: Buffer, named: Format | undefined, options: ExtractionOptions): Promise<Extracted> {
  const [{ decode }, html] = await Promise.all([import('./decoding.js'), import('./html.js')]);
  const { text, encoding } = decode(bytes, options.encoding, html.declaredEncoding(bytes));
  const format = named ?? (/^\s*<(!doctype html|html)/i.test(text) ? 'html' : 'text');
  if (format === 'html') {
    const { blocks, properties } = html.readHtml(text);
    return written(format, { blocks, properties: { ...properties, encoding } }, options);
  }
  let blocks: Block[] | undefined;
  if (format === 'json') blocks = (await import('./json.js')).readJson(text);
  if (format === 'csv' && options.markdown && options.tables) blocks = (await import('./csv.js')).readCsv(text);
  if (blocks) return written(format, { blocks, properties: { encoding } }, options);
  return checked(text, CONTENT_TYPES[format], { encoding, text_format: format === 'markdown' ? format : 'plain' });
}

function written(format: Format, { blocks, properties }: Reading, style: Style): Extracted {
  const pages = blocks.filter(({ kind }) => kind === 'page').length;
  return checked(blocks.some(hasText) ? render(blocks, style) : '', CONTENT_TYPES[format], {
    ...properties,
    title: properties.title?.slice(0, MAX_PROPERTY_CHARS),
    author: properties.author?.slice(0, MAX_PROPERTY_CHARS),
    creation_date: properties.creation_date?.slice(0, MAX_PROPERTY_CHARS),
    ...(pages > 0 && { page_count: pages }),
    text_format: style.markdown ? 'markdown' : 'plain',
  });
}

/** Every text passes here, whoever extracted it. */
export function checked(text: string, contentType: string, metadata: TextMetadata): Extracted {
  if (Buffer.byteLength(text) > limits.documentTextBytes) {
    throw new FileFailure(`The file has more than ${megabytes(limits.documentTextBytes)} of text`);
  }
  if (text.replace(PAGE_BREAK, '').trim() === '')
    throw new FileFailure('The file has no text: it is blank, or only images');
  return { text, contentType, metadata };
}
