import type { Wait, WaitsRequest } from '../../proto/meta.js';
import type { Runtime } from '../../shared/runtime/runtime.js';
import { findVictim } from '../transaction/deadlock.js';

const REPORT_LIFE_MS = 400;

/** Joins the partitions' lock waits into one graph, to find the cycles that none of them can see alone. */
export class Deadlocks {
  private readonly reports = new Map<number, { readonly at: number; readonly waits: readonly Wait[] }>();

  constructor(private readonly runtime: Runtime) {}

  /**
   * Returns the victims that wait on the reporting partition. One that waits elsewhere is named when that partition
   * reports, provided that the cycle is still there.
   */
  report({ partition, waits }: WaitsRequest): number[] {
    const now = this.runtime.now();
    this.reports.set(partition, { at: now, waits });
    const graph = new Map<number, (Wait & { readonly partition: number })[]>();
    for (const [source, report] of this.reports) {
      const ageMs = now - report.at;
      if (ageMs > REPORT_LIFE_MS) continue;
      for (const { waiter, blockers, weight, waitedMs } of report.waits) {
        const wait = { waiter, blockers, weight, waitedMs: waitedMs + ageMs, partition: source };
        graph.set(waiter, [...(graph.get(waiter) ?? []), wait]);
      }
    }

    const victims: number[] = [];
    const cleared = new Set<number>();
    for (const { waiter } of waits) {
      for (;;) {
        const victim = findVictim(waiter, (id) => graph.get(id) ?? [], cleared);
        if (!victim) break;
        graph.delete(victim.waiter);
        if (victim.partition === partition) victims.push(victim.waiter);
      }
    }
    this.reports.set(partition, { at: now, waits: waits.filter(({ waiter }) => !victims.includes(waiter)) });
    return victims;
  }
}
