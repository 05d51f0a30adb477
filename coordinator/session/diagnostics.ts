import type { Diagnostics, Level, SqlError } from '../../shared/errors/index.js';

export interface Condition {
  readonly level: Level;
  readonly condition: SqlError;
}

/** The notes, warnings and error of one statement. All are counted, and the first few are kept. */
export class DiagnosticsArea implements Diagnostics {
  readonly conditions: Condition[] = [];
  count = 0;
  /** The error that ended the statement. */
  failure: SqlError | undefined;

  constructor(private readonly settings: { readonly conditionsKept: number; readonly notes: boolean }) {}

  warn(condition: SqlError, level: Level = 'Warning'): void {
    if (level === 'Note' && !this.settings.notes) return;
    this.count++;
    if (this.conditions.length < this.settings.conditionsKept) this.conditions.push({ level, condition });
  }

  fail(error: SqlError): void {
    this.failure = error;
    this.warn(error, 'Error');
  }
}

/** Shared by all sessions, so never added to. */
export const NO_DIAGNOSTICS = new DiagnosticsArea({ conditionsKept: 0, notes: false });
