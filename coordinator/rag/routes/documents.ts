import { Type } from '@sinclair/typebox';
import { limits } from '../../../shared/limits.js';
import { fields, Id } from '../../http/schemas.js';
import type { Sql } from '../../local/index.js';
import { DocumentIds } from '../answers/fields.js';
import { type Route, route } from '../route.js';
import { ChunkView, listChunks } from '../store/chunk-listing.js';
import { deleteDocuments } from '../store/deletion.js';
import { DocumentView, listDocuments, requireOwned, requireReadable, viewDocument } from '../store/documents.js';
import { shareDocument, sharedWith, unshareDocument } from '../store/shares.js';
import { findUser, usersByEmail } from '../store/users.js';
import { Email } from './users.js';

const common = { tag: 'Documents', access: 'user' } as const;
const params = fields({ document_id: Id });
const Emails = Type.Array(Type.String());

export const documentRoutes = [
  route({
    ...common,
    method: 'GET',
    path: '/documents',
    summary: "List the caller's documents",
    query: fields({
      skip: Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER, default: 0 }),
      limit: Type.Integer({ minimum: 1, maximum: limits.documentsPerRequest, default: 100 }),
      shared: Type.Boolean({ default: false, description: 'List what others have shared with the caller instead' }),
    }),
    reply: Type.Object({
      documents: Type.Array(DocumentView),
      total_count: Type.Integer(),
      page: Type.Integer({ description: 'From 1' }),
      pages: Type.Integer(),
    }),
    async handle({ rag, user, query }) {
      const { documents, total } = await listDocuments(rag.sql, user, query);
      const { skip, limit } = query;
      return { documents, total_count: total, page: Math.floor(skip / limit) + 1, pages: Math.ceil(total / limit) };
    },
  }),

  route({
    ...common,
    method: 'GET',
    path: '/documents/:document_id',
    summary: 'Get a document, with its text',
    params,
    reply: DocumentView,
    async handle({ rag, user, params: { document_id } }) {
      await requireReadable(rag.sql, user, document_id);
      return viewDocument(rag.sql, document_id);
    },
  }),

  route({
    ...common,
    method: 'DELETE',
    path: '/documents',
    summary: "Delete those of these documents that are the caller's, with their chunks",
    body: fields({ document_ids: DocumentIds }),
    reply: Type.Object({ deleted_count: Type.Integer(), status: Type.String() }),
    handle: async ({ rag, user, body }) => ({
      deleted_count: await deleteDocuments(rag, user.id, body.document_ids),
      status: 'success',
    }),
  }),

  sharingRoute('POST', 'Let other users read and search a document', shareDocument),
  sharingRoute('DELETE', 'Stop sharing a document with these users', unshareDocument),

  route({
    ...common,
    method: 'GET',
    path: '/documents/:document_id/access',
    summary: 'Say who may read a document',
    params,
    reply: Type.Object({ document_id: Id, owner: Type.String(), shared_with: Emails }),
    async handle({ rag: { sql }, user, params: { document_id } }) {
      const owner = await findUser(sql, await requireReadable(sql, user, document_id));
      return { document_id, owner: owner!.email, shared_with: await sharedWith(sql, document_id) };
    },
  }),

  route({
    ...common,
    method: 'POST',
    path: '/chunks/filter',
    summary: 'List the chunks of those of these documents that the caller may read',
    body: fields({ document_ids: DocumentIds }),
    reply: Type.Array(ChunkView),
    streams: 'items',
    handle: async ({ rag, user, body }) => listChunks(rag.engine, user, body.document_ids),
  }),
];

function sharingRoute(
  method: Route['method'],
  summary: string,
  change: (sql: Sql, documentId: number, userIds: readonly number[]) => Promise<void>,
): Route {
  return route({
    ...common,
    method,
    path: '/documents/:document_id/share',
    summary,
    params,
    body: fields({ user_emails: Type.Array(Email, { minItems: 1, maxItems: limits.sharesPerDocument }) }),
    reply: Type.Object({ document_id: Id, shared_with: Emails, status: Type.String() }),
    handle: ({ rag, user, params: { document_id }, body }) =>
      rag.sql.transaction(async (sql) => {
        await requireOwned(sql, user, [document_id]);
        const userIds = (await usersByEmail(sql, body.user_emails)).map(({ id }) => id);
        await change(sql, document_id, userIds);
        return { document_id, shared_with: await sharedWith(sql, document_id), status: 'success' };
      }),
  });
}
