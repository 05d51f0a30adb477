import { Counter, Histogram } from '../shared/metrics/instruments.js';

/** What the data node in this process counts. */
export const meters = {
  lockWaits: new Histogram('rookery_lock_wait_seconds', 'How long calls waited for locks.'),
  lockTimeouts: new Counter('rookery_lock_wait_timeouts_total', 'Lock waits that ran out of time.'),
  deadlocks: new Counter('rookery_deadlocks_total', 'Lock waits that were ended to break a deadlock.'),
  syncs: new Histogram('rookery_raft_sync_seconds', 'How long the log disk took over each batch.'),
  elections: new Counter('rookery_raft_elections_total', 'Times that a replica here became leader.'),
  snapshotBytes: new Counter('rookery_raft_snapshot_sent_bytes_total', 'Snapshots sent to other nodes.'),
  splits: new Counter('rookery_splits_total', 'Partitions that this node has split, as their leader.'),
};
