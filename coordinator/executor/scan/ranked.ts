/** A scan that a vector index serves in some other way than by a plain top-k: by a score, in rounds, or both. */
import { topOrder } from '../../../shared/plan/ordering.js';
import type { Value } from '../../../shared/values/types.js';
import type { ScanNode } from '../../planner/plan.js';
import type { NearestSearch } from '../../planner/search/choose.js';
import { compileDemand } from '../demand.js';
import { compileRowsNeeded } from '../limit.js';
import { generatedSource, type Operator, type RowSource, type Run } from '../operator.js';
import { sortRows } from '../sort.js';
import { CompiledScan, scanOperator } from './index.js';
import { ScanParameters } from './parameters.js';
import { byDistance, searchInRounds, sortsByBareDistance } from './search.js';

export function searchOperator(node: ScanNode, search: NearestSearch): Operator {
  if (sortsByBareDistance(node)) return scanOperator(node);
  const scan = new RankedScan(node, search);
  return (run) => scan.open(run);
}

/** The scan as this execution would run it, for EXPLAIN. It must not depend on an outer row. */
export function asExecuted(node: ScanNode, run: Run): ScanNode {
  if (!node.nearest || sortsByBareDistance(node)) return node;
  const scan = new RankedScan(node, node.nearest);
  const whyNotNearest = scan.obstacle(run, scan.parameters.evaluate(run.context));
  return whyNotNearest ? { ...node, nearest: undefined, whyNotNearest } : node;
}

class RankedScan {
  /** Both ways of reading share them, so that each is evaluated once. */
  readonly parameters = new ScanParameters();
  private readonly nearest: CompiledScan;
  private readonly exact: CompiledScan;
  private readonly read: (run: Run, values: readonly Value[]) => RowSource;

  constructor(
    private readonly node: ScanNode,
    private readonly search: NearestSearch,
  ) {
    this.nearest = new CompiledScan({ ...byDistance(node, search), stopsEarly: undefined }, this.parameters);
    this.exact = new CompiledScan({ ...node, nearest: undefined }, this.parameters);
    this.read = this.compileRead();
  }

  open(run: Run): RowSource {
    const values = this.parameters.evaluate(run.context);
    return this.obstacle(run, values) ? this.exact.open(run, values) : this.read(run, values);
  }

  obstacle(run: Run, values: readonly Value[]): string | undefined {
    if (run.transaction.implicitLocking) return 'a locking read must see the latest rows';
    const compiled = this.nearest.search!;
    const ends = this.node.limit || this.search.feedsSort || compiled.isBounded(values);
    return compiled.obstacle(values) ?? (ends ? undefined : 'there is no LIMIT');
  }

  /** Rows at different distances may tie on a score. If a later key chooses among them, k rows by distance are too few. */
  private compileRead(): RankedScan['read'] {
    const { order, limit } = this.node;
    const { rankedKeys, feedsSort } = this.search;
    if (!order) return (run, values) => this.inRounds(run, values, feedsSort ? run.demand : undefined);
    if (order.length === rankedKeys) return (run, values) => this.nearest.open(run, values);
    const demand = compileDemand(order, rankedKeys);
    const rowsNeeded = compileRowsNeeded(limit);
    const compare = topOrder(order);
    return (run, values) => {
      const rows = rowsNeeded(run.context);
      const found = demand((fed) => this.inRounds(fed, values, fed.demand), rows, run);
      return sortRows(found, compare, rows, run);
    };
  }

  private inRounds(run: Run, values: readonly Value[], demand: Run['demand']): RowSource {
    return generatedSource(searchInRounds((rows) => this.nearest.open(run, values, rows), demand));
  }
}
