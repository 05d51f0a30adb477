const MiB = 1024 * 1024;

export const defaultTuning = {
  tickMs: 50,
  heartbeatTicks: 2,
  /** A follower stands for election after one to two times this much silence. */
  electionTicks: 20,
  /** How many times faster that silence passes while the leader's address refuses connections. */
  haste: 4,
  /** How many times slower the clock of an idle group goes. */
  dozeSlowdown: 20,
  /** A log disk that takes longer over one write has failed. */
  diskPatienceMs: 30_000,

  /** Per append message and per batch of proposals. One entry may exceed it alone. */
  messageBytes: 1 * MiB,
  /** Sent to one follower and not yet acknowledged. */
  windowBytes: 8 * MiB,
  /** Synced entries that one replica keeps in memory. */
  cacheBytes: 16 * MiB,

  /** With this much applied but not durable, the state machine is asked to flush, so that the log can be cut. */
  compactEntries: 50_000,
  compactBytes: 64 * MiB,
  /** Applied entries kept so that a follower which was away needs no snapshot. */
  tailEntries: 50_000,
  tailBytes: 64 * MiB,
  /** A leader keeps whatever a live follower still needs, until its log is this long. */
  maxLogEntries: 2_000_000,
  maxLogBytes: 2048 * MiB,

  /** The pace of each snapshot transfer, so that moving a replica leaves the disks and the network to clients. */
  snapshotBytesPerSecond: 32 * MiB,
  /** How long either side of a snapshot transfer waits for the other. */
  snapshotChunkMs: 30_000,
  /** How long the sender waits for the receiver to install a whole snapshot. */
  snapshotInstallMs: 600_000,
};

export type RaftTuning = Readonly<typeof defaultTuning>;
