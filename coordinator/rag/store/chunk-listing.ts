/** Stored chunks, read back with their vectors. */
import { type Static, Type } from '@sinclair/typebox';
import { Id, JsonObject } from '../../http/schemas.js';
import { LocalSession, type Sql } from '../../local/index.js';
import type { Engine } from '../../session/api.js';
import { READABLE } from './shares.js';
import { DATABASE } from './tables.js';
import type { User } from './users.js';
import { spaceOfDocument, vectorTable } from './vector-spaces.js';

const PAGE_ROWS = 128;

export const ChunkView = Type.Object({
  id: Type.String({ description: 'A UUID' }),
  document_id: Id,
  chunk_text: Type.String(),
  chunk_index: Type.Integer({ description: 'From 0' }),
  embedding: Type.Array(Type.Number()),
  metadata: JsonObject,
});
type ChunkView = Static<typeof ChunkView>;
type ChunkRow = Omit<ChunkView, 'embedding' | 'metadata'> & { readonly embedding: Buffer; readonly metadata: string };

/** Those that the user may read, in order, as of one snapshot. Its session is its own, since the reader may be slow. */
export async function* listChunks(
  engine: Engine,
  user: User,
  documentIds: readonly number[],
): AsyncGenerator<ChunkView> {
  const session = await LocalSession.open(engine, { database: DATABASE });
  try {
    await session.execute('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ');
    await session.execute('START TRANSACTION READ ONLY');
    for (const id of [...new Set(documentIds)].sort((a, b) => a - b)) yield* chunksOf(session, user, id);
  } finally {
    await session.close();
  }
}

async function* chunksOf(sql: Sql, user: User, documentId: number): AsyncGenerator<ChunkView> {
  const spaceId = await spaceOfDocument(sql, documentId);
  if (spaceId === undefined) return;
  for (let start = 0; ; start += PAGE_ROWS) {
    const rows = await sql.query<ChunkRow>(
      `SELECT id, document_id, content AS chunk_text, chunk_index, embedding, page.metadata
       FROM (SELECT * FROM chunks WHERE document_id = ? AND chunk_index >= ? AND chunk_index < ? AND ${READABLE}) AS page
       JOIN ${vectorTable(spaceId)} USING (document_id, chunk_index) ORDER BY chunk_index`,
      [documentId, start, start + PAGE_ROWS, user.id],
    );
    for (const row of rows) yield { ...row, embedding: floatsOf(row.embedding), metadata: JSON.parse(row.metadata) };
    if (rows.length < PAGE_ROWS) return;
  }
}

function floatsOf(vector: Buffer): number[] {
  return [...new Float32Array(Uint8Array.from(vector).buffer)];
}
