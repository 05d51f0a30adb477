/**
 * Slows the guessing of passwords. Failures are counted in a table, so the limits hold across coordinators and restarts.
 *
 * The tight limit is on one user from one address, so a stranger's guesses do not lock the user out. Looser ones stop
 * one address that tries many users, and many addresses that try one.
 */
import { createHash } from 'node:crypto';
import { limits } from '../../../shared/limits.js';
import { Semaphore } from '../../../shared/runtime/semaphore.js';
import { httpErrors } from '../../http/errors.js';
import { placeholders, type Sql } from '../../local/index.js';

/** Guesses that are under way have not been counted yet, so few may be. */
const CONCURRENT_LOGINS = 2;

interface Counter {
  /** A hash, as people type their password where their name belongs. */
  readonly subject: Buffer;
  readonly limit: number;
}

export class LoginLimiter {
  private readonly turns = new Semaphore(CONCURRENT_LOGINS);

  constructor(private readonly sql: Sql) {}

  /** Runs `verify`, which fails by returning undefined. Throws a 429 instead if there have been too many failures. */
  attempt<Result>(
    email: string,
    address: string,
    verify: () => Promise<Result | undefined>,
  ): Promise<Result | undefined> {
    if (this.turns.waiting >= limits.waitingLogins) throw httpErrors.tooManyRequests('Too many logins at once', 1);
    const counters = [
      counter([email, address], limits.failedLoginsPerPair),
      counter([email, null], limits.failedLogins),
      counter([null, address], limits.failedLogins),
    ];
    return this.turns.run(async () => {
      await this.check(counters);
      const result = await verify();
      if (result === undefined) await this.countFailure(counters);
      return result;
    });
  }

  private async check(counters: readonly Counter[]): Promise<void> {
    const rows = await this.sql.query<{ subject: Buffer; attempts: number; seconds: number }>(
      `SELECT subject, attempts, TIMESTAMPDIFF(SECOND, NOW(6), expires_at) + 1 AS seconds FROM login_attempts
       WHERE subject IN (${placeholders(counters)}) AND expires_at > NOW(6) ORDER BY seconds DESC`,
      counters.map(({ subject }) => subject),
    );
    const spent = rows.find((row) =>
      counters.some((each) => each.subject.equals(row.subject) && row.attempts >= each.limit),
    );
    if (spent)
      throw httpErrors.tooManyRequests(`Too many failed logins: try again in ${spent.seconds} s`, spent.seconds);
  }

  private async countFailure(counters: readonly Counter[]): Promise<void> {
    await this.sql.execute('DELETE FROM login_attempts WHERE expires_at <= NOW(6)');
    await this.sql.execute(
      `INSERT INTO login_attempts VALUES ${counters.map(() => '(?, 1, NOW(6) + INTERVAL ? SECOND)').join(', ')}
       ON DUPLICATE KEY UPDATE attempts = attempts + 1`,
      counters.flatMap(({ subject }) => [subject, limits.failedLoginSeconds]),
    );
  }
}

function counter(key: readonly (string | null)[], limit: number): Counter {
  return { subject: createHash('sha256').update(JSON.stringify(key)).digest(), limit };
}
