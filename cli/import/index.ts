/**
 * `rookery import`: a CSV or JSON file into a table, through an ordinary client connection.
 *
 *     bytes → decoding → csv or json → rows (numbers, dates) → destination
 *
 * Every stage streams, so memory does not grow with the file, and all rows are one transaction.
 *
 * Files come from spreadsheets and people, so their habits are worked out from what they show: a byte-order mark, the
 * line that names the table's columns, a 31 where only a day can stand. What a file leaves open, such as 01/02/2024
 * with no other date before it, stops the import with the line, the column and the flag that settles it. Whatever is
 * assumed or left out is said on standard error.
 */
import { open } from 'node:fs/promises';
import { Progress, rowCount } from '../progress.js';
import { findLayout, readCsv } from './csv.js';
import { decode } from './decoding.js';
import { Destination, type SpeltRow } from './destination.js';
import { looksLikeJson, readJson } from './json.js';
import { RowSpeller } from './rows.js';
import { ImportError, type ImportOptions, lookAhead, type Notify } from './source.js';
import type { Table } from './table.js';

/** Enough to hold a title and the header. */
const SAMPLE_CHARS = 256 * 1024;
const BATCH_ROWS = 2000;
const BATCH_CHARS = 1024 * 1024;

/** Prints the outcome, and returns the exit code. A `file` of `-` is standard input. */
export async function runImport(tableName: string, file: string, options: ImportOptions): Promise<number> {
  const progress = new Progress();
  let destination: Destination | undefined;
  let outcome = 'Nothing was imported.';
  try {
    destination = await Destination.open(tableName, options, progress.notify);
    const format = options.format ?? (/\.(nd)?jsonl?$/i.test(file) ? 'json' : undefined);
    const rows = readRows(readBytes(file, progress), destination.table, { ...options, format }, progress.notify);
    await copy(rows, destination, progress);
    outcome = 'The commit was not confirmed: look in the table before you try again.';
    await destination.commit();
    progress.stop();
    process.stdout.write(`Imported ${rowCount(progress.rows)} into ${destination.table.name}.\n`);
    return 0;
  } catch (error) {
    progress.stop();
    process.stderr.write(`rookery: ${file}: ${(error as Error).message}\n${outcome}\n`);
    return 1;
  } finally {
    await destination?.close();
  }
}

async function* readBytes(file: string, progress: Progress): AsyncGenerator<Buffer> {
  const handle = file === '-' ? undefined : await open(file);
  progress.totalBytes = (await handle?.stat())?.size ?? 0;
  for await (const chunk of handle?.createReadStream() ?? process.stdin) {
    progress.readBytes += chunk.length;
    yield chunk;
  }
}

export async function* readRows(
  bytes: AsyncIterable<Buffer>,
  table: Table,
  options: ImportOptions,
  notify: Notify,
): AsyncGenerator<SpeltRow> {
  const { head, all } = await lookAhead(decode(bytes, options.encoding, notify), SAMPLE_CHARS);
  const sample = head.join('');
  if (sample.trim() === '') throw new ImportError('the file is empty');
  const isJson = options.format ? options.format === 'json' : looksLikeJson(sample);
  const layout = isJson ? undefined : findLayout(sample, table, options, notify);
  const speller = new RowSpeller(table, layout?.delimiter, options, notify);
  for await (const record of layout ? readCsv(all, layout, options) : readJson(all, options)) {
    yield { line: record.line, sql: speller.spell(record) };
  }
}

/** The server works on one batch while the next is read. A fault in an earlier line is the one that is reported. */
async function copy(rows: AsyncIterable<SpeltRow>, destination: Destination, progress: Progress): Promise<void> {
  let batch: SpeltRow[] = [];
  let batchChars = 0;
  let writing = Promise.resolve();
  const send = async () => {
    await writing;
    const full = batch;
    batch = [];
    batchChars = 0;
    if (full.length === 0) return;
    writing = destination.write(full).then(() => {
      progress.rows += full.length;
    });
    // Its failure is thrown by the next `await writing`, and must not count as unhandled until then.
    writing.catch(() => {});
  };
  try {
    for await (const row of rows) {
      batch.push(row);
      batchChars += row.sql.length;
      if (batch.length >= BATCH_ROWS || batchChars >= BATCH_CHARS) await send();
    }
  } finally {
    await send();
    await writing;
  }
}
