/** Joins. The left side streams, in its own order, past a hash table of the right. */
import { compile, type EvalContext, type Expr } from '../../shared/expression/index.js';
import { BATCH_BYTES, rowBytes } from '../../shared/plan/row-size.js';
import type { Row } from '../../shared/values/types.js';
import type { JoinNode, PlanNode } from '../planner/plan.js';
import { equalityKeys, type KeyMaker } from './equality.js';
import { type JoinTable, LookupTable, WholeTable } from './join-table.js';
import { BATCH_ROWS, generatedSource, type Operator, type RowSource, type Run } from './operator.js';
import { type BatchTest, compileBatchTest } from './row-operators.js';

/** Left rows are joined in chunks that grow between these sizes, so that a LIMIT above wastes few lookups. */
const FIRST_CHUNK_ROWS = 128;
const MAX_CHUNK_ROWS = 2048;

/** Pairs of rows whose keys match, and whose condition is yet to be tested. */
interface Candidates {
  readonly pairs: Row[];
  /** For each pair, the position of its left row. */
  readonly owners: number[];
  /** The left rows before this position have no more pairs. */
  readonly finished: number;
}

export function joinOperator(node: JoinNode, compileNode: (node: PlanNode) => Operator): Operator {
  const join = new CompiledJoin(node, compileNode);
  return (run) => generatedSource(join.rows(run));
}

function compileTuple(exprs: readonly Expr[]): (row: Row, context: EvalContext) => Row {
  const evaluators = exprs.map(compile);
  return (row, context) => evaluators.map((evaluate) => evaluate(row, context));
}

class CompiledJoin {
  private readonly left: Operator;
  private readonly right: Operator;
  private readonly leftTuple: (row: Row, context: EvalContext) => Row;
  private readonly rightTuple: (row: Row, context: EvalContext) => Row;
  private readonly keys: { left: KeyMaker; right: KeyMaker };
  private readonly test: BatchTest | undefined;
  /** It gives left rows alone, so one match is as good as many. */
  private readonly filters: boolean;
  private readonly nulls: Row;

  constructor(
    private readonly node: JoinNode,
    compileNode: (node: PlanNode) => Operator,
  ) {
    const { left, right, keys, condition, type } = node;
    const lefts = keys.map((key) => key.left);
    const rights = keys.map((key) => key.right);
    this.left = compileNode(left);
    this.right = compileNode(right);
    this.leftTuple = compileTuple(lefts);
    this.rightTuple = compileTuple(rights);
    this.keys = equalityKeys(lefts, rights)!;
    this.test = condition && compileBatchTest(condition);
    this.filters = type === 'semi' || type === 'anti';
    this.nulls = new Array(node.rightWidth).fill(null);
  }

  async *rows(run: Run): AsyncGenerator<Row[]> {
    const table = this.node.shared ? run.shared(this, (root) => this.tableFor(root)) : this.tableFor(run);
    const source: RowSource = this.left(run);
    let chunkRows = FIRST_CHUNK_ROWS;
    for (let rows = await source(); rows; rows = await source()) {
      for (let start = 0; start < rows.length; chunkRows = Math.min(4 * chunkRows, MAX_CHUNK_ROWS)) {
        const lefts = rows.slice(start, start + chunkRows);
        start += lefts.length;
        const sought = lefts.map((row) => {
          const values = this.leftTuple(row, run.context);
          return { values, key: this.keys.left(values) };
        });
        const matches = await table.find(sought);
        const chunk = new Chunk(lefts);
        for (const candidates of this.candidates(chunk, matches)) {
          if (run.due()) await run.rest();
          const joined = this.decide(chunk, candidates, this.test && (await this.test(candidates.pairs, run)));
          if (joined.length > 0) yield joined;
        }
      }
    }
  }

  private tableFor(run: Run): JoinTable {
    const { right } = this;
    const keyOf = (row: Row) => this.keys.right(this.rightTuple(row, run.context));
    return this.node.looksUp
      ? new LookupTable(right, keyOf, run, this.node.shared === true)
      : new WholeTable(right, keyOf, run);
  }

  private *candidates({ lefts, matched }: Chunk, matches: readonly (readonly Row[])[]): Generator<Candidates> {
    let pairs: Row[] = [];
    let owners: number[] = [];
    let bytes = 0;
    for (let owner = 0; owner < lefts.length; owner++) {
      for (const right of matches[owner]!) {
        if (this.filters && (matched[owner] || (!this.test && owners.at(-1) === owner))) break;
        const pair = this.pair(lefts[owner]!, right);
        owners.push(owner);
        bytes += rowBytes(pair);
        if (pairs.push(pair) < BATCH_ROWS && bytes < BATCH_BYTES) continue;
        yield { pairs, owners, finished: owner };
        [pairs, owners, bytes] = [[], [], 0];
      }
    }
    yield { pairs, owners, finished: lefts.length };
  }

  /** The rows that follow from these pairs, of which `passed` says which meet the condition. */
  private decide(chunk: Chunk, { pairs, owners, finished }: Candidates, passed: readonly boolean[] | undefined): Row[] {
    const { type } = this.node;
    if (type === 'inner') return passed ? pairs.filter((_, i) => passed[i]) : pairs;
    const { lefts, matched } = chunk;
    const joined: Row[] = [];
    const finishUpTo = (end: number) => {
      for (; chunk.decided < end; chunk.decided++) {
        const left = lefts[chunk.decided]!;
        if (Boolean(matched[chunk.decided]) !== (type === 'semi')) continue;
        joined.push(this.filters ? left : this.pair(left, this.nulls));
      }
    };
    for (const [i, owner] of owners.entries()) {
      if (passed && !passed[i]) continue;
      finishUpTo(owner);
      matched[owner] = 1;
      if (!this.filters) joined.push(pairs[i]!);
    }
    finishUpTo(finished);
    return joined;
  }

  private pair(left: Row, right: Row): Row {
    const { leftWidth, rightWidth } = this.node;
    const row: Row = new Array(leftWidth + rightWidth);
    for (let slot = 0; slot < leftWidth; slot++) row[slot] = left[slot]!;
    for (let slot = 0; slot < rightWidth; slot++) row[leftWidth + slot] = right[slot]!;
    return row;
  }
}

/** Left rows that are being joined. */
class Chunk {
  /** Whether each has met the condition with some right row. */
  readonly matched: number[];
  /** How many of them have been dealt with for good. */
  decided = 0;

  constructor(readonly lefts: readonly Row[]) {
    this.matched = new Array(lefts.length).fill(0);
  }
}
