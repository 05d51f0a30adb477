/** What coordinators and data nodes agree on, beyond the shapes of their messages. */
import type { Xid } from '../../proto/partition.js';
import { type Key, spacePrefix } from '../codec/keys.js';
import { Refusal } from '../rpc/transport.js';

export const META_PARTITION = 0;
/** How many replicas each group has, if there are as many data nodes. */
export const REPLICAS = 3;
export const HEARTBEAT_MS = 1000;
/** How often a coordinator vouches for its open transactions, and how long a leader keeps them without that. */
export const KEEP_ALIVE_MS = 500;
export const ABANDONED_MS = 4000;

/** Outcomes of a transaction, other than a commit timestamp. */
export const ABORTED = 0;
export const PENDING = -1;
export const FORGOTTEN = -2;

export const TABLE_SPACE = 1;
export const CATALOG_SPACE = 2;
const BRANCH_SPACE = 3;

export function groupName(partition: number): string {
  return partition === META_PARTITION ? 'the meta group' : `partition ${partition}`;
}

export function tableKey(tableId: number): Key {
  return spacePrefix(TABLE_SPACE) + spacePrefix(tableId);
}

/** UTF-8 has no byte 255, so closing with one keeps any name from being a prefix of another. */
export function catalogKey(name: string): Key {
  return `${spacePrefix(CATALOG_SPACE)}${Buffer.from(name).toString('latin1')}\xff`;
}

export function catalogName(key: Key): string {
  return Buffer.from(key.slice(spacePrefix(CATALOG_SPACE).length, -1), 'latin1').toString();
}

/** Never written. An XA branch locks it in the meta group, from its start to its end. */
export function branchKey({ gtrid, bqual }: Xid): Key {
  return `${spacePrefix(BRANCH_SPACE)}${gtrid.toString('hex')},${bqual.toString('hex')}.`;
}

export type RefusalReason =
  /** Nothing was done; ask another replica. The hint is the id of the node believed to lead. */
  | 'notLeader'
  /** The caller planned with another version of the table. */
  | 'staleTable'
  /** The table's definition is newer than the snapshot. */
  | 'tableChanged'
  /** The snapshot lies below the horizon. */
  | 'snapshotTooOld'
  /** The leader has no such open transaction. */
  | 'transactionLost'
  /** An entry was proposed, and may or may not commit. */
  | 'uncertain'
  /** The partition has split, or is unknown to this process. Nothing was done; get a newer map. */
  | 'split'
  /** The leader passed the transaction on in the middle of this call. Its statement must be undone. */
  | 'interrupted'
  /** The hint says why, in words for an operator. */
  | 'unsafe'
  | 'otherCluster';

export function refusal(reason: RefusalReason, hint?: string): Refusal {
  return new Refusal(reason, hint);
}

export function isRefusal(error: unknown, reason: RefusalReason): error is Refusal {
  return error instanceof Refusal && error.reason === reason;
}
