import { type Diagnostics, errors, type SqlError } from '../errors/index.js';
import type { ColumnName } from '../errors/value.js';
import type { Present } from './reading.js';
import type { Value } from './types.js';

export interface StoreTarget extends ColumnName {
  /** A bad UUID is then stored as NULL. */
  readonly nullable?: boolean;
}

/** What an assignment needs to know of its statement. */
export interface StoreContext extends Diagnostics {
  /** Strict mode without IGNORE: a value that does not fit is an error, not a warning. */
  readonly strict: boolean;
  /** From 1. */
  readonly rowNumber: number;
  /** NO_ZERO_DATE in `sql_mode`. */
  readonly noZeroDate: boolean;
  /** NO_ZERO_IN_DATE in `sql_mode`. */
  readonly noZeroInDate: boolean;
  /** All flags of `sql_mode`, for those that are too rarely asked for to have a field. */
  readonly sqlMode?: ReadonlySet<string>;
  readonly timeZone: string;
}

/** A storer of values other than NULL. */
export type Assignment<Result = Value> = (value: Present, context: StoreContext) => Result;

/** Tells of values that do not fit one column. All but `note` throw in strict mode; otherwise they warn and return. */
export class StoreReport {
  constructor(readonly target: StoreTarget) {}

  /** Something was dropped that does not matter, such as trailing spaces. */
  note(context: StoreContext): void {
    context.warn(errors.dataTruncated(this.target.column, context.rowNumber), 'Note');
  }

  truncated(context: StoreContext): void {
    this.raise(context, errors.dataTruncated(this.target.column, context.rowNumber));
  }

  outOfRange(context: StoreContext): void {
    this.raise(context, errors.outOfRange(this.target.column, context.rowNumber));
  }

  tooLong(context: StoreContext): void {
    if (context.strict) throw errors.dataTooLong(this.target.column, context.rowNumber);
    this.truncated(context);
  }

  incorrect(context: StoreContext, typeName: string, quoted: string): void {
    this.raise(context, errors.incorrectColumnValue(typeName, quoted, this.target, context.rowNumber));
  }

  /** A date or time has one error in strict mode, and otherwise one of two warnings. */
  wrongTemporal(context: StoreContext, typeName: string, quoted: string, warning: 'truncated' | 'outOfRange'): void {
    if (context.strict) throw errors.wrongColumnValue(typeName, quoted, this.target, context.rowNumber);
    this[warning](context);
  }

  wrongValue(context: StoreContext, typeName: string, quoted: string): void {
    this.raise(context, errors.wrongColumnValue(typeName, quoted, this.target, context.rowNumber));
  }

  cannotCast(context: StoreContext, fromName: string, toName: string): void {
    this.raise(context, errors.cannotCast(fromName, toName, this.target));
  }

  private raise(context: StoreContext, problem: SqlError): void {
    if (context.strict) throw problem;
    context.warn(problem);
  }
}
