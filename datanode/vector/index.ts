/**
 * The vector index: finds the rows nearest to a query without reading them all.
 *
 * It is an HNSW graph. Each vector is a node linked to near neighbours in different directions, and a sixteenth of the
 * nodes, and a sixteenth of those, are linked again on sparser levels above. A search comes down through the levels
 * and then spreads out, always from the nearest node that it has not yet expanded. For the nearest 10 of 60,000
 * images it scores a few hundred.
 *
 * Say a row gets vector A at timestamp 5 and vector B at 9. That makes two nodes, one alive from 5 to 9 and one from 9
 * on. A search at 7 walks through both and gives only the first. A new node starts in the tail, which searches scan,
 * and a worker thread links it soon after. So a search sees exactly its snapshot, however far behind linking is.
 *
 * Nodes hold 8-bit codes (axes.ts), so their distances are estimates. A cursor gives rows in order of the least
 * distance that they could really have, and the caller measures each from the stored floats until the next cannot
 * matter. Poor codes therefore cost time, not recall.
 *
 * A filter is tested inside the walk, on values kept beside the nodes (facets.ts). If few rows pass, or none near the
 * query, the codes of all that pass are scanned instead.
 *
 * Guaranteed: a cursor gives no row twice and none outside its snapshot, and in the end all that pass. Not guaranteed:
 * that the nearest come first. Graphs are not replicated, so two replicas may differ in what they miss, and a
 * checkpoint is only a cache of links. Uncommitted rows are the caller's business.
 *
 * Reading order: api.ts, vector-index.ts (life cycle), graph.ts (versions), cursor.ts (search), kernel/ (inner loops).
 */
import { availableParallelism } from 'node:os';
import type { Logger } from '../../shared/runtime/logger.js';
import type { VectorService } from './api.js';
import { Background } from './background.js';
import { CheckpointFolder } from './checkpoint-folder.js';
import type { ReplicaContext } from './declared-index.js';
import { Linkers } from './linkers.js';
import { MemoryBudget } from './memory-budget.js';
import { Replica } from './replica.js';

const MAX_LINKER_THREADS = 8;

export interface VectorServiceOptions {
  /** For checkpoints, and nothing else. It is made when the first is written. */
  readonly directory: string;
  readonly logger: Logger;
  /** By default there is no limit. The service closes it. */
  readonly memory?: MemoryBudget;
  /** The most nodes in a segment. By default, as many as its memory holds. */
  readonly segmentNodes?: number;
  /** How long linking must be quiet before a checkpoint is written. */
  readonly settleMs?: number;
  /** The time that a replica is given to replay its log before leftovers are cleared, and a failed index to rest. */
  readonly graceMs?: number;
}

export function createVectorService(options: VectorServiceOptions): VectorService {
  const { directory, logger, segmentNodes = Infinity, settleMs = 1000, graceMs = 60_000 } = options;
  const { memory = new MemoryBudget(Infinity) } = options;
  const folder = new CheckpointFolder(directory, logger);
  // One core is left to the main thread.
  const linkers = new Linkers(Math.max(1, Math.min(MAX_LINKER_THREADS, availableParallelism() - 1)));
  const background = new Background();
  const context: ReplicaContext = { folder, linkers, background, memory, logger, segmentNodes, settleMs, graceMs };
  const replicas = new Set<Replica>();
  return {
    open(partition, source) {
      const replica: Replica = new Replica(partition, source, context, () => replicas.delete(replica));
      replicas.add(replica);
      return replica;
    },
    async close() {
      memory.close();
      await Promise.all([...replicas].map((replica) => replica.close()));
      await folder.drained();
      await linkers.close();
    },
  };
}
