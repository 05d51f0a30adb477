/** A claim on one task, and all that its holder may do with it. */

import { type Parameter, placeholders, type SessionPool, type Sql } from '../../local/index.js';
import { meters } from '../../meters.js';

/** A file or a row that was not ingested. */
export interface Problem {
  readonly name: string;
  readonly status: 'failed' | 'skipped';
  readonly error: string;
  readonly document_id?: number | undefined;
}

/** Files or rows, counted by what became of them. */
export interface Outcome {
  readonly processed?: number;
  readonly unchanged?: number;
  readonly removed?: number;
  /** All are counted, and the first few are kept. */
  readonly problems?: readonly Problem[];
}

/** The task is another coordinator's by now, or has been deleted. */
export class LeaseLost extends Error {}

interface TaskRow {
  readonly id: number;
  readonly job_id: string;
  readonly document_id: number | null;
  readonly name: string;
  readonly input: string;
  readonly claim: number;
  readonly attempts: number;
  readonly due_at: string;
}

const PROBLEMS_KEPT = 100;
const MAX_ERROR_CHARS = 1000;
const LATER = 'NOW(6) + INTERVAL ? MICROSECOND';

export class Task<Input> {
  readonly id: number;
  readonly jobId: string;
  readonly input: Input;
  /** Its place in the queue when it was claimed. */
  readonly dueAt: string;
  /** From 1. Waiting for another task, or being handed back, does not count. */
  readonly attempt: number;
  private readonly ending = new AbortController();

  private constructor(
    private readonly pool: SessionPool,
    private readonly row: TaskRow,
  ) {
    this.id = row.id;
    this.jobId = row.job_id;
    this.input = JSON.parse(row.input);
    this.dueAt = row.due_at;
    this.attempt = row.attempts + 1;
  }

  /** Looks no earlier in the queue than `from`. */
  static claim<Input>(pool: SessionPool, count: number, leaseMs: number, from = '1970-01-01'): Promise<Task<Input>[]> {
    return pool.transaction(async (sql) => {
      const rows = await sql.query<TaskRow>(
        `SELECT id, job_id, document_id, name, input, claim, attempts, due_at FROM tasks
         WHERE due_at BETWEEN ? AND NOW(6) ORDER BY due_at LIMIT ? FOR UPDATE SKIP LOCKED`,
        [from, count],
      );
      if (rows.length === 0) return [];
      await sql.execute(
        `UPDATE tasks SET due_at = ${LATER}, claim = claim + 1, attempts = attempts + 1 WHERE id IN (${placeholders(rows)})`,
        [leaseMs * 1000, ...rows.map(({ id }) => id)],
      );
      return rows.map((row) => new Task<Input>(pool, row));
    });
  }

  /** Aborts when there is no point in going on. */
  get signal(): AbortSignal {
    return this.ending.signal;
  }

  abort(reason: Error): void {
    this.ending.abort(reason);
  }

  renew(leaseMs: number): Promise<void> {
    return this.update(this.pool, `due_at = ${LATER}`, [leaseMs * 1000]);
  }

  /** Gives it up, to be claimed again after a while. */
  release(delayMs: number, how: 'failed' | 'waiting'): Promise<void> {
    const attempts = how === 'failed' ? this.attempt : this.attempt - 1;
    return this.update(this.pool, `due_at = ${LATER}, claim = claim + 1, attempts = ?`, [delayMs * 1000, attempts]);
  }

  /** A transaction that commits only while the claim holds. */
  whileHeld<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    return this.pool.transaction(async (sql) => {
      const held = await sql.query('SELECT 1 FROM tasks WHERE id = ? AND claim = ? FOR UPDATE', this.fence());
      if (held.length === 0) throw new LeaseLost();
      return work(sql);
    });
  }

  /** Commits the task's effects together with its end. */
  async finish(work: (sql: Sql) => Promise<Outcome> | Outcome): Promise<void> {
    const counts = await this.whileHeld(async (sql) => {
      const { processed = 0, unchanged = 0, removed = 0, problems = [] } = await work(sql);
      const failed = problems.filter(({ status }) => status === 'failed').length;
      const kept = problems.length > 0 ? JSON.stringify(problems.slice(0, PROBLEMS_KEPT)) : null;
      await this.update(
        sql,
        `is_done = TRUE, finished_at = NOW(6), due_at = NULL, input = NULL, claim = claim + 1, pending = 0,
         processed = ?, unchanged = ?, removed = ?, failed = ?, skipped = ?, problems = ?`,
        [processed, unchanged, removed, failed, problems.length - failed, kept],
      );
      return { processed, unchanged, removed, failed, skipped: problems.length - failed };
    });
    for (const [outcome, count] of Object.entries(counts)) meters.ingested.add(count, outcome);
  }

  /** The outcome of a task that did nothing, for this reason. */
  problem(status: Problem['status'], error: string): Outcome {
    const { name, document_id } = this.row;
    return { problems: [{ name, status, error: shortened(error), document_id: document_id ?? undefined }] };
  }

  private fence(): number[] {
    return [this.id, this.row.claim + 1];
  }

  private async update(sql: Sql, assignments: string, values: readonly Parameter[]): Promise<void> {
    const { affectedRows } = await sql.execute(`UPDATE tasks SET ${assignments} WHERE id = ? AND claim = ?`, [
      ...values,
      ...this.fence(),
    ]);
    if (affectedRows === 0) throw new LeaseLost();
  }
}

/** A parser's complaint may quote any amount of the file. */
export function shortened(error: string): string {
  return error.slice(0, MAX_ERROR_CHARS);
}
