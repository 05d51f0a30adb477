/** EXPLAIN FORMAT=TREE: the operators of the coordinator, and below each scan what its partitions do. */
import { aggregateToSql, type Expr, rewrite, toSql } from '../../../shared/expression/index.js';
import type { Grouping } from '../../../shared/plan/grouping.js';
import type { SortKey } from '../../../shared/plan/ordering.js';
import { unreachable } from '../../../shared/runtime/assert.js';
import { LONGTEXT } from '../../../shared/values/type-facts.js';
import type { PlanNode, RowLimit, ScanNode } from '../../planner/plan.js';
import type { ResultColumn } from '../../session/api.js';
import { compileCount, compileRowsNeeded } from '../limit.js';
import type { Run } from '../operator.js';
import { CompiledScan } from '../scan/index.js';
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
  return new TreePrinter(run).branch(root).lines.join('\n');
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

/** Gives each column the name of the slot that it reads. */
function named(expr: Expr, { names }: Branch): Expr {
  return rewrite(expr, (part) => (part.kind === 'column' ? { ...part, label: names[part.slot] } : undefined));
}

class TreePrinter {
  constructor(private readonly run: Run) {}

  branch(node: PlanNode): Branch {
    switch (node.kind) {
      case 'singleRow':
        return step('One row', []);
      case 'virtual':
        return step(
          `Virtual table ${node.alias}`,
          node.table.columns.map(({ name }) => name),
        );
      case 'scan':
        return this.scan(node);
      case 'append': {
        const inputs = node.inputs.map((input) => this.branch(input));
        return step('Append', inputs[0]!.names, ...inputs);
      }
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
      case 'buffer':
        return step('Buffer all rows', input.names, input);
      default:
        return unreachable(node);
    }
  }

  private scan(scan: ScanNode): Branch {
    const { filter, outputs, grouping, order, limit } = scan;
    const route = new CompiledScan(scan).route(this.run);
    let branch = step(
      accessText(scan, route),
      scan.table.columns.map(({ name }) => name),
    );
    if (filter) branch = this.filter(filter, branch);
    branch = this.project(outputs, branch);
    if (grouping) branch = this.group('Partially group', grouping, branch);
    if (limit) {
      const cut = order ? `${this.top(limit)} by ${orderText(order, branch)}` : `Stop after ${this.rowsNeeded(limit)}`;
      branch = step(cut, branch.names, branch);
    }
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
      ...calls.map((call) => shortened(aggregateToSql({ ...call, args: call.args.map((each) => named(each, input)) }))),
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

  private text(expr: Expr, input: Branch): string {
    return shortened(toSql(named(expr, input), this.run.context.parameters));
  }
}

function accessText(scan: ScanNode, route: Route): string {
  const { nearest, whyNotNearest, locking } = scan;
  const read = readText(scan, route);
  if (nearest) {
    return `Search vector index ${nearest.index.name} (${nearest.index.distance}); where few rows match, ${read}`;
  }
  const locks = locking ? `, taking ${locking.mode} locks` : '';
  const reason = whyNotNearest ? ` (no vector index is used: ${whyNotNearest})` : '';
  return read[0]!.toUpperCase() + read.slice(1) + locks + reason;
}

function readText({ alias, access }: ScanNode, { portions }: Route): string {
  const [first] = portions;
  if (!first) return `read nothing of ${alias}: no row can match`;
  const direction = access.backward ? ', backward' : '';
  const index = `${alias}.${access.index.def.name}${direction}`;
  const keyCount = portions.reduce((sum, { keys }) => sum + keys.length, 0);
  if (keyCount > 0) return `look up ${counted(keyCount, 'key')} in ${index}`;
  if (access.narrowedParts > 0) return `scan ${counted(first.ranges.length, 'range')} of ${index}`;
  return `scan all of ${access.ordered ? index : alias}`;
}
