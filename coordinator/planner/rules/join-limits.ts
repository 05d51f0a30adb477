/** Rules for a LIMIT over joins. A join keeps the order of its left side, so its first table can give the order. */
import { columnsUsed, type Expr } from '../../../shared/expression/index.js';
import type { SortKey } from '../../../shared/plan/ordering.js';
import { estimateRows } from '../access/row-estimate.js';
import { columnsOf, type JoinNode, type NodeOf, type PlanNode, varies, widthOf } from '../plan.js';
import { isRepeatable } from '../subquery.js';
import { orderedScan } from './indexes.js';
import { readsOnly } from './inline.js';
import { isPlainScan } from './pushdown.js';

/** If the joins keep a smaller share of the first table's rows than this, it is better to start from another. */
const MIN_SHARE_KEPT = 0.05;

/** `limit(sort(project(joins)))`, taken apart. The sort and the projection may be absent. */
interface LimitedJoins {
  readonly limit: NodeOf<'limit'>;
  readonly order: readonly SortKey[];
  /** What each key of `order` is, over the joined rows. */
  readonly keys: readonly Expr[];
  /** From the last to the first. */
  readonly joins: readonly JoinNode[];
  readonly first: PlanNode;
  /** The same steps below the sort, with another first table and changed joins. */
  rebuilt(first: PlanNode, change?: Partial<JoinNode>): PlanNode;
}

/** Undefined unless every sort key reads the first table alone. */
function limitedJoins(limit: PlanNode): LimitedJoins | undefined {
  if (limit.kind !== 'limit') return undefined;
  const { order, input: sorted } = limit.input.kind === 'sort' ? limit.input : { order: [], input: limit.input };
  const project = sorted.kind === 'project' ? sorted : undefined;
  const joins: JoinNode[] = [];
  let first = project?.input ?? sorted;
  for (; first.kind === 'join'; first = first.left) joins.push(first);
  if (joins.length === 0 || (project && !project.outputs.every(isRepeatable))) return undefined;

  const slots = project?.outputs ?? columnsOf(sorted);
  const keys = order.map(({ slot }) => slots[slot]!);
  if (!keys.every((key) => columnsUsed(key).size > 0 && readsOnly(key, 0, widthOf(first)))) return undefined;
  const rebuilt = (table: PlanNode, change?: Partial<JoinNode>) => {
    const input = joins.reduceRight((left: PlanNode, join) => ({ ...join, ...change, left }), table);
    return project ? { ...project, input } : input;
  };
  return { limit, order, keys, joins, first, rebuilt };
}

/** When an index of the first table gives the order, the joins run for just as many of its rows as the LIMIT takes. */
export function stopJoinsEarly(node: PlanNode): PlanNode | undefined {
  const parts = limitedJoins(node);
  // Joins that run many times read their tables through `shareReads`, in no index's order.
  if (!parts || !isPlainScan(parts.first) || varies(node)) return undefined;
  const { limit, order, keys, joins, first } = parts;
  if (estimateRows(joins[0]!) < estimateRows(first) * MIN_SHARE_KEPT) return undefined;
  const slots = keys.flatMap((key) => (key.kind === 'column' ? [key.slot] : []));
  if (slots.length < keys.length) return undefined;
  const byTable = order.map((key, i) => ({ ...key, slot: slots[i]! }));
  const scan = order.length > 0 ? orderedScan({ kind: 'sort', input: first, order: byTable }, true) : first;
  return scan && { ...limit, input: parts.rebuilt({ ...scan, stopsEarly: limit.limit }, { straight: true }) };
}

/** Left joins keep every row, so only the first table's best rows need be joined. Its vector index can then find them. */
export function limitBeforeLeftJoins(node: PlanNode): PlanNode | undefined {
  const parts = limitedJoins(node);
  if (!parts || parts.limit.limit.offset || parts.joins.some(({ type }) => type !== 'left')) return undefined;
  const { limit, order, keys, first } = parts;
  if (order.length === 0) return { ...limit, input: parts.rebuilt({ ...limit, input: first }) };
  const columns = columnsOf(first);
  const sort: PlanNode = {
    kind: 'sort',
    input: { kind: 'project', input: first, outputs: [...columns, ...keys] },
    order: order.map((key, i) => ({ ...key, slot: columns.length + i })),
  };
  return { ...limit, input: parts.rebuilt({ kind: 'project', input: { ...limit, input: sort }, outputs: columns }) };
}
