/**
 * Documents from the database: one for each row of a table, or one CSV file for a whole SELECT.
 *
 * A table is read once, at one snapshot, into tasks that each hold a batch of rows. Those are held back until the
 * reading has ended, and a second attempt first drops what the first had left. So each row becomes exactly one
 * document, also in a view that has no key to resume from.
 */
import { limits } from '../../../shared/limits.js';
import type { SqlType, Value } from '../../../shared/values/types.js';
import { httpErrors } from '../../http/errors.js';
import { insertRows } from '../../local/index.js';
import type { Rag } from '../context.js';
import { megabytes } from '../extraction/failure.js';
import { CONTENT_TYPES } from '../extraction/file-types.js';
import { addTasks, dropHeldTasks, releaseTasks } from '../jobs/queue.js';
import type { Problem, Task } from '../jobs/task.js';
import { createDocuments, type NewDocument } from './documents.js';
import { allowanceOf } from './quotas.js';
import { selectAsRole, textReader } from './role-session.js';
import type { RowsInput, TableInput, TableRow } from './work.js';

const BATCH_BYTES = 2 * 2 ** 20;
const MAX_ID_CHARS = 255;
const EXACT_DIGITS = 15;

export async function runTable(rag: Rag, task: Task<TableInput>): Promise<void> {
  const { role, schema, table, select, metadata, batchRows, ownerId, readerIds } = task.input;
  let batch: TableRow[] = [];
  let batchBytes = 0;
  let count = 0;
  const flush = async () => {
    const input: RowsInput = { kind: 'rows', ownerId, readerIds, rows: batch };
    const held = { name: table, items: batch.length, input };
    if (batch.length > 0) await task.whileHeld((sql) => addTasks(sql, task.jobId, [held], 'held'));
    batch = [];
    batchBytes = 0;
  };

  await task.whileHeld((sql) => dropHeldTasks(sql, task.jobId));
  await selectAsRole(rag, role, select, task.signal, async ({ columns, rows }) => {
    const [readText, readId] = columns.slice(0, 2).map(({ type }) => textReader(type));
    const readers = columns.slice(2).map(({ type }) => metadataReader(type));
    for (const [content, key, ...rest] of rows) {
      count++;
      const id = readId!(key!)?.slice(0, MAX_ID_CHARS) ?? String(count);
      const text = readText!(content!) ?? '';
      const values = Object.fromEntries(metadata.map((name, index) => [name, readers[index]!(rest[index]!)]));
      const metadataBytes = Buffer.byteLength(JSON.stringify(values));
      const textBytes = Buffer.byteLength(text);
      const fits = textBytes <= limits.documentTextBytes && metadataBytes <= limits.rowMetadataBytes;
      const names = { name: `${table}/${id}`, source: `table://${schema}/${table}/${id}` };
      batch.push(fits ? { ...names, text, metadata: values } : { ...names, text: null, metadata: {} });
      batchBytes += textBytes + metadataBytes;
      if (batch.length >= batchRows || batchBytes >= BATCH_BYTES) await flush();
    }
  });
  await flush();
  await task.finish(async (sql) => {
    await releaseTasks(sql, task.jobId);
    return {};
  });
}

/** Numbers stay numbers, for filters to compare, unless JSON would change their digits. */
function metadataReader(type: SqlType): (value: Value) => string | number | null {
  const read = textReader(type);
  const isNumeric = ['integer', 'decimal', 'float', 'double'].includes(type.kind);
  return (value) => {
    const text = read(value);
    if (text === null || !isNumeric) return text;
    return typeof value === 'number' || text.replace(/\D/g, '').replace(/^0+/, '').length <= EXACT_DIGITS
      ? Number(text)
      : text;
  };
}

export function runRows(rag: Rag, task: Task<RowsInput>): Promise<void> {
  const { ownerId, readerIds, rows } = task.input;
  return task.finish(async (sql) => {
    const allowance = await allowanceOf(rag, sql, ownerId);
    const documents: NewDocument[] = [];
    const problems: Problem[] = [];
    for (const { name, source, text, metadata } of rows) {
      const size = Buffer.byteLength(text ?? '');
      const error = faultOf(text) ?? allowance.take(1, size);
      if (error !== undefined) problems.push({ name, status: 'failed', error });
      else
        documents.push({ source, filename: name, size, content: { text: text!, type: CONTENT_TYPES.text, metadata } });
    }
    const ids = await createDocuments(sql, ownerId, documents);
    // New documents have no chunks whose readers would have to follow.
    for (const readerId of readerIds) {
      const isThere = await sql.query('SELECT 1 FROM users WHERE id = ? LOCK IN SHARE MODE', [readerId]);
      if (isThere.length > 0)
        await insertRows(
          sql,
          'shares (document_id, user_id)',
          ids.map((id) => [id, readerId]),
        );
    }
    return { processed: ids.length, problems };
  });
}

function faultOf(text: string | null): string | undefined {
  if (text !== null) return text.trim() === '' ? 'The content is NULL or empty' : undefined;
  return `The row has more than ${megabytes(limits.documentTextBytes)} of content, or ${limits.rowMetadataBytes} bytes of metadata`;
}

/** With a header row. NULL is an empty field, and the empty string a pair of quotes. */
export async function selectAsCsv(rag: Rag, role: string, select: string, signal: AbortSignal): Promise<string> {
  const lines: string[] = [];
  let bytes = 0;
  const add = (fields: readonly (string | null)[]) => {
    const line = `${fields.map(csvField).join(',')}\n`;
    lines.push(line);
    bytes += Buffer.byteLength(line);
    if (bytes > limits.documentTextBytes) {
      throw httpErrors.tooLarge(`The result is more than ${megabytes(limits.documentTextBytes)} of text`);
    }
  };
  await selectAsRole(rag, role, select, signal, ({ columns, rows }) => {
    if (lines.length === 0) add(columns.map(({ label }) => label));
    const readers = columns.map(({ type }) => textReader(type));
    for (const row of rows) add(readers.map((read, index) => read(row[index]!)));
  });
  return lines.join('');
}

function csvField(text: string | null): string {
  return text !== null && /^$|[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : (text ?? '');
}
