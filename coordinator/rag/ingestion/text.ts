/**
 * From a file's bytes to a document's text and chunks. The slow steps run outside any transaction. One transaction
 * then replaces text and chunks together, so a search sees the old document or the new one, and never a mixture.
 */
import { HttpError } from '../../http/errors.js';
import type { Sql } from '../../local/index.js';
import { joinAlike } from '../chunking/semantic.js';
import type { Chunking } from '../chunking/split.js';
import type { Rag } from '../context.js';
import type { Extracted, TextMetadata } from '../extraction/extract.js';
import { FileFailure } from '../extraction/failure.js';
import { formatByName } from '../extraction/file-types.js';
import { NotYet } from '../jobs/runner.js';
import { type Outcome, shortened, type Task } from '../jobs/task.js';
import { deleteChunks, type EmbeddedChunks, embedChunks, replaceChunks } from '../store/chunks.js';
import { chunkedAs, isChunked } from './documents.js';
import { parseWithLlama } from './llamaparse.js';
import { type Processing, requireLlamaParse } from './options.js';
import type { ChunkInput, FileInput } from './work.js';

export interface SourceFile {
  readonly bytes: Buffer;
  readonly name: string;
  /** Added to what the file says about itself. */
  readonly metadata?: object;
}

interface DocumentState {
  readonly status: 'pending' | 'completed' | 'failed';
  readonly error_message: string | null;
  /** Counts the changes of its text. */
  readonly revision: number;
  readonly chunking: string | null;
  readonly chunked_as: string | null;
}

const STATE = 'status, error_message, revision, chunking, chunked_as';
const DELETED = 'The document has been deleted';

/** The document was changed while its chunks were being made. */
class Outdated extends Error {}

/** `settle` runs in the last transaction, once the file has been read or has proved unreadable. */
export async function ingestText(
  rag: Rag,
  task: Task<FileInput>,
  file: SourceFile,
  settle: (sql: Sql) => Promise<unknown>,
): Promise<void> {
  const { documentId, processing } = task.input;
  let extracted: Extracted;
  try {
    extracted = await extract(rag, file, processing, task.signal);
  } catch (error) {
    if (!(error instanceof FileFailure)) throw error;
    return task.finish(async (sql) => {
      await failDocument(sql, documentId, file, error.message);
      await settle(sql);
      return task.problem('failed', error.message);
    });
  }

  await untilCurrent(async () => {
    const [before] = await rag.sql.query<DocumentState>(`SELECT ${STATE} FROM documents WHERE id = ?`, [documentId]);
    if (!before) return task.finish(() => task.problem('skipped', DELETED));
    const chunks = await chunksIfAsked(rag, extracted, before, task.signal);
    return finishIfCurrent(task, before, async (sql) => {
      const failure = chunks instanceof Error ? `Chunking failed: ${chunks.message}` : null;
      await sql.execute(
        `UPDATE documents SET status = 'completed', error_message = ?, content_type = ?, size = ?, metadata = ?,
           chunked_as = ?, revision = revision + 1, updated_at = NOW(6) WHERE id = ?`,
        [
          failure,
          extracted.contentType,
          file.bytes.length,
          JSON.stringify({ ...extracted.metadata, ...file.metadata }),
          failure ? null : chunkedAs(rag, before.chunking),
          documentId,
        ],
      );
      await sql.execute('INSERT INTO document_texts VALUES (?, ?) ON DUPLICATE KEY UPDATE content = VALUES(content)', [
        documentId,
        extracted.text,
      ]);
      if (chunks && !(chunks instanceof Error)) await replaceChunks(sql, documentId, chunks);
      else if (before.chunked_as !== null) await deleteChunks(sql, documentId);
      await settle(sql);
      return failure ? task.problem('failed', failure) : { processed: 1 };
    });
  });
}

function extract(
  rag: Rag,
  { bytes, name }: SourceFile,
  processing: Processing,
  signal: AbortSignal,
): Promise<Extracted> {
  const format = formatByName(name);
  // LlamaParse has nothing to add to these.
  const isText = format === 'markdown' || format === 'json' || format === 'text';
  if (!processing.preset || isText) return rag.ingestion.workers.run('extract', [bytes, name, processing], signal);
  return parseWithLlama({ ...requireLlamaParse(rag), preset: processing.preset }, bytes, name, signal);
}

/**
 * Returns the failure if the new text is to be stored without chunks. While the model is down, a document that has
 * chunks is better left as it is.
 */
async function chunksIfAsked(
  rag: Rag,
  { text, metadata }: Extracted,
  { chunking, chunked_as }: DocumentState,
  signal: AbortSignal,
): Promise<EmbeddedChunks | Error | undefined> {
  try {
    return chunking === null ? undefined : await makeChunks(rag, text, metadata, JSON.parse(chunking), signal);
  } catch (error) {
    if (error instanceof FileFailure || (error instanceof HttpError && chunked_as === null)) return error;
    throw error;
  }
}

/** What the file used to say is no longer true, so that goes too. */
async function failDocument(sql: Sql, id: number, { bytes, metadata = {} }: SourceFile, cause: string): Promise<void> {
  await sql.execute(
    `UPDATE documents SET status = 'failed', error_message = ?, size = ?, metadata = ?, chunked_as = NULL,
       revision = revision + 1, updated_at = NOW(6) WHERE id = ?`,
    [shortened(cause), bytes.length, JSON.stringify(metadata), id],
  );
  await sql.execute('DELETE FROM document_texts WHERE document_id = ?', [id]);
  await deleteChunks(sql, id);
}

export function runChunking(rag: Rag, task: Task<ChunkInput>): Promise<void> {
  const { documentId } = task.input;
  return untilCurrent(async () => {
    const [document] = await rag.sql.query<DocumentState & { metadata: string; content: string | null }>(
      `SELECT ${STATE}, metadata, content FROM documents LEFT JOIN document_texts ON document_id = id WHERE id = ?`,
      [documentId],
    );
    if (!document) return task.finish(() => task.problem('skipped', DELETED));
    const { status, error_message, chunking, content, metadata } = document;
    if (status === 'pending') throw new NotYet();
    if (content === null) return task.finish(() => task.problem('failed', error_message ?? 'The document has no text'));
    if (chunking === null || isChunked(rag, document)) return task.finish(() => ({ unchanged: 1 }));

    const chunks = await makeChunks(rag, content, JSON.parse(metadata), JSON.parse(chunking), task.signal);
    return finishIfCurrent(task, document, async (sql) => {
      await sql.execute('UPDATE documents SET chunked_as = ?, error_message = NULL WHERE id = ?', [
        chunkedAs(rag, chunking),
        documentId,
      ]);
      await replaceChunks(sql, documentId, chunks);
      return { processed: 1 };
    });
  });
}

async function makeChunks(
  rag: Rag,
  text: string,
  metadata: Partial<TextMetadata>,
  chunking: Chunking,
  signal: AbortSignal,
): Promise<EmbeddedChunks> {
  // A row of a table has no `text_format`, and its `page_count` would be one of its own columns.
  const hasPages = metadata.text_format !== undefined && metadata.page_count !== undefined;
  const shape = { hasPages, isMarkdown: metadata.text_format === 'markdown' };
  let spans = await rag.ingestion.workers.run('split', [text, shape, chunking], signal);
  if (chunking.method === 'semantic') {
    spans = await joinAlike(text, spans, chunking, (texts) => rag.models.embedder.embed(texts, signal));
  }
  const pieces = spans.map(({ start, end, section: { page, heading } }) => ({
    text: text.slice(start, end),
    metadata: { chunking_method: chunking.method, ...(page && { page_number: page }), ...(heading && { heading }) },
  }));
  return embedChunks(rag, pieces, signal);
}

async function untilCurrent(attempt: () => Promise<void>): Promise<void> {
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof Outdated)) throw error;
    }
  }
}

function finishIfCurrent(
  task: Task<FileInput> | Task<ChunkInput>,
  before: DocumentState,
  work: (sql: Sql) => Promise<Outcome>,
): Promise<void> {
  return task.finish(async (sql) => {
    const [now] = await sql.query<DocumentState>(`SELECT ${STATE} FROM documents WHERE id = ? FOR UPDATE`, [
      task.input.documentId,
    ]);
    const isSame = (key: keyof DocumentState) => now?.[key] === before[key];
    if (!isSame('revision') || !isSame('chunking') || !isSame('chunked_as')) throw new Outdated();
    return work(sql);
  });
}
