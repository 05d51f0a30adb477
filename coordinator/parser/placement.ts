/** Xpand's options on where rows lie: SLICES, DISTRIBUTE and REPLICAS. They may follow a table or a key. */
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import type { PlacementOptions } from './ast.js';
import type { Cursor } from './cursor.js';

/** Reads one into `target`. Returns whether one was here. */
export function placementOption(cursor: Cursor, target: { placement?: PlacementOptions }): boolean {
  const name = cursor.acceptAny('SLICES', 'DISTRIBUTE', 'REPLICAS');
  if (!name) return false;
  cursor.accept('=');
  target.placement = { ...target.placement, ...optionValue(cursor, name) };
  return true;
}

function optionValue(cursor: Cursor, name: 'SLICES' | 'DISTRIBUTE' | 'REPLICAS'): PlacementOptions {
  if (name === 'REPLICAS' && cursor.accept('ALLNODES')) return { replicas: 'ALLNODES' };
  if (!cursor.atInteger()) throw cursor.error();
  const count = cursor.integer();
  if (count === 0 || (name === 'SLICES' && count > limits.slicesPerTable))
    throw errors.wrongOptionValue(String(count), name);
  if (name === 'SLICES') return { slices: count };
  return name === 'DISTRIBUTE' ? { distribute: count } : { replicas: count };
}
