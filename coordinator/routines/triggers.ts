/** Running one trigger for one row. Like a function, it is part of the statement that fires it. */
import { errors, SqlError } from '../../shared/errors/index.js';
import { identical } from '../../shared/values/compare.js';
import type { Row, Value } from '../../shared/values/types.js';
import type { Authority } from '../accounts/index.js';
import { type Catalog, fullName, type TableDef, type TriggerDef } from '../catalog/index.js';
import { sameName } from '../ddl/names.js';
import { parseTriggerBody, type TriggerField, type TriggerProgram } from '../parser/index.js';
import { type Condition, NO_DIAGNOSTICS } from '../session/diagnostics.js';
import type { Execution } from '../session/execution.js';
import type { Code } from './code.js';
import { compileProgram } from './compiler.js';
import { type Environment, within } from './environment.js';
import { Frame, type Host } from './frame.js';
import { hosted } from './functions.js';
import { creationDialect, keyOf, needsTransaction } from './library.js';
import { run } from './machine.js';

/** With this SQLSTATE, a BEFORE trigger has its row left out. */
const SKIP_ROW = '02TRG';

export interface PlacedField extends TriggerField {
  /** Among the table's columns. */
  readonly position: number;
}

/** The row that triggers fire for. A BEFORE trigger changes `row` in place. */
export interface Firing {
  readonly table: TableDef;
  readonly old: Row | undefined;
  readonly row: Row | undefined;
}

/** It holds nothing of any session, so all of them share it. */
export class CompiledTrigger {
  private readonly program: TriggerProgram;
  private readonly code: Code;
  private readonly environment: Environment;
  private readonly fieldsByTable = new WeakMap<TableDef, readonly PlacedField[]>();
  /** The definer, as it was when it was last found to have the privileges that every run needs. */
  private approved: { readonly authority: Authority; readonly mayUpdate: boolean } | undefined;

  constructor(readonly definition: TriggerDef) {
    this.program = parseTriggerBody(definition, creationDialect(definition));
    this.code = compileProgram(this.program, { name: fullName(definition), collation: definition.databaseCollation });
    this.environment = { ...definition, security: 'DEFINER' };
  }

  /** Whether it, or any routine that it may come to call, names a table. */
  usesTables(catalog: Catalog): boolean {
    if (this.program.needsTransaction) return true;
    return this.program.calls.some((call) => {
      const routine = catalog.findRoutine(keyOf(call, this.definition.database));
      return routine !== undefined && needsTransaction(routine, catalog);
    });
  }

  /** Whether it names this column of NEW. */
  mentionsNew(column: string): boolean {
    return this.program.fields.some((field) => field.row === 'NEW' && sameName(field.column, column));
  }

  /** Throws if it names a column that the table does not have, or no longer has. */
  fieldsIn(table: TableDef): readonly PlacedField[] {
    if (!this.fieldsByTable.has(table)) {
      const placed = this.program.fields.map((field) => {
        const position = table.columns.findIndex(({ name, hidden }) => !hidden && sameName(name, field.column));
        if (position < 0) throw errors.unknownColumn(field.column, field.row);
        return { ...field, position };
      });
      this.fieldsByTable.set(table, placed);
    }
    return this.fieldsByTable.get(table)!;
  }

  /** Returns conditions only if the row is to be left out. Otherwise those of a run that succeeds are dropped. */
  fire(firing: Firing, execution: Execution): Promise<readonly Condition[] | undefined> {
    const { state } = execution;
    const tables = () => [firing.table, ...execution.tablesInUse];
    const host: Host = { execution, tables, outer: state.frame?.host, isTrigger: true };
    const frame = new Frame(this.code, state, { ...execution.request, database: this.definition.database }, host);
    return hosted(execution, this.usesTables(execution.catalog), async () => {
      const skip = await within(frame, this.environment, () => this.runFor(firing, frame));
      state.diagnostics = NO_DIAGNOSTICS;
      return skip;
    });
  }

  private async runFor({ table, old, row }: Firing, frame: Frame): Promise<readonly Condition[] | undefined> {
    const { authority } = frame.state.identity;
    const fields = this.fieldsIn(table);
    const { mayUpdate } = this.approve(authority, table);
    const isBefore = this.definition.timing === 'BEFORE';
    for (const { row: name, slot, position } of fields) {
      frame.adopt(slot, {
        type: table.columns[position]!.type,
        value: (name === 'NEW' ? row : old)![position] as Value,
      });
    }
    try {
      await run(frame);
    } catch (error) {
      if (!isBefore || !(error instanceof SqlError) || error.sqlState !== SKIP_ROW) throw error;
      return frame.state.diagnostics.conditions.map(({ level, condition }) => ({
        level,
        condition: condition.code === errors.signalledNotFound.code ? errors.rowSkipped() : condition,
      }));
    }
    for (const { row: name, column, slot, position } of isBefore ? fields : []) {
      const value = frame.values[slot] as Value;
      if (name === 'OLD' || identical(value, row![position] as Value)) continue;
      if (!mayUpdate) authority.requireOnColumn(table, column, 'UPDATE');
      row![position] = value;
    }
    return undefined;
  }

  private approve(authority: Authority, table: TableDef): { readonly mayUpdate: boolean } {
    if (this.approved?.authority !== authority) {
      authority.requireOnTable(table, ['TRIGGER']);
      const read = this.program.fields.find(({ isRead }) => isRead);
      if (read) authority.requireOnColumn(table, read.column, 'SELECT');
      this.approved = { authority, mayUpdate: authority.onTable(table).includes('UPDATE') };
    }
    return this.approved;
  }
}

const compiled = new WeakMap<TriggerDef, CompiledTrigger>();

export function compileTrigger(trigger: TriggerDef): CompiledTrigger {
  if (!compiled.has(trigger)) compiled.set(trigger, new CompiledTrigger(trigger));
  return compiled.get(trigger)!;
}
