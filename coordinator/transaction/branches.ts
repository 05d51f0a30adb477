/** Prepared XA branches. They belong to the meta group, so any coordinator can list and finish them. */
import type { PreparedBranch, Xid } from '../../proto/partition.js';
import { ABORTED, branchKey, FORGOTTEN, META_PARTITION, PENDING } from '../../shared/cluster/contract.js';
import { partitionMethods } from '../../shared/cluster/methods.js';
import { PATIENT, QUICK } from '../../shared/cluster/router.js';
import { errors } from '../../shared/errors/index.js';
import type { Link } from './link.js';

const partition = META_PARTITION;

export async function listBranches({ router }: Link): Promise<readonly PreparedBranch[]> {
  return (await router.callLeader(partition, partitionMethods.branches, { partition }, QUICK)).branches;
}

/** `ownBranch` is the one that the calling session prepared, or 0. Returns whether the branch ended as was asked. */
export async function finishBranch(link: Link, xid: Xid, commit: boolean, ownBranch: number): Promise<boolean> {
  const isNamed = (branch: PreparedBranch) => branchKey(branch.xid!) === branchKey(xid);
  const transaction = ownBranch || (await listBranches(link)).find(isNamed)?.transaction;
  if (transaction === undefined || (!ownBranch && link.attachedBranches.has(transaction))) return false;

  const request = { partition, transaction, commit, isOwner: ownBranch > 0 };
  // While we hold a timestamp from before the decision, its record is kept for a repeated call to find.
  const stamp = await link.stamp();
  const answer = await link
    .holding(stamp, link.router.callLeader(partition, partitionMethods.finishBranch, request, PATIENT))
    .catch(() => undefined);
  if (!answer) throw errors.commitOutcomeUnknown('the leader of the meta group did not answer');
  const outcome = answer.outcomes[0]!;
  if (outcome === PENDING) return false;
  return commit ? outcome > ABORTED : outcome === ABORTED || outcome === FORGOTTEN;
}
