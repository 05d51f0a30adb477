import { Membership } from '../../proto/raft.js';
import type { Entry } from './etcd.js';

/** etcd's EntryConfChangeV2. Ours holds the whole new `Membership`, and not a list of changes. */
export const MEMBERSHIP_ENTRY = 2;

/** That of a replica which has yet to receive its first snapshot. */
export const NO_MEMBERS: Membership = { voters: [], outgoing: [], learners: [], epoch: 0 };

export function membersOf({ voters, outgoing, learners }: Membership): number[] {
  return [...new Set([...voters, ...outgoing, ...learners])];
}

/** Undefined for an entry of another kind. */
export function membershipIn({ type, data }: Entry): Membership | undefined {
  return type === MEMBERSHIP_ENTRY ? Membership.decode(data!) : undefined;
}
