import type { Accumulator } from '../../../shared/expression/index.js';
import { rowBytes } from '../../../shared/plan/row-size.js';
import type { Row, Value } from '../../../shared/values/types.js';
import type { Partition } from './partition.js';

/** More rows than this are not folded without a look at the clock. */
const STEP_ROWS = 64;

/**
 * An aggregate over a frame that slides forward. Nothing can be taken out of an accumulator, so the frame is kept in
 * two parts. Rows from `middle` on are in one accumulator. For each row before it, a saved state covers the rows from
 * there to `middle`. When the start passes `middle`, those states are made anew. So each row is folded twice.
 */
export class SlidingAggregate {
  private start = 0;
  private middle = 0;
  private end = 0;
  /** The states, from `middle` backwards. */
  private front: Row[] = [];
  private frontBytes = 0;
  private back: Accumulator;
  private value: Value | undefined;

  constructor(
    private readonly make: () => Accumulator,
    private readonly partition: Partition,
  ) {
    this.back = make();
  }

  /** Neither edge may be before that of the last call. */
  over(start: number, wantedEnd: number): Value | Promise<Value> {
    const end = Math.max(start, wantedEnd);
    if (this.value !== undefined && start === this.start && end === this.end) return this.value;
    this.start = start;
    if (start > this.middle) {
      this.partition.hold(-this.frontBytes);
      this.front = [];
      this.frontBytes = 0;
      this.back = this.make();
      this.middle = end;
      this.end = end;
    }
    return this.advance(end) ? this.result() : this.advanceSlowly(end);
  }

  private async advanceSlowly(end: number): Promise<Value> {
    const { run } = this.partition;
    while (!this.advance(end)) if (run.due()) await run.rest();
    return this.result();
  }

  /** Does a bounded part of the work. Returns whether that was all. */
  private advance(end: number): boolean {
    const { partition, front } = this;
    const { rows, run } = partition;
    for (let steps = 0; steps < STEP_ROWS; steps++) {
      if (this.end < end) this.back.add(rows[this.end++]!, run.context);
      else if (front.length >= this.middle - this.start) return true;
      else {
        const accumulator = this.make();
        accumulator.add(rows[this.middle - front.length - 1]!, run.context);
        if (front.length > 0) accumulator.mergePartial(front.at(-1)!, 0);
        const state = stateOf(accumulator);
        front.push(state);
        this.frontBytes += rowBytes(state);
        partition.hold(rowBytes(state));
      }
    }
    return false;
  }

  private result(): Value {
    let whole = this.back;
    if (this.start < this.middle) {
      whole = this.make();
      whole.mergePartial(this.front[this.middle - this.start - 1]!, 0);
      whole.mergePartial(stateOf(this.back), 0);
    }
    this.value = whole.result(this.partition.run.context);
    return this.value;
  }
}

function stateOf(accumulator: Accumulator): Row {
  const state: Row = [];
  accumulator.savePartial(state);
  return state;
}
