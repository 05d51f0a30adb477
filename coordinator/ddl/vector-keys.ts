/** Checks the column and options of a vector index. */
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { type ColumnDef, VECTOR_METRICS, type VectorIndexDef, type VectorMetric } from '../catalog/index.js';
import type { NamedOption } from '../parser/index.js';
import type { Settings } from '../session/context.js';

/** What the `mhnsw_default_*` variables start as. An option that equals these is not shown unless it is spelt out. */
const STANDARD = { m: '6', distance: 'euclidean' };

export function checkVectorColumn({ type }: ColumnDef): void {
  if (type.kind !== 'vector' && type.kind !== 'binary') throw errors.wrongArguments('VECTOR INDEX');
}

export function vectorSettings(
  column: ColumnDef,
  options: readonly NamedOption[],
  settings: Settings,
): Pick<VectorIndexDef, 'column' | 'm' | 'distance' | 'declared'> {
  checkVectorColumn(column);
  const declared = new Map<string, { name: string; value: string }>();
  for (const { name, value } of options) {
    const option = name.toLowerCase();
    if (!Object.hasOwn(STANDARD, option)) throw errors.unknownOption(name);
    declared.delete(option);
    if (value !== undefined) declared.set(option, { name, value });
  }
  const setting = (name: keyof typeof STANDARD, sessionDefault: string) => {
    if (!declared.has(name) && sessionDefault !== STANDARD[name]) declared.set(name, { name, value: sessionDefault });
    return declared.get(name)?.value ?? sessionDefault;
  };
  return {
    column: column.id,
    m: neighbours(setting('m', String(settings.defaultM))),
    distance: metric(setting('distance', settings.defaultDistance)),
    declared: [...declared.values()],
  };
}

function neighbours(value: string): number {
  const m = /^\d+$/.test(value) ? Number(value) : 0;
  if (m < limits.minM || m > limits.maxM) throw errors.wrongOptionValue(value, 'm');
  return m;
}

function metric(value: string): VectorMetric {
  const distance = VECTOR_METRICS.find((name) => name === value.toLowerCase());
  if (!distance) throw errors.wrongOptionValue(value, 'distance');
  return distance;
}
