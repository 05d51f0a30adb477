/**
 * Chooses the few directions along which vectors are kept in float32.
 *
 * Eight-bit codes lose about 1% of whatever they are asked to hold. Embeddings often share a large offset, or have a
 * few dimensions that dwarf the rest, and 1% of that can exceed the distance between neighbours. Those large parts are
 * the principal directions of the data, taken about the origin. With them set aside, the codes hold only what tells
 * one vector from another. Vectors of eight dimensions or fewer are, in effect, not quantised at all.
 */
import type { Pace } from './background.js';

/** As in kernel/layout.ts. */
const AXES = 8;
const POWER_ITERATIONS = 2;
/** A squared residual below this, of a vector of length 1, is float32 rounding. */
const ROUNDING_SQUARE = 1e-12;
/** One set of axes suits a vector far better than another if its squared residual is this many times smaller. */
const FAR_BETTER = 36;
/** The share of rows that must gain so, net of those that lose, to be worth a rebuild. */
const WORTHWHILE_SHARE = 0.1;

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i]! * b[i]!;
  return sum;
}

function addMultiple(target: Float64Array, source: Float64Array, factor: number): void {
  for (let i = 0; i < target.length; i++) target[i]! += factor * source[i]!;
}

/** Scales to length 1, in place. What has no direction becomes zero. */
function normalised(vector: Float64Array): Float64Array {
  const length = Math.sqrt(dot(vector, vector));
  if (!(length > 0 && length < Infinity)) return vector.fill(0);
  for (let i = 0; i < vector.length; i++) vector[i]! /= length;
  return vector;
}

/** The direction of a packed vector. Lengths are set aside so that a few long vectors do not claim every axis. */
function directionOf(packed: Uint8Array): Float64Array {
  return normalised(new Float64Array(new Float32Array(new Uint8Array(packed).buffer)));
}

/** Power iteration, from the longest row. Undefined if the rows hold nothing but rounding. */
async function principalDirection(rows: readonly Float64Array[], pace: Pace): Promise<Float64Array | undefined> {
  let axis: Float64Array | undefined;
  let longest = ROUNDING_SQUARE;
  for (const row of rows) {
    const square = dot(row, row);
    if (square > longest) [axis, longest] = [row, square];
  }
  for (let iteration = 0; axis && iteration < POWER_ITERATIONS; iteration++) {
    const next = new Float64Array(axis.length);
    for (const row of rows) {
      addMultiple(next, row, dot(row, axis));
      if (pace.due()) await pace.rest();
    }
    axis = normalised(next);
  }
  return axis;
}

/** Orthonormal axes for packed vectors of one length. There are fewer than eight if fewer span the sample. */
export async function fitAxes(sample: readonly Uint8Array[], pace: Pace): Promise<Float32Array[]> {
  const residuals: Float64Array[] = [];
  for (const vector of sample) {
    residuals.push(directionOf(vector));
    if (pace.due()) await pace.rest();
  }
  const axes: Float32Array[] = [];
  while (axes.length < AXES) {
    const axis = await principalDirection(residuals, pace);
    if (!axis) break;
    axes.push(new Float32Array(axis));
    for (const row of residuals) {
      addMultiple(row, axis, -dot(row, axis));
      if (pace.due()) await pace.rest();
    }
  }
  return axes;
}

function residualSquare(vector: Uint8Array, axes: readonly Float64Array[]): number {
  const residual = directionOf(vector);
  for (const axis of axes) addMultiple(residual, axis, -dot(residual, axis));
  return dot(residual, residual) + ROUNDING_SQUARE;
}

/** Whether the data has drifted so far from `present` that `proposed`, fitted to other rows, is worth a rebuild. */
export async function isFarBetter(
  proposed: readonly Float32Array[],
  present: readonly Float32Array[],
  sample: readonly Uint8Array[],
  pace: Pace,
): Promise<boolean> {
  const after = proposed.map((axis) => new Float64Array(axis));
  const before = present.map((axis) => new Float64Array(axis));
  let gainers = 0;
  for (const vector of sample) {
    const gain = residualSquare(vector, before) / residualSquare(vector, after);
    if (gain > FAR_BETTER) gainers++;
    else if (gain < 1 / FAR_BETTER) gainers--;
    if (pace.due()) await pace.rest();
  }
  return gainers >= WORTHWHILE_SHARE * sample.length;
}
