/** Documents as their readers see them. */
import { type Static, Type } from '@sinclair/typebox';
import { httpErrors } from '../../http/errors.js';
import { Id, JsonObject, nullable, oneOf, Timestamp } from '../../http/schemas.js';
import { placeholders, type Sql } from '../../local/index.js';
import { isoTime } from './tables.js';
import type { User } from './users.js';

export const DocumentView = Type.Object({
  id: Id,
  source: Type.String(),
  filename: Type.String(),
  content_type: Type.String(),
  size: Type.Integer({ description: 'In bytes' }),
  status: oneOf(['pending', 'completed', 'failed']),
  content: nullable(Type.String({ description: 'The extracted text. Lists leave it out' })),
  error_message: nullable(Type.String()),
  metadata: JsonObject,
  chunk_count: Type.Integer(),
  created_at: Timestamp,
  updated_at: nullable(Timestamp),
});
export type DocumentView = Static<typeof DocumentView>;

type DocumentRow = Omit<DocumentView, 'metadata'> & { readonly metadata: string };

const COLUMNS =
  'id, source, filename, content_type, size, status, error_message, metadata, chunk_count, created_at, updated_at';

function toView(row: DocumentRow): DocumentView {
  const { metadata, created_at, updated_at } = row;
  return { ...row, metadata: JSON.parse(metadata), created_at: isoTime(created_at), updated_at: isoTime(updated_at) };
}

/** In the order of their ids, and without their text. It checks nobody's rights. */
export async function viewDocuments(sql: Sql, ids: readonly number[]): Promise<DocumentView[]> {
  if (ids.length === 0) return [];
  const text = `SELECT ${COLUMNS}, NULL AS content FROM documents WHERE id IN (${placeholders(ids)}) ORDER BY id`;
  return (await sql.query<DocumentRow>(text, ids)).map(toView);
}

/** With its text. It checks nobody's rights. */
export async function viewDocument(sql: Sql, id: number): Promise<DocumentView> {
  const [row] = await sql.query<DocumentRow>(
    `SELECT ${COLUMNS}, content FROM documents LEFT JOIN document_texts ON document_id = id WHERE id = ?`,
    [id],
  );
  if (!row) throw httpErrors.notFound(`Document ${id}`);
  return toView(row);
}

/** A page of the user's own documents, or of those that others have shared with the user. */
export async function listDocuments(
  sql: Sql,
  user: User,
  { skip, limit, shared }: { skip: number; limit: number; shared: boolean },
): Promise<{ documents: DocumentView[]; total: number }> {
  const [id, rows] = shared ? ['document_id', 'shares WHERE user_id = ?'] : ['id', 'documents WHERE owner_id = ?'];
  const [[count], page] = await Promise.all([
    sql.query<{ total: number }>(`SELECT COUNT(*) AS total FROM ${rows}`, [user.id]),
    sql.query<{ id: number }>(`SELECT ${id} AS id FROM ${rows} ORDER BY ${id} LIMIT ? OFFSET ?`, [
      user.id,
      limit,
      skip,
    ]),
  ]);
  return {
    documents: await viewDocuments(
      sql,
      page.map((row) => row.id),
    ),
    total: count!.total,
  };
}

/** The owner of each of these documents that the user may read, by the document's id. */
export async function readableOwners(sql: Sql, user: User, ids: readonly number[]): Promise<Map<number, number>> {
  if (ids.length === 0) return new Map();
  const rows = await sql.query<{ id: number; owner_id: number }>(
    `SELECT id, owner_id FROM documents LEFT JOIN shares ON document_id = id AND user_id = ?
     WHERE id IN (${placeholders(ids)}) AND (owner_id = ? OR user_id IS NOT NULL)`,
    [user.id, ...ids, user.id],
  );
  return new Map(rows.map(({ id, owner_id }) => [id, owner_id]));
}

/** Returns the owner's id. Throws the same 404 for another's document as for none. */
export async function requireReadable(sql: Sql, user: User, id: number): Promise<number> {
  const ownerId = (await readableOwners(sql, user, [id])).get(id);
  if (ownerId === undefined) throw httpErrors.notFound(`Document ${id}`);
  return ownerId;
}

/** Throws a 404, or a 403 for a document that is only shared with the user. */
export async function requireOwned(sql: Sql, user: User, ids: readonly number[]): Promise<void> {
  const owners = await readableOwners(sql, user, ids);
  for (const id of ids) {
    if (!owners.has(id)) throw httpErrors.notFound(`Document ${id}`);
    if (owners.get(id) !== user.id) throw httpErrors.forbidden(`Only the owner of document ${id} may do this`);
  }
}
