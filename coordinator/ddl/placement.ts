/** Turns SLICES, DISTRIBUTE and REPLICAS into what a table's definition keeps of them. */
import { errors } from '../../shared/errors/index.js';
import type { Placement } from '../catalog/index.js';
import type { IndexDefinition, PlacementOptions } from '../parser/index.js';
import type { StatementContext } from '../session/context.js';

/** Every partition has the same number of replicas, so no table can have another. */
export function withPlacement(
  before: Placement | undefined,
  options: PlacementOptions | undefined,
  context: StatementContext,
): Placement | undefined {
  if (!options) return before;
  if (options.replicas === undefined) return { ...before, ...options, replicas: before?.replicas };
  const { replicas, dataNodes } = context.cluster.replication;
  if (replicas !== (options.replicas === 'ALLNODES' ? dataNodes : options.replicas)) {
    context.warn(errors.replicasNotHonoured(String(options.replicas), replicas));
  }
  return { ...before, ...options, replicas };
}

/** The primary key's options are the table's. Other keys lie beside their rows, whatever they ask for. */
export function placementOfKey({ type, placement }: IndexDefinition): PlacementOptions | undefined {
  if (type === 'primary') return placement;
  return placement?.replicas === undefined ? undefined : { replicas: placement.replicas };
}

/** How many leading parts of the rows' key are hashed. */
export function distributedParts(placement: Placement | undefined, keyParts: number): number {
  const parts = placement?.distribute ?? keyParts;
  if (parts > keyParts) throw errors.wrongOptionValue(String(parts), 'DISTRIBUTE');
  return parts;
}
