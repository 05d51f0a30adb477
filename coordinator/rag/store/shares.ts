/**
 * Who may read a document: its owner, and those in `shares`.
 *
 * Each chunk and vector carries the same ids as a list, `readers`, so that a search checks access on the row that it is
 * looking at, at a cost that does not grow with how much is shared. Whoever changes shares or chunks first locks the
 * document's row, which keeps the lists true.
 */
import { limits } from '../../../shared/limits.js';
import { httpErrors } from '../../http/errors.js';
import { placeholders, type Sql } from '../../local/index.js';
import { spaceOfDocument, vectorTable } from './vector-spaces.js';

/** A condition on a chunk or a vector. Its parameter is a user's id. */
export const READABLE = 'FIND_IN_SET(?, readers) > 0';

/** The value for the column `readers`. */
export async function readersOf(sql: Sql, documentId: number, ownerId: number): Promise<string> {
  const shares = await sql.query<{ user_id: number }>('SELECT user_id FROM shares WHERE document_id = ?', [documentId]);
  if (shares.length > limits.sharesPerDocument) {
    throw httpErrors.badRequest(`A document can be shared with at most ${limits.sharesPerDocument} users`);
  }
  return [ownerId, ...shares.map(({ user_id }) => user_id)].join(',');
}

/** Call it in a transaction. */
export async function shareDocument(sql: Sql, documentId: number, userIds: readonly number[]): Promise<void> {
  const ownerId = await lockDocument(sql, documentId);
  const others = userIds.filter((id) => id !== ownerId);
  if (others.length === 0) return;
  await sql.execute(
    `INSERT IGNORE INTO shares VALUES ${others.map(() => '(?, ?)').join(', ')}`,
    others.flatMap((id) => [documentId, id]),
  );
  await updateReaders(sql, documentId, ownerId);
}

/** Call it in a transaction, with one user or more. */
export async function unshareDocument(sql: Sql, documentId: number, userIds: readonly number[]): Promise<void> {
  const ownerId = await lockDocument(sql, documentId);
  await sql.execute(`DELETE FROM shares WHERE document_id = ? AND user_id IN (${placeholders(userIds)})`, [
    documentId,
    ...userIds,
  ]);
  await updateReaders(sql, documentId, ownerId);
}

/** Their addresses, in order. */
export async function sharedWith(sql: Sql, documentId: number): Promise<string[]> {
  const rows = await sql.query<{ email: string }>(
    'SELECT email FROM shares JOIN users ON users.id = user_id WHERE document_id = ? ORDER BY email',
    [documentId],
  );
  return rows.map(({ email }) => email);
}

/** Returns the owner's id. */
async function lockDocument(sql: Sql, id: number): Promise<number> {
  const [row] = await sql.query<{ owner_id: number }>('SELECT owner_id FROM documents WHERE id = ? FOR UPDATE', [id]);
  if (!row) throw httpErrors.notFound(`Document ${id}`);
  return row.owner_id;
}

async function updateReaders(sql: Sql, documentId: number, ownerId: number): Promise<void> {
  const readers = await readersOf(sql, documentId, ownerId);
  const spaceId = await spaceOfDocument(sql, documentId);
  if (spaceId === undefined) return;
  for (const table of ['chunks', vectorTable(spaceId)]) {
    await sql.execute(`UPDATE ${table} SET readers = ? WHERE document_id = ?`, [readers, documentId]);
  }
}
