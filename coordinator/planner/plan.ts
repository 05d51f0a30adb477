/** Plans: read-only trees of relational operators. An expression's columns are slots of its node's input row. */
import type { SqlError } from '../../shared/errors/index.js';
import type { Expr } from '../../shared/expression/index.js';
import type { Grouping } from '../../shared/plan/grouping.js';
import type { SortKey } from '../../shared/plan/ordering.js';
import type { TableDef, VectorIndexDef } from '../catalog/index.js';
import type { IndexLayout } from '../catalog/layout.js';
import type { ResultColumn } from '../session/api.js';
import type { Locking } from '../transaction/api.js';
import type { KeyCondition } from './access/key-condition.js';
import type { VirtualTable } from './virtual-table.js';

/** Both are constants or parameters. */
export interface RowLimit {
  readonly count: Expr;
  readonly offset: Expr | undefined;
}

/** What a statement's index hints allow, by index name in lower case. */
export interface IndexChoice {
  readonly forLookup: ReadonlySet<string>;
  readonly forOrder: ReadonlySet<string>;
  /** FORCE INDEX: read the whole table only as a last resort. */
  readonly forced: boolean;
}

/** How a scan reaches its rows. It may reach too many, never too few: the filter has the last word. */
export interface AccessPath {
  readonly index: IndexLayout;
  /** What the filter says about indexed columns. Key ranges and partitions follow from it at each execution. */
  readonly condition: KeyCondition | undefined;
  /** How many leading parts of the index the condition narrows. With none, the whole index is read. */
  readonly narrowedParts: number;
  /** How many of those are held to one value each. */
  readonly fixedParts: number;
  readonly backward: boolean;
  /** The rows come in the order that the statement asked for, so no sort follows. */
  readonly ordered: boolean;
  /** Every index that could have narrowed the scan. */
  readonly candidates: readonly string[];
}

/** The first sort key of a scan is the distance between this index's column and `query`. */
export interface NearestSearch {
  readonly index: VectorIndexDef;
  readonly query: Expr;
}

/**
 * Everything that data nodes do for one table: reach rows, filter them, compute `outputs`, and then group them or
 * keep the first few. `filter` and `outputs` read the table's columns by position; the rest read the outputs.
 */
export interface ScanNode {
  readonly kind: 'scan';
  readonly table: TableDef;
  readonly alias: string;
  readonly indexes: IndexChoice;
  readonly locking: Locking | undefined;
  readonly access: AccessPath;
  readonly filter?: Expr | undefined;
  readonly outputs: readonly Expr[];
  /** The scan then gives partial groups, for an aggregate node to merge. */
  readonly grouping?: Grouping | undefined;
  /** No more than its count plus its offset are wanted. Skipping and cutting are left to the limit node above. */
  readonly limit?: RowLimit | undefined;
  /** With `limit`: the rows wanted are the first in this order, and not in that of the index. */
  readonly order?: readonly SortKey[] | undefined;
  readonly nearest?: NearestSearch | undefined;
  /** Why a statement that sorts by a distance does not use a vector index. */
  readonly whyNotNearest?: string | undefined;
}

/** One row for each group, laid out as `Grouping` says, in the order of their first rows. */
export interface AggregateNode {
  readonly kind: 'aggregate';
  readonly input: PlanNode;
  readonly grouping: Grouping;
  /** The input holds partial groups, not rows. */
  readonly merges: boolean;
}

export interface ProjectNode {
  readonly kind: 'project';
  readonly input: PlanNode;
  readonly outputs: readonly Expr[];
}

/** Stable. With `limit`, it need keep no more rows than the limit node above will look at. */
export interface SortNode {
  readonly kind: 'sort';
  readonly input: PlanNode;
  readonly order: readonly SortKey[];
  readonly limit?: RowLimit | undefined;
}

export type PlanNode =
  | ScanNode
  | AggregateNode
  | ProjectNode
  | SortNode
  /** One row with no columns: the input of a SELECT without FROM. */
  | { readonly kind: 'singleRow' }
  /** `wanted` are the positions of the columns that are read, once that is known. */
  | {
      readonly kind: 'virtual';
      readonly table: VirtualTable;
      readonly alias: string;
      readonly wanted?: ReadonlySet<number>;
    }
  | { readonly kind: 'filter'; readonly input: PlanNode; readonly condition: Expr }
  /** Keeps the first of the rows that agree on `keys`, which are its leading slots. */
  | { readonly kind: 'distinct'; readonly input: PlanNode; readonly keys: readonly Expr[] }
  | { readonly kind: 'limit'; readonly input: PlanNode; readonly limit: RowLimit }
  /** Reads all its input before it gives a row, so that a statement cannot meet its own writes. */
  | { readonly kind: 'buffer'; readonly input: PlanNode }
  /** The rows of all its inputs, which have the same layout, in no set order. */
  | { readonly kind: 'append'; readonly inputs: readonly PlanNode[] };

/** Holds no values of parameters, so it serves every execution of a statement's shape. */
export interface QueryPlan {
  readonly root: PlanNode;
  /** Rows may have more values than there are columns. Those at the end mean nothing. */
  readonly columns: readonly ResultColumn[];
  /** The stored tables that it reads. With none, it needs no transaction. */
  readonly tables: readonly TableDef[];
  /** It has a LIMIT of its own, so `sql_select_limit` does not apply. */
  readonly limited: boolean;
  /** Found while binding, and raised by each execution. */
  readonly warnings: readonly SqlError[];
}

export function inputsOf(node: PlanNode): readonly PlanNode[] {
  if (node.kind === 'append') return node.inputs;
  return 'input' in node ? [node.input] : [];
}

export function mapInputs(node: PlanNode, change: (input: PlanNode) => PlanNode): PlanNode {
  if (node.kind === 'append') return { ...node, inputs: node.inputs.map(change) };
  return 'input' in node ? { ...node, input: change(node.input) } : node;
}

/** Every node of the tree, parents first. */
export function nodesOf(node: PlanNode): PlanNode[] {
  return [node, ...inputsOf(node).flatMap(nodesOf)];
}

export function scansOf(node: PlanNode): ScanNode[] {
  return nodesOf(node).filter((each) => each.kind === 'scan');
}
