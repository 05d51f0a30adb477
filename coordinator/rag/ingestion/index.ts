/**
 * The way from files, buckets and tables to searchable chunks.
 *
 *     request ─► job ─► tasks ─► extraction ─► chunking ─► embedding ─► one transaction
 *                       (jobs/)  (workers/, in processes of their own)
 *
 * A request only writes rows: documents that are `pending`, and a task for each. Any coordinator then claims a task,
 * does the slow work outside a transaction, and commits the result together with the task's end. So a coordinator can
 * be killed at any moment, and another gets the same result.
 *
 * A failure is of one of three kinds. A `FileFailure` is the file's own fault, and final. An `HttpError` comes from a
 * service, after retries, or from a setting: the task ends, what was stored stays, and the next sync tries again.
 * Anything else, such as a missing leader, makes the task run again.
 */
import { systemRuntime, within } from '../../../shared/runtime/runtime.js';
import { HttpError } from '../../http/errors.js';
import type { Sql } from '../../local/index.js';
import type { Rag } from '../context.js';
import { FileFailure } from '../extraction/failure.js';
import { dropHeldTasks, dropOldJobs } from '../jobs/queue.js';
import { repeat } from '../jobs/repeat.js';
import { Runner } from '../jobs/runner.js';
import { type Outcome, shortened, type Task } from '../jobs/task.js';
import { Buckets } from '../sources/integrations.js';
import { runObject, runRemoval, runScan, startScheduledSyncs } from '../sources/sync.js';
import { WorkerPool } from '../workers/pool.js';
import { runRows, runTable } from './from-sql.js';
import { RequestQuota } from './quotas.js';
import { ingestText, runChunking } from './text.js';
import { Uploads } from './uploads.js';
import type { UploadInput, Work } from './work.js';

const SCHEDULE_MS = 1000;
const HOUSEKEEPING_MS = 60_000;
/** A coordinator that cannot reach the data nodes must still be able to stop. */
const HAND_BACK_MS = 2000;
const KEEP_JOBS_DAYS = 7;
const JOBS_DROPPED_AT_ONCE = 200;

export class Ingestion {
  readonly workers: WorkerPool;
  readonly uploads: Uploads;
  readonly buckets: Buckets;
  readonly requests: RequestQuota;
  readonly runner: Runner<Work>;
  private readonly stopTimers: readonly (() => void)[];

  /** Starts to look for work. */
  constructor(services: Omit<Rag, 'ingestion'>) {
    const rag = { ...services, ingestion: this };
    const settings = rag.settings.ingestion;
    this.workers = new WorkerPool(settings.workers);
    this.uploads = new Uploads(rag);
    this.buckets = new Buckets(rag);
    this.requests = new RequestQuota(settings.quotas.requestsPerMinute);
    this.runner = new Runner<Work>(
      rag.sql,
      {
        run: (task) => HANDLERS[task.input.kind](rag, task as never),
        causeOf: (error) => (error instanceof FileFailure || error instanceof HttpError ? error.message : undefined),
        giveUp: (sql, task, cause) => this.giveUp(sql, task, cause),
      },
      settings,
      rag.logger,
    );
    const note = (error: unknown) => rag.logger.debug({ cause: String(error) }, 'periodic work has failed');
    this.stopTimers = [
      repeat(SCHEDULE_MS, () => startScheduledSyncs(rag), note),
      repeat(HOUSEKEEPING_MS, () => this.uploads.sweep(), note),
      repeat(HOUSEKEEPING_MS, () => dropOldJobs(rag.sql, KEEP_JOBS_DAYS, JOBS_DROPPED_AT_ONCE), note),
    ];
  }

  async close(): Promise<void> {
    for (const stop of this.stopTimers) stop();
    await within(systemRuntime, HAND_BACK_MS, this.runner.close());
    this.workers.close();
  }

  /** A document that has text keeps it. */
  private async giveUp(sql: Sql, task: Task<Work>, cause: string): Promise<Outcome> {
    const { input } = task;
    if (input.kind === 'rows')
      return { problems: input.rows.map(({ name }) => ({ name, status: 'failed', error: cause })) };
    if (input.kind === 'table') await dropHeldTasks(sql, task.jobId);
    if (input.kind === 'upload') await this.uploads.dropBytes(sql, input.uploadId);
    if ('documentId' in input) {
      await sql.execute(
        "UPDATE documents SET status = IF(status = 'pending', 'failed', status), error_message = ? WHERE id = ?",
        [shortened(cause), input.documentId],
      );
    }
    return task.problem('failed', cause);
  }
}

const HANDLERS: { [Input in Work as Input['kind']]: (rag: Rag, task: Task<Input>) => Promise<void> } = {
  scan: runScan,
  object: runObject,
  removal: (_, task) => runRemoval(task),
  upload: runUpload,
  chunk: runChunking,
  table: runTable,
  rows: runRows,
};

async function runUpload(rag: Rag, task: Task<UploadInput>): Promise<void> {
  const { uploads } = rag.ingestion;
  const { uploadId, filename } = task.input;
  const file = { bytes: await uploads.read(uploadId), name: filename };
  await ingestText(rag, task, file, (sql) => uploads.dropBytes(sql, uploadId));
}
