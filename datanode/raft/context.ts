import type { Logger } from '../../shared/runtime/logger.js';
import type { Runtime } from '../../shared/runtime/runtime.js';
import type { Peers } from './peers.js';
import type { Pulses } from './pulses.js';
import type { RaftTuning } from './tuning.js';

/** What the parts of one replica share. */
export interface ReplicaContext {
  readonly clusterId: string;
  readonly nodeId: number;
  readonly groupId: number;
  readonly peers: Peers;
  readonly pulses: Pulses;
  readonly runtime: Runtime;
  readonly logger: Logger;
  readonly tuning: RaftTuning;
  /** Halts every group on this node. */
  fail(error: unknown): void;
}
