/**
 * When a write fires its table's triggers.
 *
 * A BEFORE trigger runs as its row is made. An AFTER trigger is put in a queue, and runs once `Write.flush` has sent
 * its row, and so has found any duplicate or missing parent. Where a trigger could tell the difference, the write goes
 * row by row: each row is sent, and its AFTER triggers run, before the next is looked at. Triggers that only adjust NEW
 * leave the rows in their chunks.
 */
import { implicitDefault } from '../../shared/values/type-facts.js';
import type { Row } from '../../shared/values/types.js';
import type { TableDef } from '../catalog/index.js';
import { sameName } from '../ddl/names.js';
import type { TriggerEvent, TriggerMoment } from '../parser/index.js';
import { type CompiledTrigger, compileTrigger } from '../routines/triggers.js';
import { columnWriters } from './columns.js';
import type { WritePlan } from './plan.js';
import type { RowUpdate } from './row-update.js';
import type { Write } from './write.js';

interface Change {
  readonly event: TriggerEvent;
  readonly old?: Row;
  readonly row?: Row;
}

/** Undefined if the table has none that this write could fire. */
export function triggersOf(plan: WritePlan, write: Write): RowTriggers | undefined {
  const { table } = plan.layout;
  if (!table.triggers) return undefined;
  const assigned = updatesIn(plan).flatMap(({ assignedNames }) => assignedNames);
  const fired = table.triggers.filter(({ event, columns }) => {
    if (event === 'INSERT') return plan.kind === 'insert';
    if (event === 'DELETE') return plan.kind === 'insert' ? plan.replace : plan.kind === 'delete';
    return assigned.some((name) => columns?.some((column) => sameName(column, name)) ?? true);
  });
  return fired.length > 0 ? new RowTriggers(fired.map(compileTrigger), plan.kind, write) : undefined;
}

function updatesIn(plan: WritePlan): RowUpdate[] {
  if ('targets' in plan) return plan.targets.flatMap(({ layout, update }) => (layout === plan.layout && update) || []);
  const update = plan.kind === 'insert' ? plan.onDuplicate : plan.update;
  return update ? [update] : [];
}

/** The positions of the columns that BEFORE UPDATE triggers may change. */
export function columnsOpenToTriggers({ triggers = [], columns }: TableDef): number[] {
  const before = triggers.filter(({ timing, event }) => timing === 'BEFORE' && event === 'UPDATE').map(compileTrigger);
  return columns.flatMap(({ name }, position) => (before.some((each) => each.mentionsNew(name)) ? position : []));
}

/** The triggers of one write. While it has any, NULL may stand in a NOT NULL column until `refuseNulls`. */
export class RowTriggers {
  readonly needRowByRow: boolean;
  private readonly table: TableDef;
  private readonly readGenerated: boolean;
  private readonly queued: Change[] = [];

  constructor(
    private readonly triggers: readonly CompiledTrigger[],
    kind: WritePlan['kind'],
    private readonly write: Write,
  ) {
    const { catalog } = write.context;
    const event = kind.toUpperCase();
    this.table = write.layout.table;
    this.needRowByRow =
      kind === 'delete' ||
      triggers.some(
        (each) => each.definition.timing === 'AFTER' || each.definition.event !== event || each.usesTables(catalog),
      );
    this.readGenerated = this.table.columns.some(
      ({ name, generated }) => generated && triggers.some((each) => each.mentionsNew(name)),
    );
  }

  get hasQueued(): boolean {
    return this.queued.length > 0;
  }

  has(event: TriggerEvent, timing?: TriggerMoment['timing']): boolean {
    return this.triggers.some(
      ({ definition }) => definition.event === event && (timing ?? definition.timing) === definition.timing,
    );
  }

  /** They may change `change.row`. Returns false if one of them wants the row left out. */
  async before(change: Change): Promise<boolean> {
    if (change.row && this.readGenerated) this.generate(change.row);
    return this.fire('BEFORE', change);
  }

  /** Returns false if the row is to stay, or if a cascade has already taken it, which fires nothing. */
  async beforeDeleting(old: Row): Promise<boolean> {
    return (await this.write.changes.stillHas(old)) && this.fire('BEFORE', { event: 'DELETE', old });
  }

  /** For a change that has been made, but need not have been sent. */
  queueAfter(change: Change): void {
    if (this.has(change.event, 'AFTER')) this.queued.push(change);
  }

  async fireQueued(): Promise<void> {
    for (const change of this.queued.splice(0)) await this.fire('AFTER', change);
  }

  refuseNulls(row: Row): void {
    for (const column of columnWriters(this.table)) {
      const { generated, hidden } = column.definition;
      if (!generated && !hidden) row[column.position] ??= column.insteadOfNull(this.write);
    }
  }

  private async fire(timing: TriggerMoment['timing'], { event, old, row }: Change): Promise<boolean> {
    const { table, write } = this;
    let isKept = true;
    for (const trigger of this.triggers) {
      if (trigger.definition.timing !== timing || trigger.definition.event !== event) continue;
      const skip = await write.context.fireTrigger(trigger, { table, old, row });
      write.raise(skip);
      isKept &&= !skip;
      await write.pace();
    }
    return isKept;
  }

  /** For the triggers to read. Whatever is wrong with the values is reported when they are worked out again. */
  private generate(row: Row): void {
    const { columns } = this.table;
    const { rules, context, noZeroDate, noZeroInDate, timeZone, rowNumber } = this.write;
    const whole = row.map((value, i) => value ?? (columns[i]!.nullable ? null : implicitDefault(columns[i]!.type)));
    rules!.generate(whole, context, { strict: false, noZeroDate, noZeroInDate, timeZone, rowNumber, warn() {} });
    for (const [i, { generated }] of columns.entries()) if (generated) row[i] = whole[i]!;
  }
}
