/** Deleting a document's row takes its text, shares, chunks and vectors with it, in the same transaction. */
import { placeholders } from '../../local/index.js';
import type { Rag } from '../context.js';

const DOCUMENTS_PER_STEP = 100;

/** Returns how many of them the owner had. */
export async function deleteDocuments(
  { sql, ingestion }: Rag,
  ownerId: number,
  ids: readonly number[],
): Promise<number> {
  if (ids.length === 0) return 0;
  const text = `DELETE FROM documents WHERE owner_id = ? AND id IN (${placeholders(ids)})`;
  const { affectedRows } = await sql.execute(text, [ownerId, ...ids]);
  await ingestion.uploads.sweep();
  return affectedRows;
}

/** In steps, the user last: if it is cut short, it can be repeated. */
export async function deleteUser(rag: Rag, userId: number): Promise<void> {
  for (;;) {
    const ids = await rag.sql.transaction(async (sql) => {
      // A new document needs a shared lock on its owner, so none can come between the last look and the delete.
      await sql.query('SELECT id FROM users WHERE id = ? FOR UPDATE', [userId]);
      const rows = await sql.query<{ id: number }>('SELECT id FROM documents WHERE owner_id = ? LIMIT ?', [
        userId,
        DOCUMENTS_PER_STEP,
      ]);
      if (rows.length === 0) await sql.execute('DELETE FROM users WHERE id = ?', [userId]);
      return rows.map(({ id }) => id);
    });
    if (ids.length === 0) return;
    await deleteDocuments(rag, userId, ids);
  }
}
