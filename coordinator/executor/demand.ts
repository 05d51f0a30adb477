/** How a sort under a LIMIT stops the search that feeds it, through whatever joins and filters lie between them. */
import { type RowComparator, rowComparator, type SortKey } from '../../shared/plan/ordering.js';
import type { Row } from '../../shared/values/types.js';
import type { Operator, RowSource, Run } from './operator.js';

/** Watches the rows that reach the sort. Any that the search has yet to give rank no better than these. */
export class Demand {
  private worst: Row | undefined;
  private received = 0;
  private tiedWithWorst = 0;

  /** With `breaksTies`, a row still to come may displace one of the same rank. */
  constructor(
    readonly rows: number,
    private readonly compareRanks: RowComparator,
    private readonly breaksTies: boolean,
  ) {}

  get isMet(): boolean {
    return this.received - (this.breaksTies ? this.tiedWithWorst : 0) >= this.rows;
  }

  receive(row: Row): void {
    const difference = this.worst ? this.compareRanks(row, this.worst) : 1;
    if (difference > 0) [this.worst, this.tiedWithWorst] = [row, 0];
    if (difference >= 0) this.tiedWithWorst++;
    this.received++;
  }
}

/** Runs the input of a sort for its first `rows` rows, when a search follows the first `rankedKeys` of its order. */
export function compileDemand(
  order: readonly SortKey[],
  rankedKeys: number,
): (input: Operator, rows: number, run: Run) => RowSource {
  const compareRanks = rowComparator(order.slice(0, rankedKeys));
  return (input, rows, run) => {
    const demand = new Demand(rows, compareRanks, order.length > rankedKeys);
    const source = input(run.withDemand(demand));
    return async () => {
      const batch = await source();
      for (const row of batch ?? []) demand.receive(row);
      return batch;
    };
  };
}
