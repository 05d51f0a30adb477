/** A failure or warning that a client sees, with MariaDB's number and SQLSTATE. */
export class SqlError extends Error {
  /** Set if SIGNAL raised it, to what that said of it. Its number may then be any, and tells the server nothing. */
  declare readonly items?: ReadonlyMap<string, string>;

  constructor(
    readonly code: number,
    readonly sqlState: string,
    message: string,
  ) {
    // These are answers to clients, often made once per row: a stack would cost more than the row.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(message);
    Error.stackTraceLimit = stackTraceLimit;
  }
}

export interface ErrorMaker<Args extends unknown[]> {
  (...args: Args): SqlError;
  readonly code: number;
  /** Whether the server raised `error` with this number. */
  is(error: unknown): error is SqlError;
}

/** Declares one entry of the catalogue. */
export function defineError<Args extends unknown[]>(
  code: number,
  sqlState: string,
  describe: (...args: Args) => string,
): ErrorMaker<Args> {
  return Object.assign((...args: Args) => new SqlError(code, sqlState, describe(...args)), {
    code,
    is: (error: unknown): error is SqlError => error instanceof SqlError && error.code === code && !error.items,
  });
}

export type Level = 'Note' | 'Warning' | 'Error';

/** Where a statement's notes and warnings go. */
export interface Diagnostics {
  warn(condition: SqlError, level?: Level): void;
}
