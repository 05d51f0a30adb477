/** What operators have in common. */
import { errors } from '../../shared/errors/index.js';
import type { SessionContext } from '../../shared/expression/index.js';
import { limits } from '../../shared/limits.js';
import { assert } from '../../shared/runtime/assert.js';
import { Pacer } from '../../shared/runtime/pacer.js';
import type { Row } from '../../shared/values/types.js';
import type { Transaction } from '../transaction/api.js';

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

/** One execution, with the time and the memory that its operators share. */
export class Run {
  readonly context: SessionContext;
  private readonly pacer = new Pacer();
  private heldBytes = 0;

  constructor(readonly execution: Execution) {
    this.context = execution.context;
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
