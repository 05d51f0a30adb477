/**
 * Smart Sync. A scan lists a bucket to its end, compares each ETag with the one that was last read, and then, in one
 * transaction, makes a task for each object to read and each document to remove. A listing that fails or stops short
 * therefore changes nothing. An ETag is recorded only together with the text that it stands for.
 *
 * The jobs of one integration run one after another: a scan waits until all earlier work on that bucket is done. So no
 * two tasks ever race for an object, and an old download cannot overwrite a newer one.
 */
import { posix } from 'node:path';
import { limits } from '../../../shared/limits.js';
import { httpErrors } from '../../http/errors.js';
import { insertRows, type Sql } from '../../local/index.js';
import type { Chunking } from '../chunking/split.js';
import type { Rag } from '../context.js';
import { hasExtension, SUPPORTED_EXTENSIONS } from '../extraction/file-types.js';
import { createDocuments, isChunked, requestChunking } from '../ingestion/documents.js';
import { chunkingOf, PLAIN_TEXT, type Processing, processingOf } from '../ingestion/options.js';
import { allowanceOf, mayStartJob, startJob } from '../ingestion/quotas.js';
import { ingestText } from '../ingestion/text.js';
import type { ObjectInput, RemovalInput, ScanInput, Work } from '../ingestion/work.js';
import { addTasks, type NewTask } from '../jobs/queue.js';
import { NotYet } from '../jobs/runner.js';
import type { Outcome, Task } from '../jobs/task.js';
import type { ListedObject, Scope } from './bucket.js';
import { compare, type KnownObject } from './comparison.js';
import { type Integration, nextSyncOf, requireActive, requireIntegration, selectIntegrations } from './integrations.js';

const MiB = 2 ** 20;
const SCHEDULED_AT_ONCE = 20;

/** Call it in a transaction that has locked the integration, which keeps the ids of its scans in order. */
export function scanTask(
  { id, owner_id, name }: Integration,
  request: Pick<ScanInput, 'target' | 'retriesFailed'>,
): NewTask<Work> {
  return {
    name,
    items: 0,
    integrationId: id,
    input: { kind: 'scan', integrationId: id, ownerId: owner_id, ...request },
  };
}

/** Returns the job's id. A sync that has not yet begun to list serves this request too. */
export async function requestSync(
  rag: Rag,
  sql: Sql,
  integration: Integration,
  retriesFailed: boolean,
): Promise<string> {
  const { id, owner_id, last_job_id } = requireActive(integration);
  const waiting = await sql.query(
    "SELECT 1 FROM tasks WHERE job_id = ? AND is_done = FALSE AND kind = 'scan' AND attempts = 0",
    [last_job_id],
  );
  if (waiting.length > 0 && !retriesFailed) return last_job_id!;
  const jobId = await startJob(rag, sql, 'sync', owner_id);
  await addTasks(sql, jobId, [scanTask(integration, { retriesFailed })]);
  await sql.execute('UPDATE integrations SET last_job_id = ? WHERE id = ?', [jobId, id]);
  return jobId;
}

/** An integration that is still busy, or whose owner has too many jobs, misses its turn. */
export function startScheduledSyncs(rag: Rag): Promise<void> {
  return rag.sql.transaction(async (sql) => {
    const due = 'next_sync_at <= NOW(6) ORDER BY next_sync_at LIMIT ? FOR UPDATE SKIP LOCKED';
    for (const integration of await selectIntegrations(sql, due, [SCHEDULED_AT_ONCE])) {
      const { id, owner_id } = integration;
      await sql.execute('UPDATE integrations SET next_sync_at = ? WHERE id = ?', [nextSyncOf(integration), id]);
      const busy = await sql.query('SELECT 1 FROM tasks WHERE integration_id = ? AND is_done = FALSE LIMIT 1', [id]);
      if (busy.length === 0 && (await mayStartJob(rag, sql, owner_id))) await requestSync(rag, sql, integration, false);
    }
  });
}

export async function runScan(rag: Rag, task: Task<ScanInput>): Promise<void> {
  const { integrationId, ownerId, target } = task.input;
  const earlier = await rag.sql.query(
    "SELECT 1 FROM tasks WHERE integration_id = ? AND is_done = FALSE AND (kind <> 'scan' OR id < ?) LIMIT 1",
    [integrationId, task.id],
  );
  if (earlier.length > 0) throw new NotYet();

  const integration = requireActive(await requireIntegration(rag.sql, integrationId, ownerId));
  const scope = target ?? { prefix: integration.settings.sync_prefix ?? '', recursive: true };
  const listed = new Map<string, ListedObject>();
  for await (const page of (await rag.ingestion.buckets.of(integration)).list(scope, task.signal)) {
    for (const object of page) listed.set(object.key, object);
    if (listed.size > limits.objectsPerListing) {
      throw httpErrors.badRequest(`There are more than ${limits.objectsPerListing} objects; give a longer prefix`);
    }
  }
  await task.finish(async (sql) => {
    const now = requireActive(await requireIntegration(sql, integrationId, ownerId, 'lock'));
    if (now.revision !== integration.revision) throw new NotYet();
    await sql.execute('UPDATE integrations SET last_sync_at = NOW(6) WHERE id = ?', [integrationId]);
    return planWork(rag, sql, task, integration, scope, listed);
  });
}

async function planWork(
  rag: Rag,
  sql: Sql,
  { jobId, input: { target, retriesFailed } }: Task<ScanInput>,
  integration: Integration,
  scope: Scope,
  listed: ReadonlyMap<string, ListedObject>,
): Promise<Outcome> {
  const { id: integrationId, owner_id: ownerId, settings } = integration;
  const { allowedExtensions, quotas } = rag.settings.ingestion;
  const extensions =
    [target?.extensions, settings.file_extensions].find((list) => list?.length) ?? SUPPORTED_EXTENSIONS;
  const usual = settings.document_processing ? processingOf(rag, settings.document_processing) : undefined;
  const processing = (known?: KnownObject): Processing =>
    target?.processing ?? usual ?? (known ? JSON.parse(known.processing) : PLAIN_TEXT);

  const { downloads, unchanged, vanished, skipped } = await compare(listed, await knownObjects(sql, integrationId), {
    ...scope,
    isWanted: (key) => hasExtension(key, extensions) && hasExtension(key, allowedExtensions ?? extensions),
    isOutdated: (known) =>
      (retriesFailed && known.status === 'failed') ||
      (target?.processing !== undefined && JSON.stringify(target.processing) !== known.processing),
    maxBytes: maxBytesOf(rag, integration),
    maxDownloads: quotas.filesPerSync,
    allowance: await allowanceOf(rag, sql, ownerId),
  });

  const chunking = target?.chunking ?? (settings.chunking ? chunkingOf(rag, settings.chunking) : undefined);
  const added = downloads.flatMap(({ object, known }) => (known ? [] : object));
  const addedIds = await addDocuments(sql, integration, added, processing(), chunking);
  // A request for a folder sets the chunking of all in it. The integration's is for documents that have none.
  const rechunked = new Set(
    [...unchanged, ...downloads.flatMap(({ known }) => known ?? [])].filter(
      (known) => chunking && (target || known.chunking === null),
    ),
  );
  if (chunking)
    await requestChunking(
      sql,
      [...rechunked].map(({ document_id }) => document_id),
      chunking,
    );
  const toChunk = unchanged.filter(
    (known) => target || (known.status === 'completed' && (rechunked.has(known) || !isChunked(rag, known))),
  );

  const about = (documentId: number, name: string, input: Work) => ({ name, documentId, integrationId, input });
  await addTasks(sql, jobId, [
    ...vanished.map(({ document_id: documentId, object_key }) =>
      about(documentId, object_key, { kind: 'removal', documentId }),
    ),
    ...downloads.map(({ object, known }) => {
      const documentId = known?.document_id ?? addedIds.get(object)!;
      const input = { documentId, integrationId, ownerId, object, processing: processing(known) };
      return about(documentId, object.key, { kind: 'object', ...input });
    }),
    ...toChunk.map(({ document_id: documentId, object_key }) =>
      about(documentId, object_key, { kind: 'chunk', documentId }),
    ),
  ]);
  return { unchanged: unchanged.length - toChunk.length, problems: skipped };
}

function knownObjects(sql: Sql, integrationId: string): Promise<KnownObject[]> {
  return sql.query<KnownObject>(
    `SELECT document_id, object_key, content_hash, processing, status, size, chunking, chunked_as
     FROM synced_objects JOIN documents ON documents.id = document_id WHERE integration_id = ?`,
    [integrationId],
  );
}

async function addDocuments(
  sql: Sql,
  { id, owner_id, provider_type, bucket }: Integration,
  objects: readonly ListedObject[],
  processing: Processing,
  chunking: Chunking | undefined,
): Promise<Map<ListedObject, number>> {
  const ids = await createDocuments(
    sql,
    owner_id,
    objects.map(({ key, size }) => ({
      source: `${provider_type === 'gcs' ? 'gs' : 's3'}://${bucket}/${key}`,
      filename: posix.basename(key),
      size,
      chunking,
    })),
  );
  await insertRows(
    sql,
    'synced_objects (document_id, integration_id, object_key, processing)',
    objects.map(({ key }, index) => [ids[index]!, id, key, JSON.stringify(processing)]),
  );
  return new Map(objects.map((object, index) => [object, ids[index]!]));
}

function maxBytesOf(rag: Rag, { settings }: Integration): number {
  return Math.min(rag.settings.ingestion.maxFileBytes, (settings.max_file_size_mb ?? Infinity) * MiB);
}

export async function runObject(rag: Rag, task: Task<ObjectInput>): Promise<void> {
  const { integrationId, ownerId, documentId, object, processing } = task.input;
  const integration = requireActive(await requireIntegration(rag.sql, integrationId, ownerId));
  const bucket = await rag.ingestion.buckets.of(integration);
  const { bytes, etag } = await bucket.download(object, maxBytesOf(rag, integration), task.signal);
  await ingestText(
    rag,
    task,
    { bytes, name: object.key, metadata: { integration_id: integrationId, object_key: object.key } },
    (sql) =>
      sql.execute('UPDATE synced_objects SET content_hash = ?, processing = ? WHERE document_id = ?', [
        etag ?? null,
        JSON.stringify(processing),
        documentId,
      ]),
  );
}

export function runRemoval(task: Task<RemovalInput>): Promise<void> {
  return task.finish(async (sql) => {
    const { affectedRows } = await sql.execute('DELETE FROM documents WHERE id = ?', [task.input.documentId]);
    return { removed: affectedRows };
  });
}
