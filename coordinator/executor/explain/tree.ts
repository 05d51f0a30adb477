/** EXPLAIN FORMAT=TREE: the operators of the coordinator, and below each scan what its partitions do. */

import { aggregateToSql, column, type Expr, rewrite, toSql } from '../../../shared/expression/index.js';
import type { Grouping } from '../../../shared/plan/grouping.js';
import type { SortKey } from '../../../shared/plan/ordering.js';
import { unreachable } from '../../../shared/runtime/assert.js';
import { LONGTEXT } from '../../../shared/values/type-facts.js';
import { SEARCH_MODES } from '../../parser/print.js';
import {
  exprsOf,
  inputsOf,
  type JoinNode,
  nodesOf,
  type PlanNode,
  type RowLimit,
  type ScanNode,
  varies,
} from '../../planner/plan.js';
import { isSubquery, type SubqueryCall, withArguments, writtenSubqueriesIn } from '../../planner/subquery.js';
import type { ResultColumn } from '../../session/api.js';
import { compileCount, compileRowsNeeded } from '../limit.js';
import type { Run } from '../operator.js';
import { CompiledScan } from '../scan/index.js';
import { asExecuted } from '../scan/ranked.js';
import type { Route } from '../scan/routing.js';

export const TREE_COLUMNS: readonly ResultColumn[] = [{ label: 'EXPLAIN', type: LONGTEXT, nullable: false }];

/** Keeps a vector or a long list from drowning the plan. */
const MAX_EXPRESSION_CHARS = 160;

interface Branch {
  readonly lines: readonly string[];
  /** How to print each slot of its rows. */
  readonly names: readonly string[];
}

export function explainTree(root: PlanNode, run: Run): string {
  return new TreePrinter(
    run,
    nodesOf(root).some(({ kind }) => kind === 'join'),
    [],
  )
    .branch(root)
    .lines.join('\n');
}

function step(text: string, names: readonly string[], ...inputs: Branch[]): Branch {
  return { lines: [`-> ${text}`, ...inputs.flatMap(({ lines }) => lines.map((line) => `    ${line}`))], names };
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

function shortened(text: string): string {
  return text.length > MAX_EXPRESSION_CHARS ? `${text.slice(0, MAX_EXPRESSION_CHARS)}...` : text;
}

function orderText(order: readonly SortKey[], { names }: Branch): string {
  return order.map(({ slot, descending }) => names[slot] + (descending ? ' DESC' : '')).join(', ');
}

const JOIN_NAMES = { inner: 'join', left: 'left join', semi: 'semi-join', anti: 'anti-join' };

function labelled({ type, nullable }: Expr, label: string | undefined): Expr {
  return column(0, type, nullable, label);
}

class TreePrinter {
  /** How to print the arguments of each subquery that has been met. */
  private readonly argumentsOf = new Map<number, Expr[]>();
  private readonly shown = new Set<number>();

  /** With `qualifies`, columns are shown with their tables. `outer` are the arguments, if this is a subquery. */
  constructor(
    private readonly run: Run,
    private readonly qualifies: boolean,
    private readonly outer: readonly Expr[],
  ) {}

  /** The node with its inputs, and after those the subqueries that it evaluates. */
  branch(node: PlanNode): Branch {
    const { lines, names } = this.operator(node);
    const fresh = writtenSubqueriesIn(exprsOf(node)).filter(({ subquery }) => !this.shown.has(subquery.id));
    const nested = fresh.flatMap((call) => this.subquery(call).lines);
    return { lines: [...lines, ...nested.map((line) => `    ${line}`)], names };
  }

  private subquery({ subquery: { id, root, correlated, repeatable } }: SubqueryCall): Branch {
    this.shown.add(id);
    const often = !repeatable ? 'for each row' : correlated ? 'for many rows at a time' : 'once';
    return step(
      `Subquery #${id}, run ${often}`,
      [],
      new TreePrinter(this.run, true, this.argumentsOf.get(id) ?? []).branch(root),
    );
  }

  /** Gives each column the name of the slot that it reads. */
  private named(expr: Expr, input: Pick<Branch, 'names'>): Expr {
    const own = rewrite(expr, (part) => {
      if (part.kind === 'column') return labelled(part, input.names[part.slot]);
      if (!isSubquery(part)) return undefined;
      const { id, test, columns } = part.subquery;
      if (test.kind === 'search') return labelled(part, this.text(columns[0]!, input) + SEARCH_MODES[test.mode]);
      const args = part.args.map((arg) => this.named(arg, input));
      const subjects = args
        .splice(0, test.kind === 'any' ? test.subjects.length : 0)
        .map((arg) => toSql(arg, this.run.context.parameters));
      this.argumentsOf.set(id, args);
      const before =
        test.kind === 'any' ? `(${subjects.join(',')}) ${test.operator} any ` : test.kind === 'exists' ? 'exists ' : '';
      return labelled(part, `${before}(subquery #${id})`);
    });
    return withArguments(own, this.outer);
  }

  private join(node: JoinNode): Branch {
    const { type, keys, condition, shared, leftWidth, rightWidth } = node;
    const left = this.branch(node.left);
    const right = this.branch(node.right);
    const names = [...left.names.slice(0, leftWidth), ...right.names.slice(0, rightWidth)];
    const terms = keys.map((key) => `${this.text(key.left, left)} = ${this.text(key.right, right)}`);
    if (condition) terms.push(this.text(condition, { names }));
    const method = node.looksUp ? 'Batched lookup' : keys.length > 0 ? 'Hash' : 'Nested loop';
    const on = terms.length > 0 ? ` on ${terms.join(' and ')}` : '';
    const text = `${method} ${JOIN_NAMES[type]}${on}${shared ? ', shared by all runs' : ''}`;
    return step(text, type === 'semi' || type === 'anti' ? left.names : names, left, right);
  }

  private several(text: string, node: PlanNode): Branch {
    const inputs = inputsOf(node).map((input) => this.branch(input));
    return step(
      text,
      node.kind === 'recursive' ? node.names.map((name) => `${node.name}.${name}`) : inputs[0]!.names,
      ...inputs,
    );
  }

  private operator(node: PlanNode): Branch {
    switch (node.kind) {
      case 'join':
        return this.join(node);
      case 'union':
        return this.several('Union', node);
      case 'setOperation':
        return this.several(node.operator === 'except' ? 'Except' : 'Intersect', node);
      case 'recursive':
        return this.several(`Recursion ${node.name}${node.distinct ? ', without duplicates' : ''}`, node);
      case 'workingTable':
        return step(
          `Rows of the last round, as ${node.alias}`,
          node.names.map((name) => `${node.alias}.${name}`),
        );
      case 'values':
        for (const expr of exprsOf(node)) this.named(expr, { names: [] });
        return step(
          `Values: ${counted(node.rows.length, 'row')}`,
          node.columns.map((_, slot) => `column_${slot}`),
        );
      case 'singleRow':
        return step('One row', []);
      case 'virtual':
        return step(
          `Virtual table ${node.alias}`,
          node.table.columns.map(({ name }) => name),
        );
      case 'scan':
        return this.scan(varies(node) ? node : asExecuted(node, this.run));
      case 'append':
        return this.several('Append', node);
      default:
        return this.above(node, this.branch(node.input));
    }
  }

  private above(node: Extract<PlanNode, { input: PlanNode }>, input: Branch): Branch {
    switch (node.kind) {
      case 'filter':
        return this.filter(node.condition, input);
      case 'project':
        return this.project(node.outputs, input);
      case 'aggregate':
        return node.merges
          ? step('Merge partial groups', input.names, input)
          : this.group('Group', node.grouping, input);
      case 'distinct':
        return step('Remove duplicates', input.names, input);
      case 'sort':
        return step(
          `${node.limit ? this.top(node.limit) : 'Sort'} by ${orderText(node.order, input)}`,
          input.names,
          input,
        );
      case 'limit': {
        const [count, offset] = [node.limit.count, node.limit.offset].map((each) =>
          compileCount(each)(this.run.context),
        );
        return step(`Limit ${count}${offset ? `, after skipping ${offset}` : ''}`, input.names, input);
      }
      case 'window': {
        const names = node.functions.map(({ name }) => `${name}()`);
        return step(`Window functions ${names.join(', ')}`, [...names, ...input.names], input);
      }
      case 'jsonTable': {
        const names = [
          ...input.names.slice(0, node.inputWidth),
          ...node.columns.map(({ name }) => `${node.alias}.${name}`),
        ];
        return step(`JSON_TABLE ${node.alias} of ${this.text(node.document, input)}`, names, input);
      }
      case 'buffer':
        return step('Buffer all rows', input.names, input);
      default:
        return unreachable(node);
    }
  }

  private scan(scan: ScanNode): Branch {
    const { filter, outputs, grouping, order, limit } = scan;
    const route = scan.lookups || varies(scan) ? undefined : new CompiledScan(scan).route(this.run);
    const names = scan.table.columns.map(({ name }) => (this.qualifies ? `${scan.alias}.${name}` : name));
    let branch = step(accessText(scan, route), names);
    if (filter) branch = this.filter(filter, branch);
    branch = this.project(outputs, branch);
    if (grouping) branch = this.group('Partially group', grouping, branch);
    if (limit) {
      const cut = order ? `${this.top(limit)} by ${orderText(order, branch)}` : `Stop after ${this.rowsNeeded(limit)}`;
      branch = step(cut, branch.names, branch);
    }
    if (!route) return step('On the partitions that may hold them', branch.names, branch);
    const asked = route.claim ? 1 : route.portions.length;
    const partitions = `${asked} of ${counted(this.run.transaction.partitions.length, 'partition')}`;
    const finding = route.claim ? ', found through its unique key' : '';
    const merging = asked > 1 ? `, merged in ${order ? 'sort' : 'index'} order` : '';
    return step(`On ${partitions}${finding}${merging}`, branch.names, branch);
  }

  private filter(condition: Expr, input: Branch): Branch {
    return step(`Filter: ${this.text(condition, input)}`, input.names, input);
  }

  private project(outputs: readonly Expr[], input: Branch): Branch {
    const names = outputs.map((output) => this.text(output, input));
    return step(`Output: ${names.join(', ') || 'no columns'}`, names, input);
  }

  private group(verb: string, { keys, carried, calls }: Grouping, input: Branch): Branch {
    const keyNames = keys.map((key) => this.text(key, input));
    const values = [
      ...carried.map((column) => this.text(column, input)),
      ...calls.map((call) =>
        shortened(aggregateToSql({ ...call, args: call.args.map((each) => this.named(each, input)) })),
      ),
    ];
    const by = keys.length > 0 ? ` by ${keyNames.join(', ')}` : '';
    return step(`${verb}${by}${values.length > 0 ? `: ${values.join(', ')}` : ''}`, [...keyNames, ...values], input);
  }

  private top(limit: RowLimit): string {
    return `Top ${this.rowsNeeded(limit)}`;
  }

  private rowsNeeded(limit: RowLimit): number {
    return compileRowsNeeded(limit)(this.run.context);
  }

  private text(expr: Expr, input: Pick<Branch, 'names'>): string {
    return shortened(toSql(this.named(expr, input), this.run.context.parameters));
  }
}

function accessText(scan: ScanNode, route: Route | undefined): string {
  const { nearest, whyNotNearest, locking } = scan;
  const read = readText(scan, route);
  if (nearest) {
    const extent = nearest.feedsSort ? ' until the sort has enough rows' : scan.limit ? '' : ' as far as the cut-off';
    return `Search vector index ${nearest.index.name} (${nearest.distance.metric})${extent}; where few rows match, ${read}`;
  }
  const locks = locking ? `, taking ${locking.mode} locks` : '';
  const reason = whyNotNearest ? ` (no vector index is used: ${whyNotNearest})` : '';
  return read[0]!.toUpperCase() + read.slice(1) + locks + reason;
}

/** There is no route where it depends on another table's rows. */
function readText({ alias, access }: ScanNode, route: Route | undefined): string {
  if (access.search && route?.portions[0]?.keys.length === 0)
    return `search full-text index ${alias}.${access.search.index.def.name}`;
  if (!route)
    return access.narrowedParts > 0 ? `look up rows in ${alias}.${access.index.def.name}` : `scan all of ${alias}`;
  const { portions } = route;
  const [first] = portions;
  if (!first) return `read nothing of ${alias}: no row can match`;
  const direction = access.backward ? ', backward' : '';
  const index = `${alias}.${access.index.def.name}${direction}`;
  const keyCount = portions.reduce((sum, { keys }) => sum + keys.length, 0);
  if (keyCount > 0) return `look up ${counted(keyCount, 'key')} in ${index}`;
  if (access.narrowedParts > 0) return `scan ${counted(first.ranges.length, 'range')} of ${index}`;
  return `scan all of ${access.ordered ? index : alias}`;
}
