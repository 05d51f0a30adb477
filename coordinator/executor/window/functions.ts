/** What each window function gives for a row. */
import { errors } from '../../../shared/errors/index.js';
import { compile, compileAggregate, type Evaluator } from '../../../shared/expression/index.js';
import type { SortKey } from '../../../shared/plan/ordering.js';
import type { Value } from '../../../shared/values/types.js';
import type { WindowFunction } from '../../planner/window.js';
import { compileFrame } from './frames.js';
import type { Partition } from './partition.js';
import { SlidingAggregate } from './sliding.js';

/** Starts on a partition. The result is then called for each row in turn, while that is the current one. */
type Opener = (partition: Partition) => (position: number) => Value | Promise<Value>;
/** An argument's value in some row. NULL outside the partition. */
type Argument = (partition: Partition, position: number) => Value;

function argumentOf(evaluate: Evaluator): Argument {
  return ({ rows, run }, position) =>
    position >= 0 && position < rows.length ? evaluate(rows[position]!, run.context) : null;
}

export function compileWindowFunction(call: WindowFunction, order: readonly SortKey[]): Opener {
  const { start, end } = compileFrame(call.frame, order);
  const [first, second] = call.args.map((argument) => argumentOf(compile(argument))) as [Argument, Argument];
  switch (call.name) {
    case 'row_number':
      return () => (position) => position + 1;
    case 'rank':
      return (partition) => () => partition.firstPeer + 1;
    case 'dense_rank':
      return (partition) => () => partition.group + 1;
    case 'percent_rank':
      return (partition) => () => partition.firstPeer / Math.max(partition.size - 1, 1);
    case 'cume_dist':
      return (partition) => () => partition.peersEnd / partition.size;
    case 'ntile':
      return (partition) => (position) =>
        tile(position, partition.size, first(partition, position), first(partition, 0));
    case 'lag':
    case 'lead': {
      const direction = call.name === 'lag' ? -1 : 1;
      return (partition) => (position) => {
        const distance = second(partition, position);
        return distance === null ? null : first(partition, position + direction * Number(distance));
      };
    }
    case 'first_value':
    case 'last_value':
    case 'nth_value':
      return (partition) => (position) => {
        const [from, to] = [start(partition, position), end(partition, position)];
        const nth = call.name === 'nth_value' ? Number(second(partition, position)) : 1;
        const chosen = call.name === 'last_value' ? to - 1 : from + nth - 1;
        return chosen >= from && chosen < to ? first(partition, chosen) : null;
      };
    case 'percentile_cont':
    case 'percentile_disc':
      return percentile(call.name, first, second);
    default: {
      const make = compileAggregate(call);
      return (partition) => {
        const aggregate = new SlidingAggregate(make, partition);
        return (position) => aggregate.over(start(partition, position), end(partition, position));
      };
    }
  }
}

/** The first tiles take one row more, where the rows do not divide evenly. */
function tile(position: number, size: number, count: Value, countInFirstRow: Value): number {
  if (count === null || Number(count) <= 0 || count !== countInFirstRow) throw errors.wrongTileCount();
  const tiles = Math.min(Number(count), size);
  const rowsEach = Math.floor(size / tiles);
  const larger = size % tiles;
  const isInLarger = position < larger * (rowsEach + 1);
  return 1 + Math.floor(isInLarger ? position / (rowsEach + 1) : (position - larger) / rowsEach);
}

function percentile(name: 'percentile_cont' | 'percentile_disc', fractionAt: Argument, keyAt: Argument): Opener {
  return (partition) => {
    const fraction = fractionAt(partition, 0) as number | null;
    if (fraction !== null && (fraction < 0 || fraction > 1)) throw errors.percentileOutOfRange(name);
    const [from, to] = presentRange(partition, keyAt);
    let value: Value = null;
    if (fraction !== null && from < to) {
      const nth = (index: number) => keyAt(partition, from + index);
      value =
        name === 'percentile_cont'
          ? interpolate(fraction * (to - from - 1), nth)
          : nth(leastReaching(fraction, to - from));
    }
    return (position) => {
      if (fractionAt(partition, position) !== fraction) throw errors.percentileNotConstant(name);
      return value;
    };
  };
}

/** The rows whose key is not NULL. The others are all at one end. */
function presentRange(partition: Partition, keyAt: Argument): [from: number, to: number] {
  const startsWithNull = keyAt(partition, 0) === null;
  let low = 0;
  for (let high = partition.size; low < high; ) {
    const middle = (low + high) >>> 1;
    if ((keyAt(partition, middle) === null) === startsWithNull) low = middle + 1;
    else high = middle;
  }
  return startsWithNull ? [low, partition.size] : [0, low];
}

function interpolate(index: number, nth: (index: number) => Value): number {
  const [below, above] = [Math.floor(index), Math.ceil(index)];
  if (below === above) return nth(below) as number;
  return (above - index) * (nth(below) as number) + (index - below) * (nth(above) as number);
}

/** The first index up to which, itself included, lies that fraction of the rows. */
function leastReaching(fraction: number, count: number): number {
  const guess = Math.max(Math.ceil(fraction * count) - 1, 0);
  return guess > 0 && guess / count >= fraction ? guess - 1 : guess;
}
