/**
 * Makes documents, and says how they are to be chunked. `chunking` is what the owner last asked for, and `chunked_as`
 * what the chunks are, model included. Any task that touches a document brings the second into line with the first,
 * so the last request wins in whatever order tasks run.
 */
import { batchesOf, insertRows, placeholders, type Sql } from '../../local/index.js';
import type { Chunking } from '../chunking/split.js';
import type { Rag } from '../context.js';
import { contentTypeByName } from '../extraction/file-types.js';

export interface NewDocument {
  readonly source: string;
  readonly filename: string;
  readonly size: number;
  readonly chunking?: Chunking | undefined;
  /** With this it is complete at once. */
  readonly content?: { readonly text: string; readonly type: string; readonly metadata: object };
}

/** Returns their ids, in order. Call it in a transaction. */
export async function createDocuments(sql: Sql, ownerId: number, documents: readonly NewDocument[]): Promise<number[]> {
  const ids: number[] = [];
  for (const batch of batchesOf(documents)) {
    const rows = batch.map(({ source, filename, size, chunking, content }) => [
      ownerId,
      source,
      filename,
      content?.type ?? contentTypeByName(filename),
      size,
      content ? 'completed' : 'pending',
      JSON.stringify(content?.metadata ?? {}),
      chunking ? JSON.stringify(chunking) : null,
    ]);
    const { insertId } = await sql.execute(
      `INSERT INTO documents (owner_id, source, filename, content_type, size, status, metadata, chunking)
       VALUES ${rows.map((row) => `(${placeholders(row)})`).join(', ')}`,
      rows.flat(),
    );
    // One statement's ids are consecutive.
    ids.push(...batch.map((_, index) => Number(insertId) + index));
  }
  const texts = documents.flatMap(({ content }, index) => (content ? [[ids[index]!, content.text]] : []));
  await insertRows(sql, 'document_texts (document_id, content)', texts);
  return ids;
}

/** A task must follow for each. */
export async function requestChunking(sql: Sql, ids: readonly number[], chunking: Chunking): Promise<void> {
  for (const batch of batchesOf(ids)) {
    await sql.execute(`UPDATE documents SET chunking = ? WHERE id IN (${placeholders(batch)})`, [
      JSON.stringify(chunking),
      ...batch,
    ]);
  }
}

/** What `chunked_as` should be. */
export function chunkedAs({ models }: Rag, chunking: string | null): string | null {
  return chunking && `${chunking} ${models.embedder.model}`;
}

export function isChunked(rag: Rag, document: { chunking: string | null; chunked_as: string | null }): boolean {
  return document.chunked_as === chunkedAs(rag, document.chunking);
}
