/** What `POST /console/sql` returns. */
export interface Answer {
  readonly results: readonly Result[];
  /** Of the statement after those that have results. */
  readonly error?: string;
}

export interface Result {
  /** None if the statement gives no rows. */
  readonly columns: readonly string[];
  /** The first few. */
  readonly rows: (string | null)[][];
  /** Of all its rows, or of those that it changed. */
  count: number;
}
