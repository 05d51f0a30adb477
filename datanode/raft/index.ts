/**
 * Replication. Each partition is a Raft group: a log of commands that its replicas agree on, and apply in the same
 * order to the same state. etcd's Raft decides what the log holds. This folder gives it a disk, a network and a clock.
 *
 * A write to a group of three, led by A:
 *
 *     A   propose ─ append ─┬─ sync ─────────────┬─ commit ─ apply ─ resolve
 *     B                     ├─ sync ─ acknowledge┘
 *     C                     └─ sync ─ acknowledge
 *
 * It costs one sync and one round trip. Proposals that arrive meanwhile, for any group on the node, share the next.
 *
 * Guarantees:
 * - A proposal resolves only once a majority, the leader included, has synced it. It then survives any crashes.
 * - After `readBarrier`, a replica holds every write that had resolved before the call, on whichever node. No clock
 *   is trusted for this, so a leader that was paused cannot answer from stale state.
 * - A failure of the disk or of a state machine stops every group on the node. Nothing carries on from a doubtful state.
 *
 * Left to the caller: a proposal rejected with `proposed` set may still commit, so commands need ids to apply once.
 * The caller also decides who should be a member: a new one joins as a learner, and then becomes a voter in a joint change.
 *
 * Read host.ts (the node), replica.ts (one group), consensus.ts (the rules around etcd) and log.ts, in that order.
 */
export * from './api.js';
export { RaftHost, type RaftHostOptions } from './host.js';
export type { RaftTuning } from './tuning.js';
