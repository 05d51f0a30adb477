/**
 * The distances that SQL returns, between packed little-endian float32 vectors of equal length, at any alignment.
 *
 * Applications compare these with `==` against MariaDB's, so each rounding to float32 and the order of the sums are
 * part of the contract. Where float32 would overflow or underflow, the whole distance is worked out in doubles instead.
 */

/** A sum of squares below this may have lost its terms to float32 underflow. */
const SMALLEST_SAFE_SQUARE = 1e-30;

function viewOf(vector: Uint8Array): DataView {
  return new DataView(vector.buffer, vector.byteOffset, vector.length);
}

/** Not finite only if a component is not. */
export function euclideanDistance(a: Uint8Array, b: Uint8Array): number {
  const left = viewOf(a);
  const right = viewOf(b);
  const bytes = a.length;
  let sum = 0;
  for (let at = 0; at < bytes; at += 4) {
    const difference = Math.fround(left.getFloat32(at, true) - right.getFloat32(at, true));
    sum += difference * difference;
  }
  return sum === Infinity ? wideEuclidean(left, right) : Math.sqrt(sum);
}

/** 0 if a vector is zero, as MariaDB prints it, and NaN if one is not finite. Rounding can take it just below 0. */
export function cosineDistance(a: Uint8Array, b: Uint8Array): number {
  const left = viewOf(a);
  const right = viewOf(b);
  const bytes = a.length;
  let dot = 0;
  let leftSquare = 0;
  let rightSquare = 0;
  for (let at = 0; at < bytes; at += 4) {
    const x = left.getFloat32(at, true);
    const y = right.getFloat32(at, true);
    dot += Math.fround(x * y);
    leftSquare += Math.fround(x * x);
    rightSquare += Math.fround(y * y);
  }
  const inRange = Math.min(leftSquare, rightSquare) >= SMALLEST_SAFE_SQUARE && leftSquare + rightSquare < Infinity;
  return inRange ? 1 - dot / Math.sqrt(leftSquare * rightSquare) : wideCosine(left, right);
}

function wideEuclidean(left: DataView, right: DataView): number {
  let sum = 0;
  for (let at = 0; at < left.byteLength; at += 4) sum += (left.getFloat32(at, true) - right.getFloat32(at, true)) ** 2;
  return Math.sqrt(sum);
}

function wideCosine(left: DataView, right: DataView): number {
  const lengths = Math.sqrt(wideDot(left, left) * wideDot(right, right));
  return lengths === 0 ? 0 : 1 - wideDot(left, right) / lengths;
}

function wideDot(left: DataView, right: DataView): number {
  let sum = 0;
  for (let at = 0; at < left.byteLength; at += 4) sum += left.getFloat32(at, true) * right.getFloat32(at, true);
  return sum;
}
