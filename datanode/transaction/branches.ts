import type { FinishBranchRequest, KeepAliveRequest, PreparedBranch } from '../../proto/partition.js';
import { KEEP_ALIVE_MS, PENDING } from '../../shared/cluster/contract.js';
import { type Runtime, sleep } from '../../shared/runtime/runtime.js';
import type { Committer } from './committer.js';
import type { Leadership } from './leadership.js';

/** A session that shows no sign of life for this long has lost its claim to its branch. */
const SILENCE_MS = 3 * KEEP_ALIVE_MS;
const LOOK_MS = 20;
/** A sign of life this soon after the question may have been sent just before the session ended. */
const CROSSING_MS = 50;

/**
 * The prepared XA branches, on the leader of the meta group. As in MariaDB, a branch is its own session's to finish for
 * as long as that is connected. That is a courtesy, and only in memory: whoever decides first decides for all.
 */
export class Branches {
  /** When each branch's session was last heard of; -Infinity once it has ended. */
  private readonly heardAt = new Map<number, number>();

  constructor(
    private readonly leadership: Leadership,
    private readonly committer: Committer,
    private readonly runtime: Runtime,
  ) {}

  async list(): Promise<PreparedBranch[]> {
    await this.leadership.confirm();
    return [...this.leadership.ledger.prepared].flatMap(([transaction, { branch }]) =>
      branch ? { transaction, xid: branch.xid } : [],
    );
  }

  hear({ transactions, detached }: KeepAliveRequest): void {
    for (const id of transactions) if (this.isPrepared(id)) this.heardAt.set(id, this.runtime.now());
    for (const id of detached) if (this.isPrepared(id)) this.heardAt.set(id, -Infinity);
  }

  async finish({ transaction, commit, isOwner }: FinishBranchRequest): Promise<number> {
    if (!isOwner && (await this.isAttached(transaction))) return PENDING;
    const outcome = await this.committer.finishBranch(transaction, commit);
    this.heardAt.delete(transaction);
    return outcome;
  }

  private isPrepared(id: number): boolean {
    return Boolean(this.leadership.ledger.prepared.get(id)?.branch);
  }

  /** Waits for the session's next sign of life, or for its silence to grow long. */
  private async isAttached(id: number): Promise<boolean> {
    const askedAt = this.runtime.now();
    while (this.isPrepared(id)) {
      const heardAt = this.heardAt.get(id) ?? askedAt;
      if (heardAt > askedAt + CROSSING_MS) return true;
      if (this.runtime.now() - heardAt > SILENCE_MS) return false;
      await sleep(this.runtime, LOOK_MS);
      this.leadership.check();
    }
    return false;
  }
}
