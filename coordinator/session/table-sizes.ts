/** The only statistics there are: how many rows each table has. They decide the order and the methods of joins. */
import { systemRuntime } from '../../shared/runtime/runtime.js';
import type { TableDef } from '../catalog/index.js';
import type { TableSizes } from '../planner/index.js';
import { readUsage, type Usage } from '../show/usage.js';
import type { Cluster } from '../transaction/api.js';

/** How long a count, and any plan that was made with it, is used. */
const LIFETIME_MS = 2000;
/** A node that is slow to report does not hold up a statement for longer than this. */
const PATIENCE_MS = 50;

interface Census {
  usage: Usage | undefined;
  readonly expiresAtMs: number;
  readonly taken: Promise<void>;
}

const latest = new WeakMap<Cluster, Census>();

function currentCensus(cluster: Cluster): Census | undefined {
  const census = latest.get(cluster);
  return census && performance.now() < census.expiresAtMs ? census : undefined;
}

/** The sizes as one plan sees them. A statement that joins nothing never asks, and so costs nothing. */
export class PlanSizes implements TableSizes {
  /** Set once the plan has asked. */
  expiresAtMs: number | undefined;
  private usage: Usage | undefined;

  constructor(private readonly cluster: Cluster) {}

  rowsOf(table: TableDef): number | undefined {
    if (this.expiresAtMs === undefined) {
      const census = currentCensus(this.cluster);
      this.usage = census?.usage;
      this.expiresAtMs = census?.expiresAtMs ?? performance.now() + LIFETIME_MS;
    }
    return this.usage?.(table.id).rows;
  }

  /** The plan asked, and there was no answer. */
  get wereMissed(): boolean {
    return this.expiresAtMs !== undefined && !this.usage;
  }
}

/** Asks the data nodes, unless that has been done lately. */
export function countRows(cluster: Cluster): Promise<void> {
  const known = currentCensus(cluster);
  if (known) return known.taken;
  const taken = new Promise<void>((resolve) => {
    const stopTimer = systemRuntime.after(PATIENCE_MS, resolve);
    const keep = (usage: Usage | undefined) => {
      census.usage = usage;
      stopTimer();
      resolve();
    };
    readUsage(cluster).then(keep, () => keep(undefined));
  });
  const census: Census = { usage: undefined, expiresAtMs: performance.now() + LIFETIME_MS, taken };
  latest.set(cluster, census);
  return taken;
}
