/** Checks the column and options of a vector index. */
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import type { ColumnDef, VectorIndexDef } from '../catalog/index.js';
import type { NamedOption } from '../parser/index.js';
import type { Settings } from '../session/context.js';

/** What the `mhnsw_default_*` variables start as. An option that equals these is not shown unless it is spelt out. */
const STANDARD = { m: 6, distance: 'euclidean' };

export function vectorSettings(
  column: ColumnDef,
  options: readonly NamedOption[],
  settings: Settings,
): Pick<VectorIndexDef, 'column' | 'm' | 'distance' | 'declared'> {
  const { type } = column;
  if (type.kind !== 'vector' && type.kind !== 'binary') throw errors.wrongArguments('VECTOR INDEX');
  if (column.nullable) throw errors.nullableVectorKey();

  let m: number | undefined;
  let distance: VectorIndexDef['distance'] | undefined;
  for (const { name, value } of options) {
    const option = name.toLowerCase();
    if (option === 'm') m = value === undefined ? undefined : neighbours(name, value);
    else if (option === 'distance') distance = value === undefined ? undefined : metric(name, value);
    else throw errors.unknownOption(name);
  }
  return {
    column: column.id,
    m: m ?? settings.defaultM,
    distance: distance ?? settings.defaultDistance,
    declared: {
      m: m !== undefined || settings.defaultM !== STANDARD.m,
      distance: distance !== undefined || settings.defaultDistance !== STANDARD.distance,
    },
  };
}

function neighbours(name: string, value: string): number {
  const m = /^\d+$/.test(value) ? Number(value) : 0;
  if (m < limits.minM || m > limits.maxM) throw errors.wrongOptionValue(value, name);
  return m;
}

function metric(name: string, value: string): VectorIndexDef['distance'] {
  const distance = value.toLowerCase();
  if (distance !== 'euclidean' && distance !== 'cosine') throw errors.wrongOptionValue(value, name);
  return distance;
}
