/** Hash aggregation. A data node turns each page of rows into partial groups, and a coordinator merges those. */
import {
  type Accumulator,
  type AggregateCall,
  compile,
  compileAggregate,
  type EvalContext,
  type Evaluator,
  type Expr,
  partialWidth,
} from '../expression/index.js';
import { rowGroupKey } from '../values/compare.js';
import type { Row } from '../values/types.js';
import { rowBytes } from './row-size.js';

/**
 * A finished group is the row `[...keys, ...carried, ...results of the calls]`.
 * A partial group has each call's saved state in the place of its result.
 */
export interface Grouping {
  readonly keys: readonly Expr[];
  /** Columns that are neither grouped on nor aggregated. Like the keys, they come from the group's first row. */
  readonly carried: readonly Expr[];
  readonly calls: readonly AggregateCall[];
}

export function groupingExprs({ keys, carried, calls }: Grouping): Expr[] {
  return [...keys, ...carried, ...calls.flatMap((call) => call.args)];
}

export function mapGrouping({ keys, carried, calls }: Grouping, change: (expr: Expr) => Expr): Grouping {
  return {
    keys: keys.map((key) => change(key)),
    carried: carried.map((column) => change(column)),
    calls: calls.map((call) => ({ ...call, args: call.args.map((argument) => change(argument)) })),
  };
}

/** Whether data nodes can do part of the work. */
export function hasPartialForm(grouping: Grouping): boolean {
  return grouping.calls.every((call) => partialWidth(call) !== undefined);
}

export interface Group {
  /** The keys and the carried columns. */
  readonly head: Row;
  readonly accumulators: readonly Accumulator[];
}

const ACCUMULATOR_BYTES = 96;
const MAP_ENTRY_BYTES = 96;

/** What all executions of one grouping share. */
export class CompiledGrouping {
  readonly keys: readonly Evaluator[];
  readonly carried: readonly Evaluator[];
  readonly identify: (keys: Row) => unknown;
  readonly makers: readonly (() => Accumulator)[];
  readonly partialWidths: readonly number[];

  constructor({ keys, carried, calls }: Grouping) {
    this.keys = keys.map((key) => compile(key));
    this.carried = carried.map((column) => compile(column));
    this.identify = keys.length === 0 ? () => null : rowGroupKey(keys.map((key) => key.type));
    this.makers = calls.map((call) => compileAggregate(call));
    this.partialWidths = calls.map((call) => partialWidth(call) ?? 0);
  }
}

/** The groups of one execution, in the order in which they were first met. */
export class GroupTable {
  private readonly byKey = new Map<unknown, Group>();
  /** Roughly the memory held. */
  bytes = 0;

  constructor(
    private readonly grouping: CompiledGrouping,
    private readonly context: EvalContext,
  ) {}

  get size(): number {
    return this.byKey.size;
  }

  groups(): IterableIterator<Group> {
    return this.byKey.values();
  }

  addRow(row: Row): void {
    const { grouping, context } = this;
    const head: Row = [];
    for (const key of grouping.keys) head.push(key(row, context));
    const identity = grouping.identify(head);
    let group = this.byKey.get(identity);
    if (!group) {
      for (const column of grouping.carried) head.push(column(row, context));
      group = this.open(identity, head);
    }
    for (const accumulator of group.accumulators) this.bytes += accumulator.add(row, context);
  }

  addPartial(partial: Row): void {
    const { keys, carried, identify, partialWidths } = this.grouping;
    let offset = keys.length + carried.length;
    const identity = identify(partial);
    const { accumulators } = this.byKey.get(identity) ?? this.open(identity, partial.slice(0, offset));
    for (let i = 0; i < accumulators.length; i++) {
      accumulators[i]!.mergePartial(partial, offset);
      offset += partialWidths[i]!;
    }
  }

  /** Adds the group that an aggregate without GROUP BY has even when it has no rows. */
  addEmptyGroup(): void {
    const head: Row = this.grouping.carried.map(() => null);
    this.open(null, head);
  }

  partial({ head, accumulators }: Group): Row {
    const row = head.slice();
    for (const accumulator of accumulators) accumulator.savePartial(row);
    return row;
  }

  finish({ head, accumulators }: Group): Row {
    const row = head.slice();
    for (const accumulator of accumulators) row.push(accumulator.result(this.context));
    return row;
  }

  private open(identity: unknown, head: Row): Group {
    const group = { head, accumulators: this.grouping.makers.map((make) => make()) };
    this.byKey.set(identity, group);
    this.bytes += rowBytes(head) + identityBytes(identity) + group.accumulators.length * ACCUMULATOR_BYTES;
    return group;
  }
}

/** Roughly what a key from `rowGroupKey` costs in a Map or Set. */
export function identityBytes(identity: unknown): number {
  return MAP_ENTRY_BYTES + (typeof identity === 'string' ? identity.length : 0);
}
