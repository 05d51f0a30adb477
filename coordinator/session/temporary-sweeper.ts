import { errors } from '../../shared/errors/index.js';
import { Cancellation } from '../../shared/runtime/cancellation.js';
import type { Logger } from '../../shared/runtime/logger.js';
import { layoutOf } from '../catalog/layout.js';
import { decodeTable, TEMPORARY_PREFIX } from '../catalog/records.js';
import { discardedState } from '../ddl/spaces.js';
import type { Cluster, StatementOptions, Transaction } from '../transaction/api.js';

const OPTIONS: StatementOptions = {
  autocommit: true,
  isolation: 'REPEATABLE-READ',
  snapshotIsolation: false,
  lockWaitMs: 0,
  cancellation: new Cancellation(),
  canRetry: () => true,
};

/**
 * Erases the temporary tables that this coordinator's sessions have given up, and those of coordinators that the
 * cluster has forgotten. It looks after each reading of the board, so a table that is still locked gets another turn.
 */
export class TemporarySweeper {
  private readonly inUse = new Set<string>();
  private serial = 0;
  private isSweeping = false;
  private scanned: { readonly records: unknown; readonly names: readonly string[] } | undefined;

  constructor(
    private readonly cluster: Cluster,
    private readonly logger: Logger,
  ) {
    cluster.board.onRead(() => void this.sweep());
  }

  /** A name for a catalog record, which is left alone until it is released. */
  reserveName(): string {
    const name = `${TEMPORARY_PREFIX}${this.cluster.board.identity}/${++this.serial}`;
    this.inUse.add(name);
    return name;
  }

  release(name: string): void {
    this.inUse.delete(name);
  }

  private async sweep(): Promise<void> {
    const suspects = this.isSweeping ? [] : this.storedNames().filter((name) => this.isOrphan(name));
    if (suspects.length === 0) return;
    this.isSweeping = true;
    try {
      // The list of members must be newer than the records.
      await this.cluster.board.sync();
      for (const name of suspects.filter((each) => this.isOrphan(each))) await this.erase(name);
      await this.cluster.refreshCatalog();
    } catch (error) {
      this.logger.debug({ err: error }, 'temporary tables could not be erased yet');
    } finally {
      this.isSweeping = false;
    }
  }

  private storedNames(): readonly string[] {
    const records = this.cluster.catalog;
    if (this.scanned?.records !== records) {
      this.scanned = { records, names: [...records.keys()].filter((name) => name.startsWith(TEMPORARY_PREFIX)) };
    }
    return this.scanned.names;
  }

  private isOrphan(name: string): boolean {
    const { identity, members } = this.cluster.board;
    const owner = name.slice(TEMPORARY_PREFIX.length, name.lastIndexOf('/'));
    return owner === identity ? !this.inUse.has(name) : !members.includes(owner);
  }

  private async erase(name: string): Promise<void> {
    try {
      await this.cluster.openSession().runAlone(OPTIONS, (transaction) => discard(name, transaction));
    } catch (error) {
      if (!errors.lockWaitTimeout.is(error)) throw error;
    }
  }
}

async function discard(name: string, transaction: Transaction): Promise<void> {
  const [record] = await transaction.lockCatalog([name]);
  if (!record) return;
  const table = decodeTable(record);
  await transaction.lockTable(layoutOf(table).ref);
  await transaction.writeTableState(table.id, discardedState(table));
  await transaction.writeCatalog([{ name, value: null }]);
}
