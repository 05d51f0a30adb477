import {
  type Carried,
  type Gate,
  type LockRequest,
  type LockResponse,
  ReadMode,
  type TransactionHeader,
  type Write,
  type WriteRequest,
  type WriteResponse,
} from '../../proto/partition.js';
import { isRefusal, refusal } from '../../shared/cluster/contract.js';
import type { ReadCall } from '../../shared/cluster/read-codec.js';
import { isRowSpace, spaceOf } from '../../shared/codec/keys.js';
import type { Page } from '../../shared/plan/page.js';
import { assert } from '../../shared/runtime/assert.js';
import type { Cancellation } from '../../shared/runtime/cancellation.js';
import { nextTurn } from '../../shared/runtime/runtime.js';
import { runPage } from '../query/index.js';
import { Branches } from './branches.js';
import { Committer } from './committer.js';
import { firstTakenPage } from './first-taken.js';
import { resolveInDoubt } from './in-doubt.js';
import { Keeper } from './keeper.js';
import type { Leadership, Surroundings } from './leadership.js';
import { Locker } from './locker.js';
import { LockingView } from './locking-view.js';
import { Transactions } from './transactions.js';

/** After this many waits on one page, a scan shuts out the inserts that keep getting ahead of it. */
const WAITS_BEFORE_FENCE = 3;
const MAX_RESPONSE_BYTES = 4 * 1024 * 1024;

/** Deletes, and changes to the catalog, go on at the memory budget: they are the way out. */
function addsData({ key, value }: Write): boolean {
  return Boolean(value) && isRowSpace(spaceOf(key));
}

/** The calls that only a partition's leader serves: those that lock. */
export class Leader {
  readonly transactions: Transactions;
  readonly committer: Committer;
  readonly branches: Branches;
  private readonly keeper: Keeper;

  constructor(
    readonly leadership: Leadership,
    private readonly node: Surroundings,
    carried: readonly Carried[],
  ) {
    this.transactions = new Transactions(leadership, node.runtime, carried);
    this.committer = new Committer(leadership, this.transactions, node);
    this.branches = new Branches(leadership, this.committer, node.runtime);
    this.keeper = new Keeper(leadership, this.transactions, this.committer, node);
  }

  /** Waits until every commit at or below `ts` has been applied here. Returns undefined if that is so already. */
  secure(ts: number): Promise<void> | undefined {
    const { leadership, committer } = this;
    const { prepared } = leadership.ledger;
    const confirmed = leadership.confirm();
    const commits = committer.commitsUpTo(ts);
    const inDoubt = prepared.size > 0 ? resolveInDoubt(leadership, committer, this.node, prepared.keys()) : undefined;
    if (!confirmed && !commits && !inDoubt) return undefined;
    return Promise.all([confirmed, commits, inDoubt]).then(() => leadership.check());
  }

  async lockingRead(call: ReadCall, cancellation: Cancellation): Promise<Page> {
    const lockMode = call.exclusive ? 'exclusive' : 'shared';
    let attempts = 0;
    const page = await this.withLocks(call.transaction!, call, cancellation, (locker) => {
      if (call.mode === ReadMode.FIRST_TAKEN) return firstTakenPage(locker, call.page, lockMode);
      const fencesGaps = call.mode === ReadMode.LOCK_RANGES && attempts++ >= WAITS_BEFORE_FENCE;
      const result = runPage(call.page, new LockingView(locker, call.mode, lockMode, fencesGaps, this.node.runtime));
      assert(!(result instanceof Promise), 'a locking read is synchronous');
      return result;
    });
    await this.leadership.confirm();
    return page;
  }

  async lock(request: LockRequest, cancellation: Cancellation): Promise<LockResponse> {
    if (request.gate) return this.keepGate(request.transaction!, request.gate, cancellation);
    const values: { value?: Buffer }[] = [];
    let bytes = 0;
    await this.withLocks(request.transaction!, request, cancellation, (locker) => {
      while (values.length < request.keys.length && bytes < MAX_RESPONSE_BYTES) {
        const value = locker.lockFor(request.purpose, request.keys[values.length]!);
        values.push(value ? { value: Buffer.from(value) } : {});
        bytes += value?.length ?? 0;
      }
    });
    await this.leadership.confirm();
    return { values };
  }

  async write(request: WriteRequest, cancellation: Cancellation): Promise<WriteResponse> {
    const { table, writes } = request;
    const header = request.transaction!;
    const transaction = this.transactions.enter(header);
    if (table && writes.some(addsData)) this.leadership.ledger.vectors.checkRoom();
    const tailFull = table && this.leadership.ledger.vectors.backPressure(table.id);
    if (tailFull) await tailFull;
    let done = 0;
    try {
      await this.withLocks(
        header,
        request,
        cancellation,
        (locker) => {
          transaction.enter(header.statement);
          while (done < writes.length && locker.write(writes[done]!)) done++;
        },
        transaction,
      );
      if (done < writes.length) {
        await this.leadership.confirm();
        return { duplicate: done };
      }
      this.transactions.checkCurrent(transaction, header);
    } catch (error) {
      // The next leader has these writes, so the call must not simply be sent again.
      throw done > 0 && this.transactions.areCarried && isRefusal(error, 'notLeader') ? refusal('interrupted') : error;
    }
    if (request.commit) await this.committer.commit(transaction, []);
    else if (transaction.overflows) await this.transactions.spill(transaction);
    return { duplicate: -1 };
  }

  stop(): void {
    this.leadership.ended = true;
    this.keeper.stop();
    this.transactions.close();
  }

  private async keepGate(header: TransactionHeader, gate: Gate, cancellation: Cancellation): Promise<LockResponse> {
    const { gates, waits } = this.transactions;
    const keeper = this.transactions.enter(header);
    gates.set(keeper, gate);
    if (gate.admitsBelow > 0) {
      waits.wakeBehind(keeper);
      await nextTurn(this.node.runtime);
      await this.withLocks(header, {}, cancellation, () => gates.drain(keeper, gate.table), keeper);
    }
    return { values: [] };
  }

  /** Runs `attempt` again after each wait, so it must keep its own place. */
  private withLocks<Result>(
    header: TransactionHeader,
    { table }: Pick<LockRequest, 'table'>,
    cancellation: Cancellation,
    attempt: (locker: Locker) => Result,
    transaction = this.transactions.enter(header),
  ): Result | Promise<Result> {
    const { transactions } = this;
    const locker = new Locker(this.leadership.ledger, transactions.locks, transaction, header, table);
    return transactions.waits.untilGranted(transaction, header, cancellation, () => {
      transactions.checkCurrent(transaction, header);
      if (table) transactions.gates.pass(transaction, table.id);
      locker.useTable();
      return attempt(locker);
    });
  }
}
