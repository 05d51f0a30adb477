/** The folder of the server from which a user may ingest by `file_paths`. */
import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { Type } from '@sinclair/typebox';
import { limits } from '../../../shared/limits.js';
import { httpErrors } from '../../http/errors.js';
import { fields, nullable, Timestamp } from '../../http/schemas.js';
import type { Sql } from '../../local/index.js';
import { route } from '../route.js';
import { canonicalEmail } from '../security/email.js';
import { isoTime } from '../store/tables.js';
import { isAdmin } from '../store/users.js';
import { Email } from './users.js';

const common = {
  path: '/users/ingest-directory',
  tag: 'Users',
  reply: Type.Object({
    email: Type.String(),
    ingest_directory: nullable(Type.String()),
    created_at: Type.Optional(Timestamp),
    updated_at: Type.Optional(Timestamp),
    message: Type.Optional(Type.String()),
  }),
};

export const ingestDirectoryRoutes = [
  route({
    ...common,
    method: 'GET',
    summary: "Show a user's ingest directory",
    access: 'user',
    query: fields({ email: Type.Optional(Email) }),
    async handle({ rag, user, query }) {
      const email = canonicalEmail(query.email ?? user.email);
      if (email !== user.email && !isAdmin(user))
        throw httpErrors.forbidden("Only an admin may see another user's directory");
      return describe(rag.sql, email);
    },
  }),

  route({
    ...common,
    method: 'POST',
    summary: "Set a user's ingest directory",
    access: 'admin',
    body: fields({ email: Email, directory: Type.String({ minLength: 1, maxLength: limits.pathChars }) }),
    async handle({ rag, body }) {
      const email = canonicalEmail(body.email);
      const directory = resolve(body.directory);
      const found = await stat(directory).catch(() => undefined);
      if (!found?.isDirectory()) throw httpErrors.badRequest(`${directory} is not a directory of the server`);
      await rag.sql.execute(
        `UPDATE users SET ingest_directory = ?, directory_created_at = IFNULL(directory_created_at, NOW(6)),
         directory_updated_at = NOW(6) WHERE email = ?`,
        [directory, email],
      );
      return { ...(await describe(rag.sql, email)), message: 'Ingest directory set' };
    },
  }),

  route({
    ...common,
    method: 'DELETE',
    summary: "Unset a user's ingest directory",
    access: 'admin',
    body: fields({ email: Email }),
    async handle({ rag, body }) {
      const email = canonicalEmail(body.email);
      await rag.sql.execute(
        'UPDATE users SET ingest_directory = NULL, directory_created_at = NULL, directory_updated_at = NULL WHERE email = ?',
        [email],
      );
      return describe(rag.sql, email);
    },
  }),
];

async function describe(sql: Sql, email: string) {
  const [row] = await sql.query<{ ingest_directory: string | null; created: string; updated: string }>(
    'SELECT ingest_directory, directory_created_at AS created, directory_updated_at AS updated FROM users WHERE email = ?',
    [email],
  );
  if (!row) throw httpErrors.notFound(`User ${email}`);
  const { ingest_directory, created, updated } = row;
  if (ingest_directory === null) return { email, ingest_directory, message: 'No ingest directory is set' };
  return { email, ingest_directory, created_at: isoTime(created), updated_at: isoTime(updated) };
}
