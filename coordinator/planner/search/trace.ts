/** Follows sort keys down a plan, to the scan whose rows decide them. */
import {
  call,
  columnsUsed,
  type Expr,
  isRowIndependent,
  mapColumns,
  rewrite,
} from '../../../shared/expression/index.js';
import { isOneRow } from '../access/row-estimate.js';
import { slotFor } from '../bind/pipeline.js';
import { exprsOf, type JoinNode, type PlanNode, type ScanNode, varies } from '../plan.js';
import { canInline, inlined, readsOnly } from '../rules/inline.js';
import { pruneColumns } from '../rules/prune-columns.js';
import { isPlainScan } from '../rules/pushdown.js';
import { isRepeatable, type Subquery, type SubqueryCall, subqueriesIn } from '../subquery.js';

export interface JoinOnTheWay {
  readonly join: JoinNode;
  /** Where the scan is. */
  readonly side: 'left' | 'right';
}

export interface Trace {
  readonly scan: ScanNode;
  /** The expressions, over the scan's table. */
  readonly exprs: readonly Expr[];
  readonly joins: readonly JoinOnTheWay[];
  /** The plan, with another scan in that place. */
  rebuilt(scan: ScanNode): PlanNode;
}

/**
 * Every step on the way deals with each of the scan's rows by itself, has no side effect, and can keep their order. So
 * the first rows of the scan, by these expressions, give the first rows of the plan. Undefined if there is no such scan.
 */
export function trace(node: PlanNode, exprs: readonly Expr[]): Trace | undefined {
  if (!exprsOf(node).every(isRepeatable)) return undefined;
  switch (node.kind) {
    case 'scan':
      if (!isPlainScan(node) || node.lookups || !canInline(exprs, node.outputs)) return undefined;
      return {
        scan: node,
        exprs: exprs.map((expr) => inlined(expr, node.outputs)),
        joins: [],
        rebuilt: (scan) => scan,
      };
    case 'filter':
      return through(node, exprs);
    case 'distinct':
      return exprs.every((expr) => readsOnly(expr, 0, node.keys.length)) ? through(node, exprs) : undefined;
    case 'jsonTable':
      return exprs.every((expr) => readsOnly(expr, 0, node.inputWidth)) ? through(node, exprs) : undefined;
    case 'project': {
      const { outputs } = node;
      const inline = (expr: Expr) => inlined(expr, outputs);
      return canInline(exprs, outputs) ? through(node, exprs.map(inline)) : undefined;
    }
    case 'join':
      return throughJoin(node, exprs);
    default:
      return undefined;
  }
}

function through(node: Extract<PlanNode, { input: PlanNode }>, exprs: readonly Expr[]): Trace | undefined {
  const below = trace(node.input, exprs);
  return below && { ...below, rebuilt: (scan) => ({ ...node, input: below.rebuilt(scan) }) };
}

/** The scan may be on the right only if `orderJoins` is free to put it first. */
function throughJoin(join: JoinNode, written: readonly Expr[]): Trace | undefined {
  const { leftWidth } = join;
  const readLeft = (exprs: readonly Expr[]) => exprs.every((expr) => readsOnly(expr, 0, leftWidth));
  const readRight = (exprs: readonly Expr[]) => exprs.every((expr) => readsOnly(expr, leftWidth));
  const exprs = readLeft(written) || readRight(written) ? written : written.map((expr) => withFixedSlots(expr, join));
  const side = readLeft(exprs) ? 'left' : 'right';
  if (side === 'right' && !(readRight(exprs) && join.type === 'inner' && !join.straight)) return undefined;
  const shift = side === 'left' ? 0 : leftWidth;
  const below = trace(
    join[side],
    exprs.map((expr) => mapColumns(expr, (slot) => slot - shift)),
  );
  return (
    below && {
      ...below,
      joins: [{ join, side }, ...below.joins],
      rebuilt: (scan) => ({ ...join, [side]: below.rebuilt(scan) }),
    }
  );
}

/** A query vector may be a column of a table with one row, as in `FROM doc, doc AS q WHERE q.id = 7`. */
function withFixedSlots(expr: Expr, node: PlanNode): Expr {
  const values = new Map([...columnsUsed(expr)].map((slot) => [slot, fixedValue(node, slot)]));
  return rewrite(expr, (part) => (part.kind === 'column' ? values.get(part.slot) : undefined));
}

/** What the slot holds, if that is the same in all the node's rows and can be known before they are read. */
function fixedValue(node: PlanNode, slot: number): Expr | undefined {
  switch (node.kind) {
    case 'scan':
      return isOneRow(node) && isPlainScan(node) && !node.locking && !varies(node) ? lookUp(node, slot) : undefined;
    case 'project': {
      const output = node.outputs[slot]!;
      if (output.kind === 'column') return fixedValue(node.input, output.slot);
      return isRowIndependent(output) ? output : undefined;
    }
    case 'filter':
    case 'sort':
    case 'limit':
      return fixedValue(node.input, slot);
    case 'join':
      if (slot < node.leftWidth) return fixedValue(node.left, slot);
      return node.type === 'inner' ? fixedValue(node.right, slot - node.leftWidth) : undefined;
    default:
      return undefined;
  }
}

/** A subquery for one output of a scan's only row. It was not written, and so has the number 0. */
function lookUp(scan: ScanNode, slot: number): SubqueryCall {
  const output = scan.outputs[slot]!;
  const root = pruneColumns({ ...scan, outputs: [output] }, 1);
  const subquery: Subquery = {
    id: 0,
    bound: root,
    root,
    nested: subqueriesIn(exprsOf(root)).map((each) => each.subquery),
    columns: [slotFor(output, 0)],
    test: { kind: 'row' },
    correlated: false,
    repeatable: true,
  };
  return { ...call('subquery', [], output.type, { nullable: true, trait: 'session' }), subquery, column: 0 };
}

/** Whether the node's rows come from a search that a sort above it must be able to stop. */
export function isFedBySearch(node: PlanNode): boolean {
  if (node.kind === 'scan') return node.nearest?.feedsSort === true;
  if (node.kind === 'join') return isFedBySearch(node.left) || isFedBySearch(node.right);
  return 'input' in node && node.kind !== 'sort' && isFedBySearch(node.input);
}
