/** Plans: read-only trees of relational operators. An expression's columns are slots of its node's input row. */

import type { SqlError } from '../../shared/errors/index.js';
import { column, conjunction, conjuncts, type Expr } from '../../shared/expression/index.js';
import type { TableColumn, TableLevel } from '../../shared/json/table.js';
import { type Grouping, groupingExprs } from '../../shared/plan/grouping.js';
import type { SortKey } from '../../shared/plan/ordering.js';
import type { TableDef } from '../catalog/index.js';
import type { IndexLayout } from '../catalog/layout.js';
import type { ResultColumn } from '../session/api.js';
import type { Locking } from '../transaction/api.js';
import type { KeyCondition } from './access/key-condition.js';
import type { TextSearch } from './access/text-search.js';
import type { TableSizes } from './context.js';
import type { NearestSearch } from './search/choose.js';
import { isCorrelated, isRepeatable, type Subquery, subqueriesIn } from './subquery.js';
import type { VirtualTable } from './virtual-table.js';
import type { WindowNode } from './window.js';

/** Which query of its statement a table is named in, for EXPLAIN. */
export interface Block {
  readonly id: number;
  readonly role: 'PRIMARY' | 'SUBQUERY' | 'DERIVED' | 'UNION' | 'INTERSECT' | 'EXCEPT' | 'RECURSIVE UNION';
}

/** Both follow from constants and parameters alone. */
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
  /** The scan goes forward through the primary key, and a full-text index tells it which rows to skip. */
  readonly search?: TextSearch | undefined;
}

/**
 * Everything that data nodes do for one table: reach rows, filter them, compute `outputs`, and then group them or
 * keep the first few. `filter` and `outputs` read the table's columns by position; the rest read the outputs.
 */
export interface ScanNode {
  readonly kind: 'scan';
  readonly table: TableDef;
  readonly alias: string;
  readonly block?: Block | undefined;
  readonly sizes?: TableSizes | undefined;
  /** It leads joins under this LIMIT. About as many of its rows are expected to be read, but more may be. */
  readonly stopsEarly?: RowLimit;
  readonly indexes: IndexChoice;
  readonly locking: Locking | undefined;
  readonly access: AccessPath;
  /** On the right of a lookup join: what stands for each of the join's keys in `access`. */
  readonly lookups?: readonly Expr[] | undefined;
  readonly filter?: Expr | undefined;
  readonly outputs: readonly Expr[];
  /** The scan then gives partial groups, for an aggregate node to merge. */
  readonly grouping?: Grouping | undefined;
  /** No more than its count plus its offset are wanted. Skipping and cutting are left to the limit node above. */
  readonly limit?: RowLimit | undefined;
  /** With `limit`: the rows wanted are the first in this order, and not in that of the index. */
  readonly order?: readonly SortKey[] | undefined;
  /** A vector index finds the rows. With no `order`, they come in no set order, and end at a cut-off or when a sort says so. */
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
  /** A vector search below it finds rows in the order of this many of its keys, and stops when it has enough. */
  readonly ranked?: number;
}

/** An equality of a join. Each side reads the rows of its own input. */
export interface JoinKey {
  readonly left: Expr;
  readonly right: Expr;
}

/**
 * Pairs the rows that agree on `keys` and pass `condition`, in the order of the left side. A pair is the leading slots of
 * a left row, and then those of a right row. `semi` gives the left rows that are in some pair, and `anti` the others.
 */
export interface JoinNode {
  readonly kind: 'join';
  readonly type: 'inner' | 'left' | 'semi' | 'anti';
  readonly left: PlanNode;
  readonly right: PlanNode;
  readonly leftWidth: number;
  readonly rightWidth: number;
  readonly keys: readonly JoinKey[];
  readonly condition?: Expr | undefined;
  /** The right side runs once for each batch of keys, and its scans have `lookups`. */
  readonly looksUp?: boolean;
  /** STRAIGHT_JOIN: the sides may not be exchanged. */
  readonly straight?: boolean | undefined;
  /** It runs many times in a statement, and all those runs use one copy of the right side. */
  readonly shared?: boolean | undefined;
}

/** A recursive common table. Its first input runs once, and the others in rounds, over the rows of the round before. */
export interface RecursiveNode {
  readonly kind: 'recursive';
  readonly id: number;
  readonly name: string;
  readonly names: readonly string[];
  readonly columns: readonly Expr[];
  readonly inputs: readonly PlanNode[];
  /** The slots of each input but the first. Their values are stored into `columns`. */
  readonly found: readonly (readonly Expr[])[];
  readonly distinct: boolean;
  /** A value that does not fit its column is an error. */
  readonly strict: boolean;
}

/** The leading slots of each input row, and then each row of its document in turn. */
export interface JsonTableNode {
  readonly kind: 'jsonTable';
  readonly input: PlanNode;
  readonly inputWidth: number;
  readonly document: Expr;
  readonly alias: string;
  readonly level: TableLevel;
  readonly columns: readonly TableColumn[];
  /** The ON of a LEFT JOIN. An input row with no pair that passes it is paired with NULLs. */
  readonly outerCondition?: Expr | undefined;
}

export type NodeOf<Kind extends PlanNode['kind']> = Extract<PlanNode, { kind: Kind }>;

/** Where a node has `columns`, they read its own slots. */
export type PlanNode =
  | ScanNode
  | JoinNode
  | RecursiveNode
  | JsonTableNode
  /** What the last round of the recursion with this id found. */
  | {
      readonly kind: 'workingTable';
      readonly id: number;
      readonly alias: string;
      readonly block: Block;
      readonly names: readonly string[];
      readonly columns: readonly Expr[];
    }
  | { readonly kind: 'values'; readonly rows: readonly (readonly Expr[])[]; readonly columns: readonly Expr[] }
  /** UNION ALL: the rows of each input in turn. */
  | { readonly kind: 'union'; readonly inputs: readonly PlanNode[]; readonly columns: readonly Expr[] }
  /** INTERSECT ALL or EXCEPT ALL. */
  | {
      readonly kind: 'setOperation';
      readonly operator: 'intersect' | 'except';
      readonly left: PlanNode;
      readonly right: PlanNode;
      readonly columns: readonly Expr[];
    }
  | AggregateNode
  | ProjectNode
  | SortNode
  | WindowNode
  /** One row with no columns: the input of a SELECT without FROM. */
  | { readonly kind: 'singleRow' }
  /** `wanted` are the positions of the columns that are read, once that is known. */
  | {
      readonly kind: 'virtual';
      readonly table: VirtualTable;
      readonly alias: string;
      readonly block?: Block | undefined;
      readonly wanted?: ReadonlySet<number>;
    }
  | { readonly kind: 'filter'; readonly input: PlanNode; readonly condition: Expr }
  /** Keeps the first of the rows that agree on `keys`, which are its leading slots. */
  | { readonly kind: 'distinct'; readonly input: PlanNode; readonly keys: readonly Expr[] }
  /** `implied`: it was not written, but a subquery's test needs no more rows. */
  | { readonly kind: 'limit'; readonly input: PlanNode; readonly limit: RowLimit; readonly implied?: boolean }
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
  /** Under SQL_CALC_FOUND_ROWS the LIMIT is not in `root`, so that the rows beyond it can be counted. */
  readonly countedLimit?: RowLimit | undefined;
  /** Found while binding, and raised by each execution. */
  readonly warnings: readonly SqlError[];
  /** Those in its own expressions, once it has been optimised. */
  readonly subqueries: readonly Subquery[];
}

export function inputsOf(node: PlanNode): readonly PlanNode[] {
  if ('inputs' in node) return node.inputs;
  if ('left' in node) return [node.left, node.right];
  return 'input' in node ? [node.input] : [];
}

export function mapInputs(node: PlanNode, change: (input: PlanNode) => PlanNode): PlanNode {
  if ('inputs' in node) return { ...node, inputs: node.inputs.map(change) };
  if ('left' in node) return { ...node, left: change(node.left), right: change(node.right) };
  return 'input' in node ? { ...node, input: change(node.input) } : node;
}

/** Every node of the tree, parents first. */
export function nodesOf(root: PlanNode): PlanNode[] {
  const nodes: PlanNode[] = [];
  const visit = (node: PlanNode): void => {
    nodes.push(node);
    inputsOf(node).forEach(visit);
  };
  visit(root);
  return nodes;
}

export function scansOf(node: PlanNode): ScanNode[] {
  return nodesOf(node).filter((each) => each.kind === 'scan');
}

/** The expressions that the node itself evaluates. */
export function exprsOf(node: PlanNode): readonly Expr[] {
  switch (node.kind) {
    case 'scan':
      return [
        ...(node.filter ? [node.filter] : []),
        ...node.outputs,
        ...(node.grouping ? groupingExprs(node.grouping) : []),
        ...(node.nearest ? [node.nearest.score.body, ...node.nearest.score.queries] : []),
      ];
    case 'filter':
      return [node.condition];
    case 'project':
      return node.outputs;
    case 'aggregate':
      return groupingExprs(node.grouping);
    case 'join':
      return [...node.keys.flatMap(({ left, right }) => [left, right]), ...termsOf(node)];
    case 'window':
      return node.functions.flatMap(({ args }) => args);
    case 'jsonTable':
      return node.outerCondition ? [node.document, node.outerCondition] : [node.document];
    case 'values':
      return node.rows.flat();
    case 'singleRow':
    case 'virtual':
    case 'workingTable':
    case 'recursive':
    case 'union':
    case 'setOperation':
    case 'append':
    case 'distinct':
    case 'sort':
    case 'limit':
    case 'buffer':
      return [];
  }
}

/** What reads each slot of the node's rows. */
export function columnsOf(node: PlanNode): Expr[] {
  return slotsOf(node).map(({ type, nullable }, slot) => column(slot, type, nullable));
}

export function widthOf(node: PlanNode): number {
  if (node.kind !== 'join') return slotsOf(node).length;
  return node.leftWidth + (node.type === 'inner' || node.type === 'left' ? node.rightWidth : 0);
}

function slotsOf(node: PlanNode): readonly Pick<Expr, 'type' | 'nullable'>[] {
  switch (node.kind) {
    case 'singleRow':
      return [];
    case 'virtual':
      return node.table.columns;
    case 'scan':
    case 'project':
      return node.outputs;
    case 'aggregate':
      return [...node.grouping.keys, ...node.grouping.carried, ...node.grouping.calls];
    case 'join': {
      const right = slotsOf(node.right).map(({ type, nullable }) => ({
        type,
        nullable: nullable || node.type === 'left',
      }));
      return [...slotsOf(node.left), ...right].slice(0, widthOf(node));
    }
    case 'workingTable':
    case 'recursive':
    case 'values':
    case 'union':
    case 'setOperation':
      return node.columns;
    case 'window':
      return [...node.functions, ...slotsOf(node.input)];
    case 'jsonTable':
      return [
        ...slotsOf(node.input).slice(0, node.inputWidth),
        ...node.columns.map(({ type }) => ({ type, nullable: true })),
      ];
    case 'append':
      return slotsOf(node.inputs[0]!);
    case 'filter':
    case 'distinct':
    case 'sort':
    case 'limit':
    case 'buffer':
      return slotsOf(node.input);
  }
}

const variations = new WeakMap<PlanNode, boolean>();

/** Whether two runs in one statement may give different rows. */
export function varies(node: PlanNode): boolean {
  if (node.kind === 'workingTable' || node.kind === 'recursive') return node.kind === 'workingTable';
  let known = variations.get(node);
  if (known === undefined) {
    known = exprsOf(node).some((expr) => isCorrelated(expr) || !isRepeatable(expr)) || inputsOf(node).some(varies);
    variations.set(node, known);
  }
  return known;
}

export function filtered(input: PlanNode, terms: readonly Expr[]): PlanNode {
  return terms.length > 0 ? { kind: 'filter', input, condition: conjunction(terms) } : input;
}

/** A join with no condition yet. */
export function joinOf(type: JoinNode['type'], left: PlanNode, right: PlanNode): JoinNode {
  return { kind: 'join', type, left, right, leftWidth: widthOf(left), rightWidth: widthOf(right), keys: [] };
}

export function termsOf({ condition }: JoinNode): Expr[] {
  return condition ? conjuncts(condition) : [];
}

export function withTerms(join: JoinNode, terms: readonly Expr[]): JoinNode {
  return { ...join, condition: terms.length > 0 ? conjunction(terms) : undefined };
}

/** Those that the plan's own expressions hold. */
export function subqueriesOf(root: PlanNode): Subquery[] {
  return subqueriesIn(nodesOf(root).flatMap(exprsOf)).map(({ subquery }) => subquery);
}
