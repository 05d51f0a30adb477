/** Every call to a data node, other than Raft's own. The contracts stand on the messages, in proto/. */
import * as backup from '../../proto/backup.js';
import * as board from '../../proto/board.js';
import * as meta from '../../proto/meta.js';
import * as partition from '../../proto/partition.js';
import type { Codec, Lane, Method } from '../rpc/transport.js';
import { pageCodec, readCallCodec } from './read-codec.js';

function method<Request, Response>(
  id: number,
  name: string,
  lane: Lane,
  request: Codec<Request>,
  response: Codec<Response>,
): Method<Request, Response> {
  return { id, name, lane, request, response };
}

const { Empty } = partition;

/** Calls that change a transaction share one lane, so that they arrive in the order in which they were made. */
export const partitionMethods = {
  read: method(20, 'read', 'calls', readCallCodec, pageCodec),
  lock: method(21, 'lock', 'calls', partition.LockRequest, partition.LockResponse),
  write: method(22, 'write', 'calls', partition.WriteRequest, partition.WriteResponse),
  undo: method(23, 'undo', 'calls', partition.UndoRequest, Empty),
  prepare: method(24, 'prepare', 'calls', partition.PrepareRequest, Empty),
  commit: method(25, 'commit', 'calls', partition.CommitRequest, Empty),
  rollback: method(26, 'rollback', 'calls', partition.RollbackRequest, Empty),
  resolve: method(27, 'resolve', 'control', partition.ResolveRequest, Empty),
  outcome: method(28, 'outcome', 'control', partition.OutcomeRequest, partition.OutcomeResponse),
  keepAlive: method(29, 'keepAlive', 'control', partition.KeepAliveRequest, Empty),
  safeIndex: method(30, 'safeIndex', 'control', partition.SafeIndexRequest, partition.SafeIndexResponse),
  catalog: method(31, 'catalog', 'calls', partition.CatalogRequest, partition.CatalogResponse),
  branches: method(32, 'branches', 'control', partition.BranchesRequest, partition.BranchesResponse),
  finishBranch: method(33, 'finishBranch', 'calls', partition.FinishBranchRequest, partition.OutcomeResponse),
  stored: method(39, 'stored', 'calls', backup.StoredRequest, backup.StoredPage),
};

export const metaMethods = {
  stamp: method(40, 'stamp', 'control', meta.StampRequest, meta.StampResponse),
  heartbeat: method(41, 'heartbeat', 'control', meta.Heartbeat, meta.HeartbeatResponse),
  nodes: method(42, 'nodes', 'control', Empty, meta.NodesResponse),
  waits: method(43, 'waits', 'control', meta.WaitsRequest, meta.WaitsResponse),
  decommission: method(44, 'decommission', 'control', meta.DecommissionRequest, meta.DecommissionResponse),
  postNotices: method(48, 'postNotices', 'calls', board.Posting, board.BoardState),
  watchBoard: method(49, 'watchBoard', 'control', board.BoardWatch, Empty),
};

export const nodeMethods = {
  describe: method(50, 'describe', 'control', meta.DescribeRequest, meta.Description),
  found: method(51, 'found', 'control', meta.Topology, Empty),
  replicas: method(52, 'replicas', 'control', Empty, partition.ReplicasResponse),
  /** Refused by a node that is stopping, or has no such replica. */
  fitness: method(53, 'fitness', 'control', meta.FitnessRequest, meta.Fitness),
};
