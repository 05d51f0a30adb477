/** What one user may store and run. A quota that is not set costs nothing. */
import { httpErrors } from '../../http/errors.js';
import type { Sql } from '../../local/index.js';
import type { Rag } from '../context.js';
import { createJob, type JobKind, UNFINISHED } from '../jobs/queue.js';

const RETRY_SECONDS = 5;
const MINUTE_MS = 60_000;

/** The room that a user has left. */
export class Allowance {
  constructor(
    private documents: number,
    private bytes: number,
  ) {}

  /** Takes both or neither, and in that case returns the reason. Negative amounts give room back. */
  take(documents: number, bytes: number): string | undefined {
    if (documents > 0 && documents > this.documents) return 'The quota QUOTA_MAX_DOCUMENTS is used up';
    if (bytes > 0 && bytes > this.bytes) return 'The quota QUOTA_MAX_STORAGE_MB is used up';
    this.documents -= documents;
    this.bytes -= bytes;
    return undefined;
  }

  require(documents: number, bytes: number): void {
    const refusal = this.take(documents, bytes);
    if (refusal !== undefined) throw httpErrors.forbidden(refusal);
  }
}

/** In a transaction it stays true until the end, on every coordinator. */
export async function allowanceOf({ settings }: Rag, sql: Sql, ownerId: number): Promise<Allowance> {
  const { documents, storageBytes } = settings.ingestion.quotas;
  if (Math.min(documents, storageBytes) === Infinity) return new Allowance(documents, storageBytes);
  await lockUser(sql, ownerId);
  const [used] = await sql.query<{ documents: number; bytes: string | null }>(
    'SELECT COUNT(*) documents, SUM(size) bytes FROM documents WHERE owner_id = ?',
    [ownerId],
  );
  return new Allowance(documents - used!.documents, storageBytes - Number(used!.bytes));
}

export async function mayStartJob({ settings }: Rag, sql: Sql, ownerId: number): Promise<boolean> {
  const { runningJobs } = settings.ingestion.quotas;
  if (runningJobs === Infinity) return true;
  await lockUser(sql, ownerId);
  const running = await sql.query(`SELECT 1 FROM jobs WHERE owner_id = ? AND EXISTS (${UNFINISHED})`, [ownerId]);
  return running.length < runningJobs;
}

/** Call it in the transaction that adds the job's first tasks. Throws a 429. */
export async function startJob(rag: Rag, sql: Sql, kind: JobKind, ownerId: number): Promise<string> {
  if (await mayStartJob(rag, sql, ownerId)) return createJob(sql, kind, ownerId);
  throw httpErrors.tooManyRequests('As many jobs are running as QUOTA_MAX_CONCURRENT_TASKS allows', RETRY_SECONDS);
}

function lockUser(sql: Sql, id: number): Promise<unknown> {
  return sql.query('SELECT 1 FROM users WHERE id = ? FOR UPDATE', [id]);
}

/** Counts each user's requests to this coordinator, a minute at a time. */
export class RequestQuota {
  private readonly counts = new Map<number, number>();
  private endsAt = 0;

  constructor(private readonly perMinute: number) {}

  /** Throws a 429. */
  admit(userId: number): void {
    if (this.perMinute === Infinity) return;
    const now = performance.now();
    if (now >= this.endsAt) {
      this.counts.clear();
      this.endsAt = now + MINUTE_MS;
    }
    const count = (this.counts.get(userId) ?? 0) + 1;
    this.counts.set(userId, count);
    if (count <= this.perMinute) return;
    const detail = `QUOTA_RATE_LIMIT_RPM allows ${this.perMinute} requests a minute`;
    throw httpErrors.tooManyRequests(detail, Math.ceil((this.endsAt - now) / 1000));
  }
}
