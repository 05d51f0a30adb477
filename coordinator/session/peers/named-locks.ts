/** GET_LOCK and its kin. Each session that wants a name pins a notice, and the oldest notice holds the lock. */
import { errors } from '../../../shared/errors/index.js';
import type { NamedLocks } from '../../../shared/expression/index.js';
import { limits } from '../../../shared/limits.js';
import type { Cancellation } from '../../../shared/runtime/cancellation.js';
import type { Board, Notice, Topic } from '../../transaction/board.js';
import type { Process } from './process.js';

interface Claim {
  readonly name: string;
  readonly connectionId: number;
}

const CLAIMS: Topic<Claim> = 'named locks';

/** One session's. */
export class SessionNamedLocks implements NamedLocks {
  /** A lock that was taken several times must be released as often. */
  private readonly held = new Map<string, { readonly key: string; count: number }>();

  constructor(
    private readonly board: Board,
    private readonly process: Process,
  ) {}

  async acquire(name: string, timeoutMs: number, cancellation: Cancellation): Promise<boolean> {
    const { board, held, process } = this;
    const lock = held.get(name);
    if (lock) return ++lock.count > 0;
    if (held.size >= limits.namedLocksPerSession) {
      throw errors.outOfResources(`a session may hold ${limits.namedLocksPerSession} named locks`);
    }
    const key = board.pin(CLAIMS, { name, connectionId: process.id });
    const isDecided = () => {
      const claims = board.list(CLAIMS);
      if (claims.find(({ body }) => body.name === name)?.key !== key) return timeoutMs > 0 && closesCycle(key, claims);
      board.settle(key, () => process.kill('connection'));
      held.set(name, { key, count: 1 });
      return true;
    };
    try {
      const decided = await process.waiting('User lock', board.until(isDecided, cancellation, timeoutMs));
      if (decided && !held.has(name)) throw errors.deadlock();
      return decided;
    } finally {
      if (!held.has(name)) await this.withdraw([key]);
    }
  }

  async release(name: string): Promise<boolean> {
    const lock = this.held.get(name);
    if (!lock) return false;
    if (--lock.count > 0) return true;
    this.held.delete(name);
    await this.withdraw([lock.key]);
    return true;
  }

  async releaseAll(): Promise<number> {
    const locks = [...this.held.values()];
    this.held.clear();
    if (locks.length > 0) await this.withdraw(locks.map(({ key }) => key));
    return locks.reduce((sum, { count }) => sum + count, 0);
  }

  async holder(name: string, cancellation: Cancellation): Promise<number | undefined> {
    if (this.held.has(name)) return this.process.id;
    await this.board.until(() => true, cancellation);
    return this.board.list(CLAIMS).find(({ body }) => body.name === name)?.body.connectionId;
  }

  private withdraw(keys: readonly string[]): Promise<void> {
    for (const key of keys) this.board.unpin(key);
    return this.board.flush();
  }
}

/** Whether a claim is the latest in a ring of sessions that each wait for a lock of the next. */
function closesCycle(key: string, claims: readonly Notice<Claim>[]): boolean {
  const holders = new Map<string, number>();
  const wanted = new Map<number, string>();
  for (const { key: each, body } of claims) {
    if (holders.has(body.name)) wanted.set(body.connectionId, body.name);
    else holders.set(body.name, body.connectionId);
    if (each !== key) continue;
    let holder = holders.get(body.name);
    for (let steps = wanted.size; holder !== undefined && holder !== body.connectionId && steps > 0; steps--) {
      const name = wanted.get(holder);
      holder = name === undefined ? undefined : holders.get(name);
    }
    return holder === body.connectionId;
  }
  return false;
}
