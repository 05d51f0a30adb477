/** From plan nodes to operators. */

import { rowComparator } from '../../shared/plan/ordering.js';
import { rowBytes } from '../../shared/plan/row-size.js';
import { unreachable } from '../../shared/runtime/assert.js';
import type { Row } from '../../shared/values/types.js';
import type { PlanNode } from '../planner/plan.js';
import { aggregateOperator } from './aggregate.js';
import { compileDemand } from './demand.js';
import { joinOperator } from './join.js';
import { jsonTableOperator } from './json-table.js';
import { compileRowsNeeded, limitOperator } from './limit.js';
import { deferredSource, interleave, type Operator, sourceOf } from './operator.js';
import { recursiveOperator } from './recursion.js';
import { distinctOperator, filterOperator, projectOperator } from './row-operators.js';
import { scanOperator } from './scan/index.js';
import { searchOperator } from './scan/ranked.js';
import { setOperator, unionOperator, valuesOperator } from './set-operations.js';
import { sortRows } from './sort.js';
import { virtualOperator } from './virtual.js';
import { windowOperator } from './window/index.js';

export function compileNode(node: PlanNode): Operator {
  switch (node.kind) {
    case 'singleRow':
      return () => sourceOf([[]]);
    case 'virtual':
      return virtualOperator(node.table, node.wanted);
    case 'scan':
      return node.nearest ? searchOperator(node, node.nearest) : scanOperator(node);
    case 'values':
      return valuesOperator(node);
    case 'workingTable':
      return (run) => sourceOf(run.givenRows.slice());
    case 'join':
      return joinOperator(node, compileNode);
    case 'union':
      return unionOperator(node.inputs.map(compileNode));
    case 'setOperation':
      return setOperator(compileNode(node.left), compileNode(node.right), node);
    case 'recursive':
      return recursiveOperator(node.inputs.map(compileNode), node);
    case 'filter': {
      const { input, condition } = node;
      const source =
        input.kind === 'virtual' ? virtualOperator(input.table, input.wanted, condition) : compileNode(input);
      return filterOperator(source, condition);
    }
    case 'project':
      return projectOperator(compileNode(node.input), node.outputs);
    case 'aggregate':
      return aggregateOperator(compileNode(node.input), node);
    case 'distinct':
      return distinctOperator(compileNode(node.input), node.keys);
    case 'sort': {
      const input = compileNode(node.input);
      const compare = rowComparator(node.order);
      const rowsNeeded = compileRowsNeeded(node.limit);
      const demand = node.ranked ? compileDemand(node.order, node.ranked) : undefined;
      return (run) => {
        const rows = rowsNeeded(run.context);
        return sortRows(demand ? demand(input, rows, run) : input(run), compare, rows, run);
      };
    }
    case 'jsonTable':
      return jsonTableOperator(compileNode(node.input), node);
    case 'window':
      return windowOperator(compileNode(node.input), node);
    case 'limit':
      return limitOperator(compileNode(node.input), node.limit);
    case 'buffer':
      return bufferOperator(compileNode(node.input));
    case 'append': {
      const inputs = node.inputs.map(compileNode);
      return (run) => interleave(inputs.map((input) => input(run)));
    }
    default:
      return unreachable(node);
  }
}

function bufferOperator(input: Operator): Operator {
  return (run) =>
    deferredSource(async () => {
      const source = input(run);
      const batches: Row[][] = [];
      for (let rows = await source(); rows; rows = await source()) {
        run.hold(rows.reduce((bytes, row) => bytes + rowBytes(row), 0));
        batches.push(rows);
      }
      return async () => batches.shift();
    });
}
