/** How far a job has come. */
import { setTimeout as sleep } from 'node:timers/promises';
import { type Static, Type } from '@sinclair/typebox';
import { httpErrors } from '../../http/errors.js';
import { Id, nullable, oneOf, Timestamp } from '../../http/schemas.js';
import type { Sql } from '../../local/index.js';
import { isoTime } from '../store/tables.js';
import type { Problem } from './task.js';

const PROBLEMS_SHOWN = 1000;
const FIRST_POLL_MS = 10;
const LAST_POLL_MS = 500;

const count = (description: string) => Type.Integer({ description });

export const Problems = Type.Array(
  Type.Object({
    name: Type.String(),
    status: oneOf(['failed', 'skipped']),
    error: Type.String(),
    document_id: Type.Optional(Id),
  }),
  { description: `The first ${PROBLEMS_SHOWN} files or rows that were not ingested, with the cause` },
);

export const JobView = Type.Object({
  job_id: Type.String(),
  status: oneOf(['processing', 'completed', 'failed'], {
    description: '`failed` if a source could not be read at all',
  }),
  error_message: nullable(Type.String()),
  pending: count('Files or rows still to do'),
  processed: count('Ingested or chunked'),
  unchanged: count('Up to date already'),
  removed: count('Gone from their bucket'),
  skipped: count('Left out by a limit or a quota'),
  failed: count('Failed, each on its own'),
  problems: Problems,
  created_at: Timestamp,
  completion_time: nullable(Timestamp),
});

export type JobView = Static<typeof JobView>;

/** The tasks that read a source and make the others. They stand for no file themselves. */
const IS_SOURCE = "kind IN ('scan', 'table')";

type Sums = Record<'pending' | 'processed' | 'unchanged' | 'removed' | 'skipped' | 'failed', string | null> & {
  readonly is_done: number | null;
  readonly finished_at: string | null;
};

/** Undefined if there is no such job of this user's. */
export async function findJob(sql: Sql, id: string, ownerId: number): Promise<JobView | undefined> {
  const [job] = await sql.query<{ created_at: string }>('SELECT created_at FROM jobs WHERE id = ? AND owner_id = ?', [
    id,
    ownerId,
  ]);
  if (!job) return undefined;
  const [sums] = await sql.query<Sums>(
    `SELECT SUM(pending) pending, SUM(processed) processed, SUM(unchanged) unchanged, SUM(removed) removed,
       SUM(skipped) skipped, SUM(IF(${IS_SOURCE}, 0, failed)) failed, MIN(is_done) is_done, MAX(finished_at) finished_at
     FROM tasks WHERE job_id = ?`,
    [id],
  );
  const reports = await sql.query<{ problems: string; is_fatal: number }>(
    `SELECT problems, ${IS_SOURCE} AND failed > 0 is_fatal FROM tasks
     WHERE job_id = ? AND problems IS NOT NULL ORDER BY is_fatal DESC, id LIMIT ${PROBLEMS_SHOWN}`,
    [id],
  );
  const problems = reports.flatMap((report): Problem[] => JSON.parse(report.problems)).slice(0, PROBLEMS_SHOWN);
  const error = reports[0]?.is_fatal ? problems[0]!.error : null;
  const isDone = sums!.is_done !== 0;
  return {
    job_id: id,
    status: isDone ? (error === null ? 'completed' : 'failed') : 'processing',
    error_message: error,
    pending: Number(sums!.pending),
    processed: Number(sums!.processed),
    unchanged: Number(sums!.unchanged),
    removed: Number(sums!.removed),
    skipped: Number(sums!.skipped),
    failed: Number(sums!.failed),
    problems,
    created_at: isoTime(job.created_at),
    completion_time: isDone ? `${isoTime(sums!.finished_at ?? job.created_at)}Z` : null,
  };
}

export async function viewJob(sql: Sql, id: string, ownerId: number): Promise<JobView> {
  const job = await findJob(sql, id, ownerId);
  if (!job) throw httpErrors.notFound('Job');
  return job;
}

/** Waits for the whole job, or only until its sources have been read. The job goes on if the wait ends early. */
export async function awaitJob(
  sql: Sql,
  id: string,
  part: 'all' | 'sources',
  signal: AbortSignal,
  timeoutMs = Infinity,
): Promise<void> {
  const deadline = performance.now() + timeoutMs;
  const unfinished = `SELECT 1 FROM tasks WHERE job_id = ? AND is_done = FALSE ${part === 'all' ? '' : `AND ${IS_SOURCE}`} LIMIT 1`;
  for (let pollMs = FIRST_POLL_MS; performance.now() < deadline; pollMs = Math.min(pollMs * 1.25, LAST_POLL_MS)) {
    if ((await sql.query(unfinished, [id])).length === 0) return;
    await sleep(pollMs, undefined, { signal });
  }
}
