/** The pieces of a document that searches find. All of one document's are of one model, and are replaced together. */
import { randomUUID } from 'node:crypto';
import { insertRows, type Sql } from '../../local/index.js';
import type { Rag } from '../context.js';
import { readersOf } from './shares.js';
import { vectorTable } from './vector-spaces.js';

const ROWS_PER_INSERT = 64;

export interface Piece {
  readonly text: string;
  readonly metadata: Readonly<Record<string, unknown>>;
}

export interface EmbeddedChunks {
  /** Undefined if there are no pieces. */
  readonly spaceId: number | undefined;
  readonly pieces: readonly Piece[];
  readonly vectors: readonly Float32Array[];
}

/** The slow half of chunking. Call it outside a transaction. */
export async function embedChunks(
  { models: { embedder }, spaces }: Rag,
  pieces: readonly Piece[],
  signal?: AbortSignal,
): Promise<EmbeddedChunks> {
  const vectors = await embedder.embed(
    pieces.map(({ text }) => text),
    signal,
  );
  return { spaceId: vectors[0] && (await spaces.open(embedder.model, vectors[0].length)), pieces, vectors };
}

/**
 * Call it in a transaction. Does nothing if the document has gone. A chunk's metadata is its document's, then the
 * document's `filename` and `source`, then its own.
 */
export async function replaceChunks(sql: Sql, documentId: number, embedded: EmbeddedChunks): Promise<void> {
  const { spaceId, pieces, vectors } = embedded;
  const [document] = await sql.query<{
    owner_id: number;
    filename: string;
    source: string;
    metadata: string;
    chunk_count: number;
  }>('SELECT owner_id, filename, source, metadata, chunk_count FROM documents WHERE id = ? FOR UPDATE', [documentId]);
  if (!document) return;
  if (document.chunk_count > 0) await sql.execute('DELETE FROM chunks WHERE document_id = ?', [documentId]);
  await sql.execute('UPDATE documents SET chunk_count = ? WHERE id = ?', [pieces.length, documentId]);
  if (spaceId === undefined) return;

  const readers = await readersOf(sql, documentId, document.owner_id);
  const inherited = { ...JSON.parse(document.metadata), filename: document.filename, source: document.source };
  for (let start = 0; start < pieces.length; start += ROWS_PER_INSERT) {
    const batch = pieces.slice(start, start + ROWS_PER_INSERT).map(({ text, metadata }, offset) => ({
      common: [documentId, start + offset, readers, JSON.stringify({ ...inherited, ...metadata })],
      text,
      vector: vectors[start + offset]!,
    }));
    await insertRows(
      sql,
      'chunks (document_id, chunk_index, readers, metadata, id, space_id, content)',
      batch.map(({ common, text }) => [...common, randomUUID(), spaceId, text]),
    );
    await insertRows(
      sql,
      vectorTable(spaceId),
      batch.map(({ common, vector }) => [...common, vector]),
    );
  }
}

/** Call it in a transaction. */
export function deleteChunks(sql: Sql, documentId: number): Promise<void> {
  return replaceChunks(sql, documentId, { spaceId: undefined, pieces: [], vectors: [] });
}
