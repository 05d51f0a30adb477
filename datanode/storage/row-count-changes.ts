/** How many commits are remembered for each table: at least half of this. */
const MAX_CHANGES = 8192;

/** The latest commits that changed how many rows a table has, so that a snapshot's count follows from the present one. */
export class RowCountChanges {
  private readonly timestamps: number[] = [];
  private readonly differences: number[] = [];

  /** Nothing is known of the commits up to `forgottenTs`. */
  constructor(private forgottenTs: number) {}

  /** Commits need not come in the order of their timestamps. */
  add(ts: number, difference: number): void {
    const { timestamps, differences } = this;
    if (timestamps.at(-1) === ts) {
      differences[differences.length - 1]! += difference;
      return;
    }
    timestamps.push(ts);
    if (differences.push(difference) < MAX_CHANGES) return;
    this.forgottenTs = Math.max(this.forgottenTs, ...timestamps.splice(0, MAX_CHANGES / 2));
    differences.splice(0, MAX_CHANGES / 2);
  }

  /** How many more rows there are than at `ts`. Undefined if that is too long ago. */
  since(ts: number): number | undefined {
    if (ts < this.forgottenTs) return undefined;
    return this.differences.reduce((sum, difference, i) => (this.timestamps[i]! > ts ? sum + difference : sum), 0);
  }
}
