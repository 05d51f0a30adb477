/** Which versions of its tables a partition serves, and to which snapshots. */
import type { TableRecord, TableVersion } from '../../proto/partition.js';
import { refusal } from '../../shared/cluster/contract.js';

/** From `version` on, a plan cannot read these spaces, or else any of the table's, at a snapshot before `ts`. */
interface Barrier {
  readonly version: number;
  readonly ts: number;
  readonly spaces: readonly number[] | undefined;
}

interface History {
  readonly version: number;
  readonly ts: number;
  /** Nothing has been taken away since this version, so a read that began with it can go on. */
  readonly intactSince: number;
  readonly barriers: readonly Barrier[];
}

export class TableVersions {
  private readonly tables = new Map<number, History>();

  ids(): Iterable<number> {
    return this.tables.keys();
  }

  /** Takes a table's next record. Snapshots before `horizon` are no longer read. */
  note(
    id: number,
    { version, droppedSpaces, keepsSnapshots, newSpaces }: TableRecord,
    ts: number,
    horizon: number,
  ): void {
    const former = this.tables.get(id);
    const barriers = (former?.barriers ?? []).filter((barrier) => barrier.ts > horizon);
    if (!keepsSnapshots || newSpaces.length > 0)
      barriers.push({ version, ts, spaces: keepsSnapshots ? newSpaces : undefined });
    const intactSince = droppedSpaces.length > 0 ? version : (former?.intactSince ?? version - 1);
    this.tables.set(id, { version, ts, intactSince, barriers });
  }

  /** Refuses a call that was planned with another version, or that reads `space` at a snapshot which lacks it. */
  check({ id, version }: TableVersion, snapshotTs: number, space?: number): void {
    const known = this.tables.get(id);
    if (version !== (known?.version ?? 0)) {
      const beganBefore = known && version >= known.intactSince && version < known.version && snapshotTs < known.ts;
      if (!beganBefore) throw refusal('staleTable');
    }
    if (!known || snapshotTs >= known.ts) return;
    const bars = (barrier: Barrier) =>
      version >= barrier.version && snapshotTs < barrier.ts && (barrier.spaces?.includes(space ?? id) ?? true);
    if (known.barriers.some(bars)) throw refusal('tableChanged');
  }
}
