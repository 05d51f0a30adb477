/** The aggregates that keep a few values however many rows they see, and so can be computed in parts. */
import { comparator } from '../../values/compare.js';
import { Decimal } from '../../values/decimal.js';
import type { Integer } from '../../values/numbers.js';
import type { Row, Value } from '../../values/types.js';
import type { Present } from '../expr.js';
import { divideDecimals } from '../functions/arithmetic.js';
import { bitAnd, bitOr, bitXor } from '../functions/bits.js';
import { isReal } from '../typing/conversion.js';
import type { AggregateCall, AggregateName } from './call.js';

/** Sees the values that are not NULL. */
export interface Fold {
  add(value: Present): void;
  result(): Value;
  savePartial(out: Value[]): void;
  mergePartial(row: Row, offset: number): void;
}

const ALL_BITS = 2n ** 64n - 1n;

class Count implements Fold {
  private count = 0;

  add(): void {
    this.count++;
  }

  result(): Value {
    return this.count;
  }

  savePartial(out: Value[]): void {
    out.push(this.count);
  }

  mergePartial(row: Row, offset: number): void {
    this.count += row[offset] as number;
  }
}

/** For operations whose partial result is just one more value to combine. */
class Reduction implements Fold {
  constructor(
    private state: Value,
    private readonly combine: (state: Present, value: Present) => Present,
  ) {}

  add(value: Present): void {
    this.state = this.state === null ? value : this.combine(this.state, value);
  }

  result(): Value {
    return this.state;
  }

  savePartial(out: Value[]): void {
    out.push(this.state);
  }

  mergePartial(row: Row, offset: number): void {
    const value = row[offset] as Value;
    if (value !== null) this.add(value);
  }
}

/** SUM and AVG of doubles. */
class RealSum implements Fold {
  private sum = 0;
  private count = 0;

  constructor(private readonly finish: (sum: number, count: number) => number) {}

  add(value: Present): void {
    this.sum += value as number;
    this.count++;
  }

  result(): Value {
    return this.count === 0 ? null : this.finish(this.sum, this.count);
  }

  savePartial(out: Value[]): void {
    out.push(this.sum, this.count);
  }

  mergePartial(row: Row, offset: number): void {
    this.sum += row[offset] as number;
    this.count += row[offset + 1] as number;
  }
}

/** SUM and AVG of integers and decimals. Integers gather in a plain number for as long as that is exact. */
class ExactSum implements Fold {
  private small = 0;
  private large = Decimal.ZERO;
  private count = 0;

  constructor(private readonly finish: (sum: Decimal, count: number) => Decimal) {}

  add(value: Present): void {
    this.count++;
    if (typeof value === 'number' && Number.isSafeInteger(this.small + value)) this.small += value;
    else this.large = this.large.add(value instanceof Decimal ? value : Decimal.fromInteger(value as Integer));
  }

  result(): Value {
    return this.count === 0 ? null : this.finish(this.total(), this.count);
  }

  savePartial(out: Value[]): void {
    out.push(this.total(), this.count);
  }

  mergePartial(row: Row, offset: number): void {
    this.large = this.large.add(row[offset] as Decimal);
    this.count += row[offset + 1] as number;
  }

  private total(): Decimal {
    return this.large.add(Decimal.fromInteger(this.small));
  }
}

/** Welford's running variance, which does not lose small differences between large values. Chan's formula merges it. */
class Spread implements Fold {
  private count = 0;
  private mean = 0;
  private squares = 0;

  /** `lostDegrees` is 1 for a sample and 0 for a population. */
  constructor(
    private readonly lostDegrees: number,
    private readonly finish: (variance: number) => number,
  ) {}

  add(value: Present): void {
    const deviation = (value as number) - this.mean;
    this.mean += deviation / ++this.count;
    this.squares += deviation * ((value as number) - this.mean);
  }

  result(): Value {
    return this.count > this.lostDegrees ? this.finish(this.squares / (this.count - this.lostDegrees)) : null;
  }

  savePartial(out: Value[]): void {
    out.push(this.count, this.mean, this.squares);
  }

  mergePartial(row: Row, offset: number): void {
    const count = row[offset] as number;
    if (count === 0) return;
    const gap = (row[offset + 1] as number) - this.mean;
    const share = count / (this.count + count);
    this.squares += (row[offset + 2] as number) + gap * gap * this.count * share;
    this.mean += gap * share;
    this.count += count;
  }
}

function extreme(sign: 1 | -1): FoldMaker {
  return ({ type }) => {
    const compare = comparator(type);
    const better = (best: Present, value: Present) => (compare(value, best) * sign > 0 ? value : best);
    return () => new Reduction(null, better);
  };
}

function bitwise(start: Integer, combine: (a: Integer, b: Integer) => Integer): FoldMaker {
  return () => () => new Reduction(start, combine as (a: Present, b: Present) => Present);
}

function spread(lostDegrees: number, finish: (variance: number) => number): FoldMaker {
  return () => () => new Spread(lostDegrees, finish);
}

function itself<Result>(value: Result): Result {
  return value;
}

type FoldMaker = (call: AggregateCall) => () => Fold;

export const FOLDS: Record<Exclude<AggregateName, 'group_concat' | 'group_rows'>, FoldMaker> = {
  count: () => () => new Count(),
  sum: ({ type }) => (isReal(type) ? () => new RealSum(itself) : () => new ExactSum(itself)),
  avg({ type, option }) {
    const realMean = (sum: number, count: number) => sum / count;
    const exactMean = (sum: Decimal, count: number) => divideDecimals(sum, Decimal.fromInteger(count), option!);
    return isReal(type) ? () => new RealSum(realMean) : () => new ExactSum(exactMean);
  },
  min: extreme(-1),
  max: extreme(1),
  bit_and: bitwise(ALL_BITS, bitAnd),
  bit_or: bitwise(0, bitOr),
  bit_xor: bitwise(0, bitXor),
  var_pop: spread(0, itself),
  var_samp: spread(1, itself),
  stddev_pop: spread(0, Math.sqrt),
  stddev_samp: spread(1, Math.sqrt),
};
