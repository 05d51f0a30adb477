/** What operators have in common. */
import { errors } from '../../shared/errors/index.js';
import type { SessionContext } from '../../shared/expression/index.js';
import { limits } from '../../shared/limits.js';
import { assert } from '../../shared/runtime/assert.js';
import { Pacer } from '../../shared/runtime/pacer.js';
import type { Row } from '../../shared/values/types.js';
import type { Transaction } from '../transaction/api.js';
import type { Demand } from './demand.js';

/** What the session gives to one execution of a plan. */
export interface Execution {
  /** May be undefined if the plan has no tables. */
  readonly transaction: Transaction | undefined;
  readonly context: SessionContext;
  /** `mhnsw_ef_search`. */
  readonly efSearch: number;
}

/**
 * Gives the next batch, never an empty one, or undefined from the end on. Calls must not overlap. The caller owns the
 * rows. A source may be dropped at any point: nothing needs closing.
 */
export type RowSource = () => Promise<Row[] | undefined>;

/** A compiled plan node. It is shared by all executions, and starts a source for each. */
export type Operator = (run: Run) => RowSource;

/** The most rows in a batch that an operator makes up itself. */
export const BATCH_ROWS = 1024;

const MIB = 1024 * 1024;
const NO_ROWS: readonly Row[] = [];

/** One execution, with the time and the memory that its operators share. */
export class Run {
  readonly context: SessionContext;
  /** How many rows are having their subqueries evaluated, in the whole statement. Only the root counts. */
  rowsInFlight = 0;
  readonly root: Run;
  private readonly pacer: Pacer;
  private heldBytes = 0;
  private sharedState: Map<object, unknown> | undefined;

  constructor(
    readonly execution: Execution,
    private readonly parent?: Run,
    /** In a round of a recursion, what the round before found. On the right of a lookup join, the keys that are sought. */
    readonly givenRows: readonly Row[] = NO_ROWS,
    /** Below a sort that a vector search feeds, whether it has enough rows. */
    readonly demand?: Demand,
  ) {
    this.context = execution.context;
    this.root = parent?.root ?? this;
    this.pacer = parent?.pacer ?? new Pacer();
  }

  /** For a part of the plan that runs many times. What it holds counts against this run, until `release`. */
  child(context: SessionContext, givenRows?: readonly Row[]): Run {
    return new Run({ ...this.execution, context }, this, givenRows);
  }

  withDemand(demand: Demand): Run {
    return new Run(this.execution, this, this.givenRows, demand);
  }

  release(): void {
    this.hold(-this.heldBytes);
  }

  /** What `make` gave for this key the first time that any part of the statement asked. */
  shared<State>(key: object, make: (root: Run) => State): State {
    const { root } = this;
    root.sharedState ??= new Map();
    if (!root.sharedState.has(key)) root.sharedState.set(key, make(root));
    return root.sharedState.get(key) as State;
  }

  get transaction(): Transaction {
    const { transaction } = this.execution;
    assert(transaction, 'a plan that reads a table runs in a transaction');
    return transaction;
  }

  /** For every loop over rows or pages: `if (run.due()) await run.rest()`. Throws if the statement was cancelled. */
  due(): boolean {
    this.context.cancellation.throwIfCancelled();
    return this.pacer.due();
  }

  rest(): Promise<void> {
    return this.pacer.rest();
  }

  /** Accounts for memory taken or, if negative, given back. Throws when the statement has too much. */
  hold(bytes: number): void {
    this.heldBytes += bytes;
    this.parent?.hold(bytes);
    if (this.heldBytes > limits.queryMemoryBytes) throw errors.queryMemoryExceeded(limits.queryMemoryBytes / MIB);
  }
}

export const noRows: RowSource = async () => undefined;

/** Gives rows that are already at hand, a batch at a time. */
export function sourceOf(rows: Row[]): RowSource {
  let position = 0;
  return async () => {
    if (position >= rows.length) return undefined;
    position += BATCH_ROWS;
    return rows.length <= BATCH_ROWS ? rows : rows.slice(position - BATCH_ROWS, position);
  };
}

/** For an operator with work to finish before its first row: `prepare` runs at the first call. */
export function deferredSource(prepare: () => Promise<RowSource>): RowSource {
  let source: RowSource | undefined;
  return async () => {
    source ??= await prepare();
    return source();
  };
}

/** The generator must give no empty batch. */
export function generatedSource(batches: AsyncIterator<Row[], void>): RowSource {
  return async () => (await batches.next()).value ?? undefined;
}

/** Reads a source to its end. */
export async function forEachRow(source: RowSource, run: Run, visit: (row: Row) => void): Promise<void> {
  for (let rows = await source(); rows; rows = await source()) {
    for (const row of rows) {
      if (run.due()) await run.rest();
      visit(row);
    }
  }
}

/** Takes a batch from each source in turn, so that sources which read ahead all keep working. */
export function interleave(sources: readonly RowSource[]): RowSource {
  if (sources.length === 1) return sources[0]!;
  const waiting = [...sources];
  return async () => {
    for (let source = waiting.shift(); source; source = waiting.shift()) {
      const rows = await source();
      if (!rows) continue;
      waiting.push(source);
      return rows;
    }
    return undefined;
  };
}
