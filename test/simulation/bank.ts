/**
 * Clients that move money between accounts on all partitions, and what must hold whatever happens to the cluster.
 *
 * Each transfer also inserts a receipt. So every snapshot can be checked in full: its balances must be exactly what its
 * receipts add up to, it must hold every transfer that was acknowledged before it began, and none that was refused.
 */
import assert from 'node:assert/strict';
import type { SessionTransactions, Transaction } from '../../coordinator/transaction/index.js';
import { hashKey, numberKey, spacePrefix } from '../../shared/codec/keys.js';
import { errors, SqlError } from '../../shared/errors/index.js';
import { Cancellation } from '../../shared/runtime/cancellation.js';
import { type Coordinator, Disconnected, type SimulatedCluster } from './cluster.js';

export const ACCOUNTS = 8;
export const STYLES = ['autocommit', 'explicit', 'savepoint', 'xa', 'xa rollback', 'large'] as const;
export type Style = (typeof STYLES)[number];

const TABLE = { id: 256, version: 0, name: 'bank' };
const VALUES = JSON.stringify({ kind: 'values' });
/** More than memory holds in a storm, so that they are spilled, in several entries. */
const PADDING_KEYS = 250;

const placed = (name: string, number: number, hashed = `${name}${number}`) => ({
  key: spacePrefix(TABLE.id) + name + numberKey(number),
  hash: hashKey(hashed),
  number,
});
const put = (place, value, insert = false) => ({ ...place, value: Buffer.from(`${place.number} ${value}`), insert });
const parse = (value): [number, number] => String(value).split(' ').map(Number);
const accounts = Array.from({ length: ACCOUNTS }, (_, number) => placed('account', number));

interface Transfer {
  readonly number: number;
  readonly from: number;
  readonly to: number;
  /** `prepared` and `unknown` may yet go either way. */
  fate: 'unknown' | 'prepared' | 'committed' | 'refused';
  /** What its client means to do with it once it is prepared. */
  readonly commits: boolean;
}

export function options(autocommit = true) {
  return {
    autocommit,
    isolation: 'REPEATABLE-READ' as const,
    snapshotIsolation: true,
    lockWaitMs: 3000,
    cancellation: new Cancellation(),
    canRetry: () => true,
  };
}

function xidOf({ number }: Transfer) {
  return { format: 1, gtrid: Buffer.from(String(number)), bqual: Buffer.alloc(0) };
}

/** Anything but an answer that a client could get is a bug. */
function expectClientError(error: unknown): void {
  if (!(error instanceof SqlError || error instanceof Disconnected) || errors.internal.is(error)) throw error;
}

export class Bank {
  readonly transfers: Transfer[] = [];
  audits = 0;
  private readonly ids = new Set<bigint>();
  private highestId = 0n;

  constructor(private readonly cluster: SimulatedCluster) {}

  async transfer(coordinator: Coordinator, style: Style, from: number, to: number): Promise<Transfer> {
    const transfer: Transfer = {
      number: this.transfers.length,
      from,
      to,
      fate: 'unknown',
      commits: style !== 'xa rollback',
    };
    this.transfers.push(transfer);
    try {
      await coordinator.serve(async (connection) => {
        const session = connection.openSession();
        try {
          await this.play(session, style, transfer);
        } finally {
          await session.rollback();
        }
      });
    } catch (error) {
      expectClientError(error);
      const isCertain = error instanceof SqlError && !errors.commitOutcomeUnknown.is(error);
      if (isCertain && transfer.fate === 'unknown') transfer.fate = 'refused';
    }
    return transfer;
  }

  /** Checks one snapshot. Returns false if none could be read. */
  async audit(coordinator: Coordinator): Promise<boolean> {
    const before = this.transfers.map(({ fate }) => fate);
    try {
      const seen = await coordinator.serve((connection) =>
        connection.openSession().run(options(), (transaction) => this.readAll(transaction)),
      );
      this.check(seen, before);
      this.audits++;
      return true;
    } catch (error) {
      expectClientError(error);
      return false;
    }
  }

  /** What a transaction manager does after a failure. Returns whether no branch is left. */
  async recoverBranches(coordinator: Coordinator): Promise<boolean> {
    return coordinator.serve(async (connection) => {
      const listed = (await connection.preparedBranches()).map(({ gtrid }) => this.transfers[Number(gtrid)]!);
      for (const transfer of listed) {
        assert.ok(['unknown', 'prepared'].includes(transfer.fate), `branch ${transfer.number} is ${transfer.fate}`);
        await this.finish(connection.openSession(), transfer);
      }
      return listed.length === 0;
    });
  }

  /** For a quiet cluster: nothing is left in doubt or locked, and every prepared branch went its client's way. */
  async expectSettled(): Promise<void> {
    const { world, coordinators } = this.cluster;
    const coordinator = coordinators[0]!;
    const deadline = world.now + 30_000;
    const lockAll = (connection) =>
      connection.openSession().run(options(), (transaction) => transaction.lock(TABLE, accounts));
    for (;;) {
      const failure = await this.recoverBranches(coordinator)
        .then(() => coordinator.serve(lockAll))
        .then(
          () => undefined,
          (error) => expectClientError(error) ?? error,
        );
      if (!failure) break;
      assert.ok(world.now < deadline, `the accounts stay out of reach: ${failure.message}`);
      await world.run(100);
    }
    for (const transfer of this.transfers) {
      if (transfer.fate === 'prepared') transfer.fate = transfer.commits ? 'committed' : 'refused';
    }
    for (const each of coordinators) assert.ok(await this.audit(each), 'a quiet cluster can be read');
  }

  private async play(session: SessionTransactions, style: Style, transfer: Transfer): Promise<void> {
    const run = (body: (transaction: Transaction) => Promise<unknown>) => session.run(options(), body);
    const add = (account: number, amount: number) => async (transaction: Transaction) => {
      const [balance] = await transaction.lock(TABLE, [accounts[account]!]);
      await transaction.write(TABLE, [put(accounts[account], (balance ? parse(balance)[1] : 0) + amount)]);
    };
    const receipt = async (transaction: Transaction) => {
      await this.takeId(transaction);
      const duplicate = await transaction.write(TABLE, [put(placed('receipt', transfer.number), 1, true)], true);
      assert.equal(duplicate, -1, `transfer ${transfer.number} was applied twice`);
    };
    const steps = transfer.from === transfer.to ? [receipt] : [add(transfer.from, -1), add(transfer.to, 1), receipt];

    if (style === 'autocommit') {
      await run(async (transaction) => {
        for (const step of steps) await step(transaction);
      });
    } else if (style.startsWith('xa')) {
      assert.ok(await session.beginBranch(options(), xidOf(transfer)));
      for (const step of steps) await run(step);
      await session.prepareBranch(options());
      if (transfer.fate === 'unknown') transfer.fate = 'prepared';
      return this.finish(session, transfer);
    } else {
      await session.begin(options(), false);
      if (style === 'large') await run((transaction) => this.pad(transaction, transfer));
      for (const step of steps) await run(step);
      if (style === 'savepoint') {
        session.savepoint('before');
        await run(add(transfer.from, 1000));
        await session.rollbackTo('before');
      }
      await session.commit();
    }
    transfer.fate = 'committed';
  }

  private async finish(session: SessionTransactions, transfer: Transfer): Promise<void> {
    if (transfer.fate === 'unknown') transfer.fate = 'prepared';
    const finished = await session.finishBranch(xidOf(transfer), transfer.commits);
    if (finished) transfer.fate = transfer.commits ? 'committed' : 'refused';
  }

  /** All on one partition. Each holds the number of the last large transfer, so a snapshot shows if they differ. */
  private pad(transaction: Transaction, { number }: Transfer) {
    const keys = Array.from({ length: PADDING_KEYS }, (_, i) => put(placed('padding', i, 'padding'), number));
    return transaction.write(TABLE, keys);
  }

  private async takeId(transaction: Transaction): Promise<void> {
    const floor = this.highestId;
    const id = await transaction.takeIds({ counter: TABLE.id, count: 1, above: 0n, increment: 1, offset: 1 });
    assert.ok(id > floor && !this.ids.has(id), `id ${id} was given out after ${floor}, or twice`);
    this.ids.add(id);
    if (id > this.highestId) this.highestId = id;
  }

  /** Each value starts with its own number, since a page leaves out the keys that have none. */
  private async readAll(transaction: Transaction) {
    const read = async (places) => {
      const pages = transaction.partitions.map((partition) => {
        const keys = places.filter(({ hash }) => transaction.partitionOf(hash) === partition).map(({ key }) => key);
        const request = { fragment: VALUES, parameters: [], keys, ranges: [], limit: 0, resume: '' };
        return transaction.read(partition, TABLE, request);
      });
      const found = new Map((await Promise.all(pages)).flatMap(({ rows }) => rows.map(([value]) => parse(value))));
      return places.map(({ number }) => found.get(number));
    };
    const [balances, receipts, padding] = await Promise.all([
      read(accounts),
      read(this.transfers.map(({ number }) => placed('receipt', number))),
      read([0, 120, PADDING_KEYS - 1].map((i) => placed('padding', i, 'padding'))),
    ]);
    return { balances, receipts, padding };
  }

  private check({ balances, receipts, padding }, before: Transfer['fate'][]): void {
    const expected = accounts.map(() => 0);
    for (const { number, from, to, fate, commits } of this.transfers.slice(0, receipts.length)) {
      if (!receipts[number]) {
        assert.notEqual(before[number], 'committed', `acknowledged transfer ${number} is missing`);
        continue;
      }
      assert.ok(fate !== 'refused' && commits, `refused transfer ${number} took effect`);
      this.transfers[number]!.fate = 'committed';
      expected[from]!--;
      expected[to]!++;
    }
    assert.deepEqual(
      balances.map((balance) => balance ?? 0),
      expected,
      'balances match receipts',
    );
    assert.equal(new Set(padding).size, 1, 'a large transaction is seen whole or not at all');
    if (padding[0] !== undefined) assert.ok(receipts[padding[0]], 'padding comes with its receipt');
  }
}
