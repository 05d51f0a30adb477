/** The routes that take files all the way, and wait until that is done. */
import { type Static, Type } from '@sinclair/typebox';
import { limits } from '../../../shared/limits.js';
import { httpErrors } from '../../http/errors.js';
import { fields, Id, optional } from '../../http/schemas.js';
import { validated } from '../../http/validation.js';
import { Query } from '../answers/fields.js';
import { ANSWER_FIELDS, answerQuestion, checkQuestion, QUESTION_OPTIONS } from '../answers/question.js';
import { Stopwatch } from '../answers/stopwatch.js';
import type { Rag } from '../context.js';
import { withFiles } from '../ingestion/form.js';
import { acceptFiles, type Order } from '../ingestion/intake.js';
import { CHUNKING_FIELDS, chunkingOf, DocumentProcessing, processingOf } from '../ingestion/options.js';
import { awaitJob, Problems, viewJob } from '../jobs/progress.js';
import { type Call, route } from '../route.js';
import { Extensions, Prefix } from '../sources/integrations.js';

const common = { tag: 'Ingestion', access: 'user', method: 'POST' } as const;

const Source = fields({
  integration_id: Type.String({ maxLength: 100 }),
  prefix: Prefix,
  recursive: optional(Type.Boolean({ description: 'True unless given' })),
  file_extensions: optional(Extensions),
});

const IngestionConfig = fields({
  ...CHUNKING_FIELDS,
  document_processing: optional(DocumentProcessing),
  cloud_storage_sources: optional(Type.Array(Source, { maxItems: limits.integrationsPerUser })),
  embedding_provider: optional(Type.String({ maxLength: 100 })),
  embedding_model: optional(Type.String({ maxLength: 200 })),
});
const PipelineConfig = fields({ ...IngestionConfig.properties, ...QUESTION_OPTIONS });

const file_paths = optional(
  Type.Array(Type.String({ minLength: 1, maxLength: 4096 }), {
    maxItems: limits.filesPerRequest,
    description: "Files or folders in the caller's ingest directory",
  }),
);
const IngestionForm = fields({ file_paths, config: optional(IngestionConfig) });
const PipelineForm = fields({ file_paths, query: Query, config: optional(PipelineConfig) });

const INGESTED_FIELDS = {
  message: Type.String(),
  job_id: Type.String(),
  document_ids: Type.Array(Id, { description: 'Those that can now be searched' }),
  chunk_count: Type.Integer(),
  problems: Problems,
};

export const orchestrationRoutes = [
  route({
    ...common,
    path: '/orchestrate/ingestion',
    summary: 'Extract, chunk and embed uploads, files on the server, or folders of buckets',
    body: fields({ ...IngestionConfig.properties, ...IngestionForm.properties }),
    multipart: withFiles(IngestionForm),
    reply: Type.Object({ ...INGESTED_FIELDS, processing_time_seconds: Type.Number() }),
    async handle(call) {
      const stopwatch = new Stopwatch();
      const { jobId } = await acceptFiles(call, IngestionForm, (form) => {
        const request = form ?? call.body;
        return orderOf(call.rag, request.file_paths, { ...call.body, ...request.config });
      });
      return { ...(await outcomeOf(call, jobId)), processing_time_seconds: stopwatch.seconds };
    },
  }),

  route({
    ...common,
    path: '/orchestrate/full-pipeline',
    summary: 'Ingest files, and answer a question from them',
    body: PipelineForm,
    multipart: withFiles(PipelineForm),
    reply: Type.Object({ ...INGESTED_FIELDS, ...ANSWER_FIELDS, total_processing_time_seconds: Type.Number() }),
    async handle(call) {
      const { rag, user, signal } = call;
      const stopwatch = new Stopwatch();
      const { jobId, order } = await acceptFiles(call, PipelineForm, (form) => {
        const { file_paths, query, config } = form ?? call.body;
        const options = validated(PipelineConfig, config ?? {}, 'config');
        checkQuestion(rag, options);
        return { ...orderOf(rag, file_paths, options), question: { ...options, query } };
      });
      const ingested = await outcomeOf(call, jobId);
      const { document_ids, problems } = ingested;
      if (document_ids.length === 0) {
        const cause = problems[0] ? `${problems[0].name}: ${problems[0].error}` : 'there are no files';
        throw httpErrors.badRequest(`Nothing could be ingested: ${cause}`);
      }
      const answer = await answerQuestion(rag, user, { ...order.question, document_ids }, signal);
      return { ...ingested, ...answer, total_processing_time_seconds: stopwatch.seconds };
    },
  }),
];

function orderOf(rag: Rag, paths: string[] | null | undefined, config: Static<typeof IngestionConfig>): Order {
  rag.models.requireEmbedder(config.embedding_provider, config.embedding_model);
  const processing = config.document_processing ? processingOf(rag, config.document_processing) : undefined;
  const chunking = chunkingOf(rag, config);
  const sources = config.cloud_storage_sources?.map(({ integration_id, prefix, recursive, file_extensions }) => ({
    integrationId: integration_id,
    target: { prefix, recursive: recursive ?? true, extensions: file_extensions ?? undefined, processing, chunking },
  }));
  return { kind: 'orchestration', processing, chunking, paths: paths ?? undefined, sources };
}

/** A bucket that cannot be listed is an error, unless something else was ingested. */
async function outcomeOf({ rag: { sql }, user, signal }: Call, jobId: string) {
  await awaitJob(sql, jobId, 'all', signal);
  const { problems, failed, error_message } = await viewJob(sql, jobId, user.id);
  const documents = await sql.query<{ id: number; chunk_count: number }>(
    `SELECT DISTINCT documents.id, chunk_count FROM tasks JOIN documents ON documents.id = document_id
     WHERE job_id = ? AND processed + unchanged > 0 ORDER BY documents.id`,
    [jobId],
  );
  if (error_message !== null && documents.length === 0) throw httpErrors.badGateway(error_message);
  return {
    message: `Ingested ${documents.length} document(s)${failed > 0 ? `; ${failed} failed` : ''}`,
    job_id: jobId,
    document_ids: documents.map(({ id }) => id),
    chunk_count: documents.reduce((sum, { chunk_count }) => sum + chunk_count, 0),
    problems,
  };
}
