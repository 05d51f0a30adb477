/** Where a frame starts and ends. */
import type { SortKey } from '../../../shared/plan/ordering.js';
import { Decimal } from '../../../shared/values/decimal.js';
import type { Integer } from '../../../shared/values/numbers.js';
import type { Value } from '../../../shared/values/types.js';
import type { Frame, FrameBound } from '../../parser/index.js';
import type { Partition } from './partition.js';

/** Gives the current row's edge: the frame's first position, or the one after its last. It never falls. */
type Edge = (partition: Partition, position: number) => number;

export interface Edges {
  readonly start: Edge;
  readonly end: Edge;
}

export function compileFrame({ unit, start, end }: Frame, order: readonly SortKey[]): Edges {
  const edge = (bound: FrameBound, isEnd: boolean): Edge => {
    if (bound.side !== 'current' && !bound.offset) return bound.side === 'preceding' ? () => 0 : ({ size }) => size;
    if (unit === 'rows') return rowsEdge(bound, isEnd);
    return bound.offset ? rangeEdge(bound, isEnd, order[0]!) : peersEdge(isEnd);
  };
  return { start: edge(start, false), end: edge(end, true) };
}

function peersEdge(isEnd: boolean): Edge {
  return (partition) => (isEnd ? partition.peersEnd : partition.firstPeer);
}

function rowsEdge({ side, offset }: FrameBound, isEnd: boolean): Edge {
  const shift = Number(offset?.value ?? 0) * (side === 'preceding' ? -1 : 1) + Number(isEnd);
  return ({ size }, position) => Math.max(0, Math.min(position + shift, size));
}

/** A NULL key is at no distance from any number, so its frame ends with its peers. */
function rangeEdge({ side, offset }: FrameBound, isEnd: boolean, { slot, type, descending }: SortKey): Edge {
  const direction = descending ? -1 : 1;
  const isAdded = (side === 'following') !== descending;
  const isExact = [type, offset!.type].every(({ kind }) => kind === 'integer' || kind === 'decimal');
  const limitFrom = isExact ? exactLimit : realLimit;
  const ofPeers = peersEdge(isEnd);
  return (partition, position) => {
    const { rows } = partition;
    const key = rows[position]![slot]!;
    if (key === null) return ofPeers(partition, position);
    const compareWithLimit = limitFrom(key, offset!.value, isAdded);
    let low = 0;
    for (let high = rows.length; low < high; ) {
      const middle = (low + high) >>> 1;
      const other = rows[middle]![slot]!;
      const order = direction * (other === null ? -1 : compareWithLimit(other));
      if (order < 0 || (order === 0 && isEnd)) low = middle + 1;
      else high = middle;
    }
    return low;
  };
}

const exact = (value: Value) => (value instanceof Decimal ? value : Decimal.fromInteger(value as Integer));
const real = (value: Value) => (value instanceof Decimal ? value.toNumber() : Number(value));

function exactLimit(key: Value, offset: Value, isAdded: boolean): (other: Value) => number {
  const limit = isAdded ? exact(key).add(exact(offset)) : exact(key).sub(exact(offset));
  return (other) => exact(other).compare(limit);
}

function realLimit(key: Value, offset: Value, isAdded: boolean): (other: Value) => number {
  const limit = isAdded ? real(key) + real(offset) : real(key) - real(offset);
  return (other) => real(other) - limit;
}
