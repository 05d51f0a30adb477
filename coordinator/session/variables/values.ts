/** The values of system variables: a session's own, and the global ones that the catalog carries to every coordinator. */
import { randomUUID } from 'node:crypto';
import { decodeValues, encodeValues } from '../../../shared/codec/value-codec.js';
import type { Cluster, StatementOptions } from '../../transaction/api.js';
import type { Settings } from '../context.js';
import { VARIABLES } from './definitions.js';
import type { Setting } from './domains.js';
import { deriveSettings } from './settings.js';

/** Values by slot. */
export type Changes = ReadonlyMap<string, Setting>;

/** A value for every slot. It never changes, so sessions share it and SET STATEMENT goes back by keeping the old one. */
export class VariableValues {
  readonly settings: Settings;

  constructor(
    private readonly base: Changes,
    private readonly changes: Changes = new Map(),
  ) {
    this.settings = deriveSettings((name) => this.get(name));
  }

  get(slot: string): Setting {
    const changed = this.changes.get(slot);
    return changed === undefined ? (this.base.get(slot) as Setting) : changed;
  }

  with(changes: Iterable<readonly [slot: string, value: Setting]>): VariableValues {
    const merged = new Map(this.changes);
    for (const [slot, value] of changes) merged.set(slot, value);
    return new VariableValues(this.base, merged);
  }
}

export const GLOBAL_PREFIX = 'global/';
const recordName = (slot: string) => GLOBAL_PREFIX + slot;

/** A value that a coordinator was started with overrides every SET GLOBAL before its start, and yields to any after. */
export class GlobalVariables {
  private readonly recordsAtStart: Cluster['catalog'];
  private known: { readonly records: Cluster['catalog']; readonly values: VariableValues } | undefined;

  constructor(
    private readonly cluster: Cluster,
    private readonly serverVersion: string,
    private readonly startupValues: Changes,
  ) {
    this.recordsAtStart = cluster.catalog;
  }

  /** As of this coordinator's copy of the catalog. */
  get values(): VariableValues {
    const records = this.cluster.catalog;
    if (this.known?.records !== records) this.known = { records, values: this.read(records) };
    return this.known.values;
  }

  /** Commits the changes in a transaction of their own, so that one the client has open is left alone. */
  async write(changes: Changes, options: StatementOptions): Promise<void> {
    // The random part makes a record differ from the one before it, even if the value does not.
    const records = [...changes].map(([slot, value]) => ({
      name: recordName(slot),
      value: encodeValues([value, randomUUID()]),
    }));
    await this.cluster.openSession().runAlone(options, (transaction) => transaction.writeCatalog(records));
    await this.cluster.refreshCatalog();
  }

  private read(records: Cluster['catalog']): VariableValues {
    const values = new Map<string, Setting>();
    for (const { slot, initial } of VARIABLES.values()) {
      const record = records.get(recordName(slot));
      values.set(slot, record ? (decodeValues(record)[0] as Setting) : initial);
    }
    for (const [slot, value] of this.startupValues) {
      const record = records.get(recordName(slot));
      if (!record || this.recordsAtStart.get(recordName(slot))?.equals(record)) values.set(slot, value);
    }
    return new VariableValues(values.set('version', this.serverVersion));
  }
}
