/**
 * SQL for code that runs inside a coordinator.
 *
 * A `LocalSession` is a client's session without the socket: the same statements, plans, privileges and errors. Values
 * are bound as parameters, never spliced into the text.
 *
 *     const pool = new SessionPool(engine, { database: 'shop', size: 8 });
 *     const [item] = await pool.query<{ name: string }>('SELECT name FROM item WHERE id = ?', [7]);
 *     await pool.transaction((sql) => sql.execute('DELETE FROM item WHERE id = ?', [7]));
 *
 * A pool acts as the server itself, with every privilege, whatever becomes of root. SQL that a user wrote belongs in a
 * session of its own, opened for a role or an account.
 */
export { batchesOf, insertRows } from './batches.js';
export { SessionPool } from './pool.js';
export { type Batch, LocalSession, openLocalSession, type Sql } from './session.js';
export { type Parameter, placeholders } from './values.js';
