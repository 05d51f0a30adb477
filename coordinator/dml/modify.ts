/** UPDATE and DELETE. */
import { errors } from '../../shared/errors/index.js';
import type { Row, TypedValue } from '../../shared/values/types.js';
import { runQuery } from '../executor/index.js';
import type { Completion } from '../session/api.js';
import type { Condition } from '../session/diagnostics.js';
import type { PlacedKey } from '../transaction/api.js';
import type { KeyLookup } from './key-lookup.js';
import type { ModifyPlan } from './plan.js';
import type { RowUpdate, Updated } from './row-update.js';
import { CHUNK_ROWS, isRowError, type Write } from './write.js';

/** A unit that names its row by a unique key, and waits for that key to be fetched with the others. */
interface Probe {
  readonly unit: number;
  readonly plan: ModifyPlan;
  readonly lookup: KeyLookup;
  readonly arguments: readonly TypedValue[];
  readonly key: PlacedKey | undefined;
  /** From working out the key. Testing a row raises them again, so they count only if there is none. */
  readonly conditions: readonly Condition[] | undefined;
}

export class Modification {
  private probes: Probe[] = [];
  private matched = 0;
  private changed = 0;

  constructor(
    private readonly write: Write<ModifyPlan>,
    private readonly plan: ModifyPlan,
  ) {}

  async run(): Promise<Completion> {
    const { write } = this;
    try {
      await this.visitUnits();
    } catch (error) {
      write.release();
      if (isRowError(error)) await this.playProbes();
      throw error;
    }
    await this.playProbes();
    await write.flush(true);
    const { affectedRows, warningCount, context } = write;
    if (this.plan.kind === 'delete')
      return { affectedRows: affectedRows - write.changes.overtaken, insertId: 0, info: '' };
    const info = `Rows matched: ${this.matched - write.invalidRows}  Changed: ${this.changed}  Warnings: ${warningCount}`;
    return { affectedRows, insertId: context.announcedInsertId ?? 0, info };
  }

  private async visitUnits(): Promise<void> {
    const { write } = this;
    for (let unit = 0; unit < write.unitCount; unit++) {
      const entering = write.enter(unit);
      const plan = entering instanceof Promise ? await entering : entering;
      if (write.context.settings.safeUpdates && !plan.isSafe) throw errors.unsafeUpdate();
      if (unit > 0 && (!plan.lookup || write.isRowByRow || this.probes.length >= CHUNK_ROWS)) await this.send();
      if (plan.lookup) this.addProbe(unit, plan, plan.lookup);
      else await this.scan(unit, plan);
      const resting = write.pace();
      if (resting) await resting;
    }
  }

  private async send(): Promise<void> {
    const current = this.write.context.arguments;
    await this.playProbes();
    await this.write.flush(false);
    this.write.context.useArguments(current);
  }

  private addProbe(unit: number, plan: ModifyPlan, lookup: KeyLookup): void {
    const { write } = this;
    write.hold();
    const probe = lookup.probe(write.context);
    const key = probe && write.changes.uniqueKey(lookup.index, probe);
    this.probes.push({ unit, plan, lookup, arguments: write.context.arguments, key, conditions: write.release() });
  }

  private async playProbes(): Promise<void> {
    const { probes, write } = this;
    if (probes.length === 0) return;
    this.probes = [];
    await write.changes.fetch(
      probes.map(({ key }) => key).filter((key) => key !== undefined),
      'change',
    );
    for (const probe of probes) {
      const row = probe.key && write.changes.find(probe.key.key);
      write.context.useArguments(probe.arguments);
      write.rowNumber = 0;
      if (!row) write.raise(probe.conditions);
      else if (probe.lookup.matches(row, write.context)) await this.modify([row], probe.unit, probe.plan);
    }
  }

  private async scan(unit: number, plan: ModifyPlan): Promise<void> {
    const { write } = this;
    const { context, transaction } = write;
    const width = write.layout.table.columns.length;
    write.rowNumber = 0;
    await runQuery(plan.query, { transaction, context, efSearch: context.settings.efSearch }, async (rows) => {
      for (let start = 0; start < rows.length; start += CHUNK_ROWS) {
        if (write.isFull) await write.flush(false);
        const chunk = rows
          .slice(start, start + CHUNK_ROWS)
          .map((row) => (row.length > width ? row.slice(0, width) : row));
        await this.modify(chunk, unit, plan);
      }
    });
  }

  private modify(rows: readonly Row[], unit: number, plan: ModifyPlan): Promise<void> {
    return this.write.triggers?.needRowByRow ? this.modifyEach(rows, unit, plan) : this.modifyAll(rows, unit, plan);
  }

  private async modifyEach(rows: readonly Row[], unit: number, plan: ModifyPlan): Promise<void> {
    const { write } = this;
    for (const row of rows) {
      if (plan.update || (await write.triggers!.beforeDeleting(row))) await this.modifyAll([row], unit, plan);
      await write.flush(false);
    }
  }

  private modifyAll(rows: readonly Row[], unit: number, plan: ModifyPlan): Promise<void> {
    if (!plan.update) return this.remove(rows, unit, plan);
    return plan.ignore && (plan.update.changesKeys || this.write.changes.hasForeignKeys)
      ? this.updateSkippingRefused(rows, unit, plan.update)
      : this.update(rows, unit, plan.update);
  }

  private async remove(rows: readonly Row[], unit: number, { returning }: ModifyPlan): Promise<void> {
    const { write } = this;
    if (write.ignore) await write.changes.screen(rows.map((old) => ({ old })));
    for (const row of rows) {
      const refusal = write.ignore && (await write.changes.refusalOf({ old: row }));
      if (refusal) {
        write.warn(refusal);
        continue;
      }
      write.remove(row);
      write.affect(unit, 1);
      write.return(returning, row);
      const resting = write.pace();
      if (resting) await resting;
    }
  }

  private async update(rows: readonly Row[], unit: number, update: RowUpdate): Promise<void> {
    const { write } = this;
    for (const old of rows) {
      if (this.plan.rowByRow && write.changes.size > 0) await write.flush(false);
      write.rowNumber++;
      const applying = update.apply(old, write);
      this.store(old, applying instanceof Promise ? await applying : applying, unit);
      const resting = write.pace();
      if (resting) await resting;
    }
  }

  /** No new row depends on what became of another, so all their keys can be fetched at once. */
  private async updateSkippingRefused(rows: readonly Row[], unit: number, update: RowUpdate): Promise<void> {
    const { write } = this;
    const updated: Updated[] = [];
    for (const old of rows) {
      write.rowNumber++;
      updated.push(await update.apply(old, write));
      await write.pace();
    }
    await write.changes.fetchConflicts(updated.filter((row, i): row is Row => row !== undefined && row !== rows[i]));
    await write.changes.screen(rows.map((old, i) => ({ old, row: updated[i] ?? old })));
    for (const [i, old] of rows.entries()) {
      const row = updated[i];
      const isRefused =
        row && row !== old && (write.changes.findConflict(row, old) ?? (await write.changes.refusalOf({ old, row })));
      this.store(old, isRefused ? undefined : row, unit);
      await write.pace();
    }
  }

  private store(old: Row, updated: Updated, unit: number): void {
    const { write } = this;
    const row = updated ?? old;
    if (updated) write.triggers?.queueAfter({ event: 'UPDATE', old, row });
    this.matched++;
    if (row !== old) {
      write.update(old, row);
      this.changed++;
    }
    if (row !== old || write.context.login.foundRows) write.affect(unit, 1);
  }
}
