/** The scan operator: sends a fragment to the partitions that may hold its rows, and merges their pages. */
import { type EvalContext, isTrue } from '../../../shared/expression/index.js';
import type { Fragment } from '../../../shared/plan/fragment.js';
import { type RowComparator, scanOrder, topOrder } from '../../../shared/plan/ordering.js';
import type { TableRef } from '../../../shared/plan/page.js';
import type { Value } from '../../../shared/values/types.js';
import { decodeClaim, layoutOf } from '../../catalog/layout.js';
import type { ScanNode } from '../../planner/plan.js';
import type { PlacedKey } from '../../transaction/api.js';
import { compileRowsNeeded } from '../limit.js';
import { mergeSorted } from '../merge.js';
import { deferredSource, interleave, noRows, type Operator, type RowSource, type Run } from '../operator.js';
import { sortRows } from '../sort.js';
import { lockFirstRows } from './first-rows.js';
import { fragmentOf, preconditionsOf } from './fragment.js';
import { inLockOrder } from './lock-order.js';
import { joinPortions } from './lookups.js';
import { readPages, type ScanRequest } from './pages.js';
import { ScanParameters } from './parameters.js';
import { compileRouter, NONE, type Portion, type Route, type Router } from './routing.js';
import { CompiledSearch } from './search.js';

const VALUES_FRAGMENT = JSON.stringify({ kind: 'values' } satisfies Fragment);

export function scanOperator(node: ScanNode): Operator {
  const scan = new CompiledScan(node);
  return node.lookups ? (run) => scan.lookUp(run) : (run) => scan.open(run);
}

export class CompiledScan {
  readonly search: CompiledSearch | undefined;
  private readonly table: TableRef;
  private readonly preconditions: readonly number[];
  /** Where the keys of a lookup go among the parameters. */
  private readonly lookups: readonly number[];
  private readonly router: Router;
  private readonly fragment: string;
  /** How many leading parameters the fragment takes. The rest only decide the route. */
  private readonly shippedCount: number;
  private readonly rowsNeeded: (context: EvalContext) => number;
  private readonly firstPageRows: (context: EvalContext) => number;
  private readonly compare: RowComparator;

  constructor(
    private readonly node: ScanNode,
    private readonly parameters = new ScanParameters(),
  ) {
    this.table = layoutOf(node.table).ref;
    this.fragment = JSON.stringify(fragmentOf(node, this.parameters));
    this.shippedCount = this.parameters.count;
    this.preconditions = preconditionsOf(node).map((term) => this.parameters.lift(term));
    this.lookups = (node.lookups ?? []).map((key) => this.parameters.lift(key));
    this.search = node.nearest && new CompiledSearch(node.nearest, this.parameters);
    this.router = compileRouter(node, this.parameters);
    this.rowsNeeded = compileRowsNeeded(node.limit);
    this.firstPageRows = compileRowsNeeded(node.stopsEarly);
    this.compare = node.order ? topOrder(node.order) : scanOrder(node.access.backward);
  }

  /** Where this execution would read. */
  route(run: Run, values: readonly Value[] = this.parameters.evaluate(run.context)): Route {
    for (const index of this.preconditions) if (!isTrue(values[index]!)) return { portions: NONE };
    return this.router(values, run.transaction);
  }

  /** For the right side of a lookup join: reads at least the rows that match any of the keys that are sought. */
  lookUp(run: Run): RowSource {
    const values = this.parameters.evaluate(run.context);
    const portions = run.givenRows.flatMap((tuple) => {
      for (const [key, index] of this.lookups.entries()) values[index] = tuple[key]!;
      return this.route(run, values).portions;
    });
    return this.read(this.request(run, values), joinPortions(portions, run.transaction.partitions), run);
  }

  /** `rows` stands in for the scan's limit. If it is Infinity, rows come in no set order. */
  open(run: Run, values: readonly Value[] = this.parameters.evaluate(run.context), rows?: number): RowSource {
    const { portions, claim } = this.route(run, values);
    const request = this.request(run, values, rows);
    if (!claim) return this.read(request, portions, run);
    return deferredSource(async () => {
      const holder = await this.holderOf(claim, run);
      const portion = portions.filter(({ partition }) => partition === holder);
      return this.read(request, portion, run);
    });
  }

  private request(run: Run, values: readonly Value[], limit = this.rowsNeeded(run.context)): ScanRequest {
    const { node, table, fragment } = this;
    const parameters = values.slice(0, this.shippedCount);
    if (this.search) parameters.push(run.execution.efSearch, this.search.maxDistance(values));
    const { locking = run.transaction.implicitLocking, access, order } = node;
    return {
      table,
      locking,
      fragment,
      parameters,
      backward: access.backward,
      limit,
      firstPageRows: this.firstPageRows(run.context),
      top: order !== undefined,
    };
  }

  private read(request: ScanRequest, portions: readonly Portion[], run: Run): RowSource {
    if (portions.length === 0) return noRows;
    const { locking, backward } = request;
    const isByKey = this.node.access.index.def.space === this.table.id && !backward;
    const rows =
      locking && !locking.skipLocked && portions.length > 1 && isByKey
        ? inLockOrder(request, portions, (scan, stretch) => this.gather(scan, stretch, run), run)
        : this.gather(request, portions, run);
    return request.top && request.limit < Infinity ? sortRows(rows, this.compare, request.limit, run) : rows;
  }

  /** In scan order, unless the top rows are wanted. */
  private gather(request: ScanRequest, portions: readonly Portion[], run: Run): RowSource {
    if (request.locking && portions.length > 1 && !request.top && request.limit < Infinity) {
      return lockFirstRows(request, portions, run);
    }
    // Locks are taken one partition after another, so that two runs of a statement queue up and do not deadlock.
    const ahead = portions.length > 1 && !request.locking;
    const sources = portions.map((portion) => readPages(request, portion, ahead, run));
    return request.top ? interleave(sources) : mergeSorted(sources, this.compare, run);
  }

  /** The partition of the row that has made the claim, if any has. */
  private async holderOf({ key, hash }: PlacedKey, { transaction }: Run): Promise<number | undefined> {
    const request = { fragment: VALUES_FRAGMENT, parameters: NONE, keys: [key], ranges: NONE, limit: 0, resume: '' };
    const { rows } = await transaction.read(transaction.partitionOf(hash), this.table, request, this.node.locking);
    return rows[0] && transaction.partitionOf(decodeClaim(rows[0][0] as Buffer).hash);
  }
}
