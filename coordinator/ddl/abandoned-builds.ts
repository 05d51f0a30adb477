/** Takes out the unfinished indexes of builds that have failed, or whose coordinators have died. */
import { Cancellation } from '../../shared/runtime/cancellation.js';
import type { Logger } from '../../shared/runtime/logger.js';
import { type Catalog, catalogOf, type TableDef } from '../catalog/index.js';
import { layoutOf } from '../catalog/layout.js';
import { decodeTable, encodeTable, tableRecordName } from '../catalog/records.js';
import type { Cluster, StatementOptions } from '../transaction/api.js';
import { tableState } from './spaces.js';

const PATROL_MS = 2000;
/** New writers queue behind a wait for the table, so work that can be left for later does not wait long. */
const BACKGROUND_WAIT_MS = 1000;

/** A statement has come upon a table whose indexes are being built, and must wait for that without its locks. */
export class BuildUnderWay extends Error {
  constructor(readonly table: TableDef) {
    super('an index is being built');
  }
}

/** The catalog record whose lock the builder holds. A space is never used twice, so neither is the name. */
export function buildLockName({ unfinished }: TableDef): string {
  return `build/${unfinished![0]!.space}`;
}

export function backgroundOptions(): StatementOptions {
  return {
    autocommit: true,
    isolation: 'READ-COMMITTED',
    snapshotIsolation: false,
    lockWaitMs: BACKGROUND_WAIT_MS,
    cancellation: new Cancellation(),
    canRetry: () => true,
  };
}

/** Waits until nobody is running the build that `seen` shows, and removes whatever is left of it. */
export function removeAbandonedBuild(seen: TableDef, cluster: Cluster, options: StatementOptions): Promise<void> {
  return cluster.openSession().runAlone(options, async (transaction) => {
    const name = tableRecordName(seen);
    await transaction.lockCatalog([buildLockName(seen)]);
    const [record] = await transaction.lockCatalog([name]);
    const table = record && decodeTable(record);
    if (!table?.unfinished || buildLockName(table) !== buildLockName(seen)) return;
    const next = { ...table, version: table.version + 1, unfinished: undefined, comingColumns: undefined };
    await transaction.lockTable(layoutOf(table).ref);
    await transaction.writeTableState(table.id, tableState(next, table));
    await transaction.writeCatalog([{ name, value: encodeTable(next) }]);
  });
}

/**
 * Looks for abandoned builds for as long as the process lives. A build must be without its lock twice running, as a
 * live one is for a moment when the meta group changes its leader.
 */
export function patrolBuilds(cluster: Cluster, logger: Logger): void {
  let known: { catalog: Catalog; building: TableDef[] } | undefined;
  let unattended = new Set<string>();
  const patrol = async () => {
    const catalog = catalogOf(cluster.catalog);
    if (known?.catalog !== catalog)
      known = { catalog, building: catalog.allTables().filter((table) => table.unfinished) };
    const suspects = unattended;
    unattended = new Set();
    for (const table of known.building) {
      const name = buildLockName(table);
      try {
        const probe = { ...backgroundOptions(), lockWaitMs: 0 };
        await cluster.openSession().runAlone(probe, (transaction) => transaction.lockCatalog([name]));
        unattended.add(name);
        if (!suspects.has(name)) continue;
        await removeAbandonedBuild(table, cluster, backgroundOptions());
        await cluster.refreshCatalog();
        logger.info({ database: table.database, table: table.name }, 'Cleared away an abandoned index build');
      } catch (error) {
        logger.debug({ err: error, table: table.name }, 'An index build is left alone for now');
      }
    }
    setTimeout(patrol, PATROL_MS).unref();
  };
  setTimeout(patrol, PATROL_MS).unref();
}
