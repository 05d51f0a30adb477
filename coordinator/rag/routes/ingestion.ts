import { Type } from '@sinclair/typebox';
import { httpErrors } from '../../http/errors.js';
import { fields, Id, optional } from '../../http/schemas.js';
import type { Sql } from '../../local/index.js';
import { DocumentIds } from '../answers/fields.js';
import type { Chunking } from '../chunking/split.js';
import type { Rag } from '../context.js';
import { requestChunking } from '../ingestion/documents.js';
import { withFiles } from '../ingestion/form.js';
import { acceptFiles } from '../ingestion/intake.js';
import { CHUNKING_FIELDS, chunkingOf, DocumentProcessing, processingOf } from '../ingestion/options.js';
import { startJob } from '../ingestion/quotas.js';
import type { ChunkInput } from '../ingestion/work.js';
import { JobView, viewJob } from '../jobs/progress.js';
import { addTasks } from '../jobs/queue.js';
import { route } from '../route.js';
import { DocumentView, requireOwned, viewDocuments } from '../store/documents.js';
import type { User } from '../store/users.js';

const common = { tag: 'Ingestion', access: 'user', method: 'POST' } as const;

const UploadForm = fields({
  document_processing: optional(DocumentProcessing),
  chunking_method: optional(Type.String({ description: 'Has no effect: chunking is a second call' })),
});

const Queued = Type.Object({
  message: Type.String(),
  queued_documents: Type.Array(Id),
  status: Type.String(),
  job_id: Type.String(),
});

export const ingestionRoutes = [
  route({
    ...common,
    path: '/documents/ingest',
    summary: 'Upload files. Their text is extracted in the background',
    multipart: withFiles(UploadForm),
    reply: Type.Object({ message: Type.String(), documents: Type.Array(DocumentView), job_id: Type.String() }),
    async handle(call) {
      const { jobId, documentIds } = await acceptFiles(call, UploadForm, (form) => ({
        kind: 'upload',
        processing: processingOf(call.rag, form?.document_processing ?? {}),
      }));
      const documents = await viewDocuments(call.rag.sql, documentIds);
      return { message: `Queued ${documentIds.length} file(s) for extraction`, documents, job_id: jobId };
    },
  }),

  route({
    ...common,
    path: '/chunk',
    summary: 'Chunk and embed documents in the background, replacing their chunks',
    body: fields({ document_ids: DocumentIds, ...CHUNKING_FIELDS }),
    reply: Queued,
    async handle({ rag, user, body }) {
      const wanted = new Set(body.document_ids);
      if (wanted.size === 0) throw httpErrors.invalid('document_ids is empty');
      return queueChunking(rag, user, chunkingOf(rag, body), async (sql) => {
        await requireOwned(sql, user, [...wanted]);
        return viewDocuments(sql, [...wanted]);
      });
    },
  }),

  route({
    ...common,
    path: '/chunk/all',
    summary: "Chunk and embed all the caller's documents that have not failed",
    body: fields(CHUNKING_FIELDS),
    reply: Queued,
    handle: async ({ rag, user, body }) =>
      queueChunking(rag, user, chunkingOf(rag, body), (sql) =>
        sql.query("SELECT id, filename FROM documents WHERE owner_id = ? AND status <> 'failed' ORDER BY id", [
          user.id,
        ]),
      ),
  }),

  route({
    ...common,
    method: 'GET',
    path: '/jobs/:job_id',
    summary: 'Show the progress of an upload, a sync or any other job, and which files failed',
    params: fields({ job_id: Type.String() }),
    reply: JobView,
    handle: ({ rag, user, params }) => viewJob(rag.sql, params.job_id, user.id),
  }),
];

async function queueChunking(
  rag: Rag,
  user: User,
  chunking: Chunking,
  choose: (sql: Sql) => Promise<{ id: number; filename: string }[]>,
) {
  const queued = await rag.sql.transaction(async (sql) => {
    const job_id = await startJob(rag, sql, 'chunk', user.id);
    const documents = await choose(sql);
    const ids = documents.map(({ id }) => id);
    await requestChunking(sql, ids, chunking);
    await addTasks<ChunkInput>(
      sql,
      job_id,
      documents.map(({ id, filename }) => ({
        name: filename,
        documentId: id,
        input: { kind: 'chunk', documentId: id },
      })),
    );
    return { job_id, queued_documents: ids };
  });
  rag.ingestion.runner.wake();
  return { ...queued, message: `Queued ${queued.queued_documents.length} document(s) for chunking`, status: 'success' };
}
