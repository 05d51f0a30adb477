/** The rule that has data nodes work out MATCH for the steps above a scan, so that texts need neither travel nor be read again. */
import {
  type Call,
  call,
  columnsUsed,
  constant,
  type Expr,
  isCall,
  mapColumns,
  rewrite,
} from '../../../shared/expression/index.js';
import { slotFor } from '../bind/pipeline.js';
import { columnsOf, type JoinNode, type PlanNode, widthOf } from '../plan.js';
import { inlined, readsOnly } from './inline.js';

export function pushScores(node: PlanNode): PlanNode | undefined {
  if (node.kind !== 'project') return undefined;
  let { input } = node;
  const push = (part: Expr) => {
    const widened = isCall(part, 'match') ? withScore(input, part) : undefined;
    if (!widened) return undefined;
    input = widened;
    return slotFor(part, widthOf(input) - 1);
  };
  const outputs = node.outputs.map((output) => rewrite(output, push));
  return input === node.input ? undefined : { ...node, input, outputs };
}

/** The node with one more slot at the end, which holds the score. Undefined if no scan should give it. */
function withScore(node: PlanNode, score: Call): PlanNode | undefined {
  switch (node.kind) {
    case 'scan': {
      // Any other scan may give many rows that are dropped before their scores are needed.
      const givesFew = node.access.search || node.limit || node.lookups;
      const own = givesFew && !node.grouping && overInput(score, node.outputs);
      return own ? { ...node, outputs: [...node.outputs, own] } : undefined;
    }
    case 'project': {
      const own = overInput(score, node.outputs);
      const input = own && withScore(node.input, own);
      return input && { ...node, input, outputs: [...node.outputs, slotFor(score, widthOf(input) - 1)] };
    }
    case 'filter':
    case 'sort':
    case 'limit': {
      const input = withScore(node.input, score);
      return input && { ...node, input };
    }
    case 'join':
      return readsOnly(score, 0, node.leftWidth) ? withLeftScore(node, score) : withRightScore(node, score);
    default:
      return undefined;
  }
}

function overInput(score: Call, outputs: readonly Expr[]): Call | undefined {
  const readsColumns = [...columnsUsed(score)].every((slot) => outputs[slot]!.kind === 'column');
  return readsColumns ? (inlined(score, outputs) as Call) : undefined;
}

function withLeftScore(join: JoinNode, score: Call): PlanNode | undefined {
  const left = withScore(join.left, score);
  if (!left) return undefined;
  const leftWidth = widthOf(left);
  const moved = (expr: Expr) =>
    mapColumns(expr, (slot) => (slot < join.leftWidth ? slot : slot - join.leftWidth + leftWidth));
  const input = { ...join, left, leftWidth, condition: join.condition && moved(join.condition) };
  return { kind: 'project', input, outputs: [...columnsOf(join).map(moved), slotFor(score, leftWidth - 1)] };
}

/** A row of NULLs that an outer join makes up scores 0. */
function withRightScore(join: JoinNode, score: Call): PlanNode | undefined {
  const right = withScore(join.right, mapColumns(score, (slot) => slot - join.leftWidth) as Call);
  if (!right) return undefined;
  const input = { ...join, right, rightWidth: widthOf(right) };
  const found = call('ifnull', [slotFor(score, widthOf(input) - 1), constant(0, score.type)], score.type);
  return { kind: 'project', input, outputs: [...columnsOf(join), found] };
}
