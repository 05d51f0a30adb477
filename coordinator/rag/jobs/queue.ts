/**
 * Background work as rows. A job is what a user asked for, and its tasks are the pieces: one file, one listing.
 *
 * A task is claimed when its `due_at` has passed. Claiming, under SKIP LOCKED, moves `due_at` one lease ahead and adds
 * one to `claim`. The holder keeps moving `due_at` while it works; if it dies, the task simply falls due again. Every
 * effect of a task commits in one transaction with marking it done, and only if `claim` is still the holder's. So
 * work may be done twice, but takes effect once, whatever the clocks say: a coordinator that was paused past its
 * lease finds that it is too late.
 *
 * A job has no state of its own to keep true. Its progress is a sum over its tasks.
 */
import { randomBytes } from 'node:crypto';
import { insertRows, type Sql } from '../../local/index.js';

export type JobKind = 'upload' | 'chunk' | 'sync' | 'orchestration' | 'db_ingest';

export interface NewTask<Input> {
  readonly input: Input;
  /** What to call it in a list of problems. */
  readonly name: string;
  /** How many files or rows it stands for, if not one. */
  readonly items?: number;
  readonly documentId?: number;
  readonly integrationId?: string;
}

/** A few tasks go ahead of the long jobs that are waiting. A task that is `held` waits for `releaseTasks`. */
export type Urgency = 'normal' | 'held';

const FEW_TASKS = 20;
const HEAD_START_MS = 3_600_000;

export async function createJob(sql: Sql, kind: JobKind, ownerId: number): Promise<string> {
  const id = `${kind}_${randomBytes(12).toString('hex')}`;
  await sql.execute('INSERT INTO jobs (id, owner_id) VALUES (?, ?)', [id, ownerId]);
  return id;
}

export function addTasks<Input extends { readonly kind: string }>(
  sql: Sql,
  jobId: string,
  tasks: readonly NewTask<Input>[],
  urgency: Urgency = 'normal',
): Promise<void> {
  // A millisecond apart, so that a runner can go on from the last that it claimed.
  const firstDueMs = Date.now() - tasks.length - (tasks.length <= FEW_TASKS ? HEAD_START_MS : 0);
  return insertRows(
    sql,
    'tasks (job_id, integration_id, document_id, kind, name, input, pending, due_at)',
    tasks.map(({ input, name, items = 1, documentId = null, integrationId = null }, index) => [
      jobId,
      integrationId,
      documentId,
      input.kind,
      name,
      JSON.stringify(input),
      items,
      urgency === 'held' ? null : new Date(firstDueMs + index),
    ]),
  );
}

const HELD = 'job_id = ? AND is_done = FALSE AND due_at IS NULL';

export async function releaseTasks(sql: Sql, jobId: string): Promise<void> {
  await sql.execute(`UPDATE tasks SET due_at = NOW(6) WHERE ${HELD}`, [jobId]);
}

export async function dropHeldTasks(sql: Sql, jobId: string): Promise<void> {
  await sql.execute(`DELETE FROM tasks WHERE ${HELD}`, [jobId]);
}

/** Of the job's tasks, any that is not done. */
export const UNFINISHED = 'SELECT 1 FROM tasks WHERE job_id = jobs.id AND is_done = FALSE';

export async function dropOldJobs(sql: Sql, keepDays: number, limit: number): Promise<void> {
  const old = await sql.query<{ id: string }>(
    `SELECT id FROM jobs WHERE created_at < NOW(6) - INTERVAL ? DAY AND NOT EXISTS (${UNFINISHED}) LIMIT ?`,
    [keepDays, limit],
  );
  for (const { id } of old) await sql.execute('DELETE FROM jobs WHERE id = ?', [id]);
}
