/**
 * Aggregates. Most can be computed in parts: each partition folds its own rows and sends its state as a few plain
 * values, and the coordinator merges those. AVG travels as a sum and a count, for example. With DISTINCT, and for
 * GROUP_CONCAT, the rows themselves have to meet in one place.
 */

import { errors } from '../../errors/index.js';
import { assert } from '../../runtime/assert.js';
import { type GroupKey, rowGroupKey } from '../../values/compare.js';
import type { Row, Value } from '../../values/types.js';
import { compile } from '../compile.js';
import type { EvalContext, Evaluator } from '../expr.js';
import { toSql } from '../print.js';
import type { Accumulator, AggregateCall } from './call.js';
import { FOLDS, type Fold } from './folds.js';
import { type Collector, concatenator } from './group-concat.js';
import { rowKeeper } from './group-rows.js';

export type { Accumulator, AggregateCall, AggregateName, Concatenation } from './call.js';
export { type GroupRows, groupRowsCall, unpackGroupRows } from './group-rows.js';
export { aggregateCall, groupConcatCall, jsonAggregateCall } from './typing.js';

/** What the engine spends on keeping one more thing, besides its content. */
const ENTRY_BYTES = 48;

function sizeOf(value: Value): number {
  return ENTRY_BYTES + (typeof value === 'string' || Buffer.isBuffer(value) ? value.length : 0);
}

function checkedResult(fold: Fold, call: AggregateCall): Value {
  const value = fold.result();
  if (typeof value === 'number' && !Number.isFinite(value))
    throw errors.resultOutOfRange('DOUBLE', aggregateToSql(call));
  return value;
}

class FoldingAccumulator implements Accumulator {
  constructor(
    private readonly call: AggregateCall,
    private readonly operand: Evaluator,
    private readonly fold: Fold,
  ) {}

  add(row: Row, context: EvalContext): number {
    const value = this.operand(row, context);
    if (value !== null) this.fold.add(value);
    return 0;
  }

  result(): Value {
    return checkedResult(this.fold, this.call);
  }

  savePartial(out: Value[]): void {
    this.fold.savePartial(out);
  }

  mergePartial(row: Row, offset: number): void {
    this.fold.mergePartial(row, offset);
  }
}

/** Skips rows in which one of the first `testedCount` arguments is NULL and, given `keyOf`, those it has seen. */
class CollectingAccumulator implements Accumulator {
  private readonly seen = new Set<GroupKey>();

  constructor(
    private readonly args: readonly Evaluator[],
    private readonly testedCount: number,
    private readonly keyOf: ((values: Row) => GroupKey) | undefined,
    private readonly collector: Collector,
  ) {}

  add(row: Row, context: EvalContext): number {
    const values = this.args.map((arg) => arg(row, context));
    const firstNull = values.indexOf(null);
    if (firstNull >= 0 && firstNull < this.testedCount) return 0;
    let retained = 0;
    if (this.keyOf) {
      const key = this.keyOf(values);
      if (this.seen.has(key)) return 0;
      this.seen.add(key);
      retained += sizeOf(key);
    }
    if (!this.collector.add(values)) return retained;
    return values.reduce((bytes: number, value) => bytes + sizeOf(value), retained + ENTRY_BYTES);
  }

  result(context: EvalContext): Value {
    return this.collector.result(context);
  }

  savePartial(): void {
    assert(false, 'only an aggregate that has a partial width is computed in parts');
  }

  mergePartial(): void {
    this.savePartial();
  }
}

function collectorFor(call: AggregateCall): () => Collector {
  if (call.name === 'group_concat') return concatenator(call);
  if (call.name === 'group_rows') return rowKeeper(call);
  const makeFold = FOLDS[call.name](call);
  return () => {
    const fold = makeFold();
    return {
      add([value]) {
        fold.add(value!);
        return false;
      },
      result: () => checkedResult(fold, call),
    };
  };
}

/** Returns a maker of accumulators, one for each group. No argument may be asynchronous. */
export function compileAggregate(call: AggregateCall): () => Accumulator {
  const args = call.args.map(compile);
  if (call.name !== 'group_concat' && call.name !== 'group_rows' && !call.distinct) {
    const makeFold = FOLDS[call.name](call);
    const operand = args[0] ?? (() => 1);
    return () => new FoldingAccumulator(call, operand, makeFold());
  }
  const untestedCount = call.name === 'group_rows' ? args.length : (call.concatenation?.descending.length ?? 0);
  const tested = call.args.slice(0, args.length - untestedCount);
  const keyOf = call.distinct ? rowGroupKey(tested.map((arg) => arg.type)) : undefined;
  const makeCollector = collectorFor(call);
  return () => new CollectingAccumulator(args, tested.length, keyOf, makeCollector());
}

/** How many values its partial state takes, or undefined if it cannot be computed in parts. */
export function partialWidth(call: AggregateCall): number | undefined {
  if (call.name === 'group_concat' || call.name === 'group_rows' || call.distinct) return undefined;
  const state: Value[] = [];
  FOLDS[call.name](call)().savePartial(state);
  return state.length;
}

export function aggregateToSql(
  { name, args, distinct, concatenation }: AggregateCall,
  parameters?: readonly Value[],
): string {
  const texts = args.map((arg) => toSql(arg, parameters));
  const keys = texts
    .splice(texts.length - (concatenation?.descending.length ?? 0))
    .map((key, position) => (concatenation!.descending[position] ? `${key} desc` : key));
  const order = keys.length > 0 ? ` order by ${keys}` : '';
  return `${name}(${distinct ? 'distinct ' : ''}${texts.join(',') || '*'}${order})`;
}
