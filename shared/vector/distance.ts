/**
 * The distances that SQL returns, between packed little-endian float32 vectors of equal length, at any alignment.
 *
 * Applications compare these with `==` against MariaDB's, so each rounding to float32 and the order of the sums are
 * part of the contract. Where float32 would overflow or underflow, the whole distance is worked out in doubles instead.
 */
import { readFileSync } from 'node:fs';

interface Kernel {
  readonly memory: { readonly buffer: ArrayBuffer };
  readonly RIGHT: { readonly value: number };
  readonly SUMS: { readonly value: number };
  euclidean(bytes: number): void;
  cosine(bytes: number): void;
}

/** A sum of squares below this may have lost its terms to float32 underflow. */
const SMALLEST_SAFE_SQUARE = 1e-30;
const LANE_BYTES = 16;

const code = new WebAssembly.Module(readFileSync(new URL('kernel.wasm', import.meta.url)));
const kernel = new WebAssembly.Instance<Kernel>(code, {}).exports;
const PIECE_BYTES = kernel.RIGHT.value;
const leftPiece = new Uint8Array(kernel.memory.buffer, 0, PIECE_BYTES);
const rightPiece = new Uint8Array(kernel.memory.buffer, PIECE_BYTES, PIECE_BYTES);
const sums = new Float64Array(kernel.memory.buffer, kernel.SUMS.value, 3);

/** Leaves its results in `sums`. */
function sumUp(a: Uint8Array, b: Uint8Array, add: (bytes: number) => void): void {
  sums[0] = sums[1] = sums[2] = 0;
  const isWhole = a.length <= PIECE_BYTES;
  for (let start = 0; start < a.length; start += PIECE_BYTES) {
    leftPiece.set(isWhole ? a : a.subarray(start, start + PIECE_BYTES));
    rightPiece.set(isWhole ? b : b.subarray(start, start + PIECE_BYTES));
    let bytes = Math.min(PIECE_BYTES, a.length - start);
    for (; bytes % LANE_BYTES !== 0; bytes++) leftPiece[bytes] = rightPiece[bytes] = 0;
    add(bytes);
  }
}

function viewOf(vector: Uint8Array): DataView {
  return new DataView(vector.buffer, vector.byteOffset, vector.length);
}

/** Not finite only if a component is not. */
export function euclideanDistance(a: Uint8Array, b: Uint8Array): number {
  sumUp(a, b, kernel.euclidean);
  return sums[0] === Infinity ? wideEuclidean(viewOf(a), viewOf(b)) : Math.sqrt(sums[0]!);
}

/** 0 if a vector is zero, as MariaDB prints it, and NaN if one is not finite. Rounding can take it just below 0. */
export function cosineDistance(a: Uint8Array, b: Uint8Array): number {
  sumUp(a, b, kernel.cosine);
  const leftSquare = sums[1]!;
  const rightSquare = sums[2]!;
  const inRange = Math.min(leftSquare, rightSquare) >= SMALLEST_SAFE_SQUARE && leftSquare + rightSquare < Infinity;
  return inRange ? 1 - sums[0]! / Math.sqrt(leftSquare * rightSquare) : wideCosine(viewOf(a), viewOf(b));
}

/** The inner product, negated so that less is nearer. Not finite only if a component is not. */
export function dotDistance(a: Uint8Array, b: Uint8Array): number {
  sumUp(a, b, kernel.cosine);
  const inRange = sums[1]! * sums[2]! >= SMALLEST_SAFE_SQUARE ** 2 && Number.isFinite(sums[0]);
  return 0 - (inRange ? sums[0]! : wideDot(viewOf(a), viewOf(b)));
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
