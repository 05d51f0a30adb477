/**
 * LOCK TABLES, across coordinators.
 *
 * A session pins a claim that lists its tables. From the moment that a coordinator sees the claim, it holds back new
 * statements that conflict with it; once its open transactions that conflict have ended, it answers. The claim is
 * granted when all have answered and no older claim conflicts. So data nodes know nothing of table locks, and with no
 * claim on the board a statement only notes the tables that it uses.
 */
import { errors } from '../../../shared/errors/index.js';
import type { Cancellation } from '../../../shared/runtime/cancellation.js';
import type { Board, Notice } from '../../transaction/board.js';
import type { Process } from './process.js';
import { Questions } from './questions.js';

/** An empty name stands for all tables of the database, and an empty database for all databases. */
export interface TableUse {
  readonly database: string;
  readonly name: string;
  readonly writes: boolean;
  /** What the statement calls the table. Undefined if it does not name it, as with those under a view. */
  readonly alias?: string | undefined;
  /** Only a foreign key may change it. */
  readonly isCascade?: boolean;
  /** A trigger uses it, which it may do whether or not LOCK TABLES has listed it. */
  readonly isImplied?: boolean;
}

interface Claim {
  readonly connectionId: number;
  readonly tables: readonly TableUse[];
}

/** FLUSH TABLES WITH READ LOCK. */
export const EVERYTHING: TableUse = { database: '', name: '', writes: false };
const WAITING = 'Waiting for table metadata lock';
/** Even NOWAIT gives the other coordinators this long to answer. */
const ANSWER_MS = 500;

function overlap(a: TableUse, b: TableUse): boolean {
  if (a.database === '' || b.database === '') return true;
  return a.database === b.database && (a.name === b.name || a.name === '' || b.name === '');
}

function conflict(some: readonly TableUse[], others: readonly TableUse[]): boolean {
  return some.some((a) => others.some((b) => (a.writes || b.writes) && overlap(a, b)));
}

/** A statement has met a claim. It must wait outside its transaction, and start again with a new snapshot. */
class HeldBack extends Error {
  constructor(readonly uses: readonly TableUse[]) {
    super('a table is locked');
  }
}

/** What the sessions of one coordinator share. */
export class TableLocks {
  readonly sessions = new Set<SessionTables>();
  readonly questions: Questions<Claim, true>;
  claims: readonly Notice<Claim>[] = [];
  /** Counts the readings of the board at which some claim had gone. */
  releases = 0;

  constructor(readonly board: Board) {
    const isClear = ({ body }: Notice<Claim>) => ![...this.sessions].some((session) => session.holdsUp(body));
    this.questions = new Questions(board, 'table locks', (claim) => isClear(claim) || undefined);
    board.onRead(() => this.update());
    this.update();
  }

  private update(): void {
    const claims = this.board.list(this.questions.topic);
    if (this.claims.some((claim) => !claims.includes(claim))) this.releases++;
    this.claims = claims;
    this.questions.review();
  }
}

/** The tables that one session has locked, and those that its open transaction has used. */
export class SessionTables {
  private used: TableUse[] = [];
  /** `TableLocks.releases`, when the running statement asked for its snapshot. */
  private releases = 0;
  private locked: { readonly key: string; tables: readonly TableUse[] } | undefined;

  constructor(
    private readonly locks: TableLocks,
    private readonly process: Process,
  ) {
    locks.sessions.add(this);
  }

  /** Whether LOCK TABLES is in force. */
  get isRestricted(): boolean {
    return this.locked !== undefined && !this.locksEverything;
  }

  get locksEverything(): boolean {
    return this.locked?.tables[0] === EVERYTHING;
  }

  holdsUp({ connectionId, tables }: Claim): boolean {
    return connectionId !== this.process.id && conflict(this.used, tables);
  }

  /** Notes that the transaction uses the tables, unless a claim is in the way. Throws what LOCK TABLES forbids. */
  private tryUse(uses: readonly TableUse[]): boolean {
    if (this.locked && !uses.some(({ isImplied }) => isImplied)) this.checkLocked(uses, this.locked.tables);
    else if (this.locks.claims.length > 0 && this.isHeldBack(uses)) return false;
    for (const use of uses) if (!this.used.some((known) => covers(known, use))) this.used.push(use);
    return true;
  }

  /** Runs a statement that learns of its tables only inside its transaction, and there calls `admit`. */
  async whenFree<Result>(run: () => Promise<Result>, timeoutMs: number, cancellation: Cancellation): Promise<Result> {
    for (;;) {
      this.releases = this.locks.releases;
      try {
        return await run();
      } catch (error) {
        if (!(error instanceof HeldBack)) throw error;
        await this.use(error.uses, timeoutMs, cancellation);
      }
    }
  }

  /** A snapshot from before a release might show only part of what was done under that lock. */
  admit(uses: readonly TableUse[]): void {
    if (this.releases !== this.locks.releases || !this.tryUse(uses)) throw new HeldBack(uses);
  }

  /** Waits until the transaction may use the tables. */
  async use(uses: readonly TableUse[], timeoutMs: number, cancellation: Cancellation): Promise<void> {
    if (this.tryUse(uses)) return;
    const waiting = this.locks.board.until(() => this.tryUse(uses), cancellation, timeoutMs);
    if (!(await this.process.waiting(WAITING, waiting))) throw errors.lockWaitTimeout();
  }

  endTransaction(): void {
    if (this.used.length === 0) return;
    this.used = [];
    if (this.locks.questions.owesAnswer) this.locks.questions.review();
  }

  /** The session must have no transaction, and no locks. */
  async lock(tables: readonly TableUse[], timeoutMs: number, cancellation: Cancellation): Promise<void> {
    const { locks, process } = this;
    const { board, questions } = locks;
    this.endTransaction();
    const key = board.pin(questions.topic, { connectionId: process.id, tables });
    const isGranted = () => {
      if (!questions.answersTo(key)) return false;
      const ahead = locks.claims.find((claim) => claim.key === key || conflict(claim.body.tables, tables));
      if (ahead?.key !== key) return false;
      board.settle(key, () => process.kill('connection'));
      return true;
    };
    try {
      const waiting = board.until(isGranted, cancellation, Math.max(timeoutMs, ANSWER_MS));
      if (!(await process.waiting(WAITING, waiting))) throw errors.lockWaitTimeout();
      this.locked = { key, tables };
    } finally {
      if (!this.locked) await this.withdraw(key);
    }
  }

  async unlock(): Promise<void> {
    const { locked } = this;
    this.locked = undefined;
    if (locked) await this.withdraw(locked.key);
  }

  /** A locked table that has been dropped can no longer be used, and the last one takes the lock with it. */
  async retain(exists: (table: TableUse) => boolean): Promise<void> {
    if (!this.locked || !this.isRestricted) return;
    this.locked.tables = this.locked.tables.filter(exists);
    if (this.locked.tables.length === 0) await this.unlock();
  }

  close(): Promise<void> {
    this.locks.sessions.delete(this);
    this.endTransaction();
    return this.unlock();
  }

  private withdraw(key: string): Promise<void> {
    this.locks.board.unpin(key);
    return this.locks.board.flush();
  }

  /** A claim that waits for this transaction does not hold it back, or neither would ever go on. */
  private isHeldBack(uses: readonly TableUse[]): boolean {
    const own = this.process.id;
    return this.locks.claims.some(
      ({ body }) => body.connectionId !== own && conflict(uses, body.tables) && !this.holdsUp(body),
    );
  }

  private checkLocked(uses: readonly TableUse[], locked: readonly TableUse[]): void {
    for (const use of uses) {
      if (this.locksEverything) {
        if (use.writes) throw errors.conflictingReadLock();
        continue;
      }
      const named = locked.filter((each) => overlap(each, use) && (use.alias ?? each.alias) === each.alias);
      if (named.length === 0) throw errors.tableNotLocked(use.alias ?? use.name);
      if (use.writes && !named.some(({ writes }) => writes)) throw errors.tableLockedForReading(use.alias ?? use.name);
    }
  }
}

function covers(known: TableUse, use: TableUse): boolean {
  return known.name === use.name && known.database === use.database && (known.writes || !use.writes);
}
