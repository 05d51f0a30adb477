/**
 * A session's XA branch, with MariaDB's states.
 *
 *     NON-EXISTING ─START→ ACTIVE ─END→ IDLE ─PREPARE→ PREPARED ─COMMIT or ROLLBACK→ NON-EXISTING
 *
 * An IDLE branch may also be resumed, rolled back, or committed in one phase. An ACTIVE one that loses its transaction,
 * as to a deadlock, is ROLLBACK ONLY until the client ends it. From PREPARE on the branch belongs to the cluster
 * (coordinator/transaction/branches.ts), and outlives the session.
 */
import type { Xid } from '../../proto/partition.js';
import { errors, type SqlError } from '../../shared/errors/index.js';
import type { SessionTransactions, StatementOptions } from '../transaction/api.js';

type State = 'NON-EXISTING' | 'ACTIVE' | 'IDLE' | 'PREPARED' | 'ROLLBACK ONLY';

export class XaBranch {
  private own: { readonly xid: Xid; state: 'ACTIVE' | 'IDLE' | 'PREPARED' } | undefined;

  constructor(private readonly transactions: SessionTransactions) {}

  get state(): State {
    if (!this.own) return 'NON-EXISTING';
    return this.own.state === 'ACTIVE' && !this.transactions.active ? 'ROLLBACK ONLY' : this.own.state;
  }

  /** For statements that would end the transaction, which only XA statements may do to a branch. */
  requireNone(): void {
    if (this.own) throw errors.wrongXaState(this.state);
  }

  /** For statements that use tables. */
  requireUsable(): void {
    if (this.own) this.require('ACTIVE');
  }

  /** The session is over, or starts afresh. */
  forget(): void {
    this.own = undefined;
  }

  async start(xid: Xid, options: StatementOptions): Promise<void> {
    this.requireNone();
    if (this.transactions.active) throw errors.workOutsideBranch();
    if (xid.gtrid.length === 0) throw errors.wrongXaArguments();
    if (!(await this.transactions.beginBranch(options, xid))) throw errors.duplicateXid();
    this.own = { xid, state: 'ACTIVE' };
  }

  resume(xid: Xid): void {
    if (this.state !== 'IDLE') throw errors.wrongXaArguments();
    this.ownIn('IDLE', xid).state = 'ACTIVE';
  }

  end(xid: Xid): void {
    this.ownIn('ACTIVE', xid).state = 'IDLE';
  }

  async prepare(xid: Xid, options: StatementOptions): Promise<void> {
    const own = this.ownIn('IDLE', xid);
    this.own = undefined;
    await this.transactions.prepareBranch(options).catch(rethrowAsRollback);
    this.own = { xid: own.xid, state: 'PREPARED' };
  }

  async commit(xid: Xid, onePhase: boolean, autocommit: boolean): Promise<void> {
    if (!this.isOwn(xid)) this.requireNoWork(autocommit);
    const { state } = this;
    if (state === 'ROLLBACK ONLY') {
      this.own = undefined;
      throw rollbackError(this.transactions.rolledBackBy);
    }
    if (state === 'PREPARED' || state === 'NON-EXISTING') {
      if (onePhase) throw errors.wrongXaArguments();
      return this.finishPrepared(xid, true);
    }
    if (state !== 'IDLE' || !onePhase) throw errors.wrongXaState(state);
    this.own = undefined;
    await this.transactions.commit().catch(rethrowAsRollback);
  }

  async rollback(xid: Xid, autocommit: boolean): Promise<void> {
    if (!this.isOwn(xid)) this.requireNoWork(autocommit);
    const { state } = this;
    if (state === 'ACTIVE') throw errors.wrongXaState(state);
    if (state === 'PREPARED' || state === 'NON-EXISTING') return this.finishPrepared(xid, false);
    this.own = undefined;
    await this.transactions.rollback();
  }

  /** If the outcome cannot be learnt, the state stays, so that the client can repeat its statement. */
  private async finishPrepared(xid: Xid, commit: boolean): Promise<void> {
    const finished = await this.transactions.finishBranch(xid, commit);
    this.own = undefined;
    if (!finished) throw errors.unknownXid();
  }

  /** Only a session that can have no transaction of its own may finish another's branch. */
  private requireNoWork(autocommit: boolean): void {
    if (this.own || this.transactions.active || !autocommit) throw errors.workOutsideBranch();
  }

  private require(state: State): void {
    if (this.state !== state) throw errors.wrongXaState(this.state);
  }

  private ownIn(state: 'ACTIVE' | 'IDLE', xid: Xid) {
    this.require(state);
    if (!this.isOwn(xid)) throw errors.unknownXid();
    return this.own!;
  }

  /** The format is no part of an xid's identity. */
  private isOwn({ gtrid, bqual }: Xid): boolean {
    const own = this.own?.xid;
    return own ? own.gtrid.equals(gtrid) && own.bqual.equals(bqual) : false;
  }
}

function rollbackError(cause: unknown): SqlError {
  return errors.deadlock.is(cause) ? errors.branchDeadlocked() : errors.branchRolledBack();
}

/** A transaction manager knows from these errors, and no others, that the branch is gone. */
function rethrowAsRollback(error: unknown): never {
  throw errors.transactionLost.is(error) || errors.unavailable.is(error) ? errors.branchRolledBack() : error;
}
