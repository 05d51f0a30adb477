import { Insistence } from '../../proto/partition.js';
import { ABORTED, PENDING } from '../../shared/cluster/contract.js';
import { PATIENT } from '../../shared/cluster/router.js';
import { askOutcomes, type Reach } from '../../shared/cluster/splits.js';
import type { Committer } from './committer.js';
import type { Leadership } from './leadership.js';

/**
 * Asks the primaries of prepared transactions for their outcomes, and applies those that are known. Asking also pushes
 * each that is still pending past every timestamp given out so far, so a reader never waits for its decision.
 */
export async function resolveInDoubt(
  leadership: Leadership,
  committer: Committer,
  reach: Reach,
  ids: Iterable<number>,
  insistence: Insistence = Insistence.ASK,
): Promise<void> {
  const byPrimary = new Map<number, number[]>();
  for (const id of ids) {
    const primary = leadership.ledger.prepared.get(id)?.primary;
    if (primary === undefined || primary === leadership.partition) continue;
    if (!byPrimary.get(primary)?.push(id)) byPrimary.set(primary, [id]);
  }
  const ask = async ([partition, transactions]: [number, number[]]) => {
    const outcomes = await askOutcomes(reach, partition, transactions, insistence, PATIENT);
    await Promise.all(
      transactions.map((transaction, i) => {
        if (outcomes[i] === PENDING || !leadership.ledger.prepared.has(transaction)) return undefined;
        // A commit is remembered until we have applied it, so one that is forgotten did not happen.
        return committer.resolve({ transaction, ts: Math.max(outcomes[i]!, ABORTED) });
      }),
    );
  };
  await Promise.all([...byPrimary].map(ask));
}
