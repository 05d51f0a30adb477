/** Turns the float32 vector at `input` into a node or a probe, destroying it on the way. */
import {
  AXES,
  addressOf,
  axes,
  CODES,
  input,
  NOISE,
  probe,
  ROUNDING,
  SCALE,
  SQUARE,
  staged,
  state,
  TWIN,
  width,
} from './layout';

/** Squared lengths between these leave float32 room for every sum that a distance takes. */
const LARGEST_SQUARE: f32 = 1e34;
const SMALLEST_SQUARE: f32 = 1e-30;
/** A residual with no component above this is coded as zero. */
const NEGLIGIBLE: f32 = 1e-20;
const FLOAT_EPSILON: f32 = 1.2e-7;

export function sumLanes(lanes: v128): f32 {
  const pairs = f32x4.add(lanes, v128.shuffle<f32>(lanes, lanes, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

function dotWithInput(vector: u32): f32 {
  const source = input;
  let first = f32x4.splat(0);
  let second = first;
  for (let at: u32 = 0, end = width * 4; at < end; at += 32) {
    first = f32x4.add(first, f32x4.mul(v128.load(source + at), v128.load(vector + at)));
    second = f32x4.add(second, f32x4.mul(v128.load(source + at, 16), v128.load(vector + at, 16)));
  }
  return sumLanes(f32x4.add(first, second));
}

function subtractFromInput(vector: u32, factor: f32): void {
  const target = input;
  const factors = f32x4.splat(factor);
  for (let at: u32 = 0, end = width * 4; at < end; at += 16) {
    v128.store(target + at, f32x4.sub(v128.load(target + at), f32x4.mul(factors, v128.load(vector + at))));
  }
}

function scaleInput(factor: f32): void {
  const factors = f32x4.splat(factor);
  for (let at = input, end = input + 4 * width; at < end; at += 16) v128.store(at, f32x4.mul(factors, v128.load(at)));
}

function largestOfInput(): f32 {
  let lanes = f32x4.splat(0);
  for (let at = input, end = input + 4 * width; at < end; at += 16) lanes = f32x4.pmax(lanes, f32x4.abs(v128.load(at)));
  lanes = f32x4.pmax(lanes, v128.shuffle<f32>(lanes, lanes, 2, 3, 0, 1));
  return max(f32x4.extract_lane(lanes, 0), f32x4.extract_lane(lanes, 1));
}

/** Stores the coordinates at `target` and leaves the residual. Returns the vector's length, or -1 if it is unusable. */
function project(target: u32, normalise: bool): f32 {
  const square = dotWithInput(input);
  if (!(square <= LARGEST_SQUARE) || (normalise && square < SMALLEST_SQUARE)) return -1;
  if (normalise) scaleInput(1 / sqrt(square));
  for (let index: u32 = 0; index < AXES; index++) {
    const axis = axes + 4 * width * index;
    const coordinate = dotWithInput(axis);
    store<f32>(target + 4 * index, coordinate);
    subtractFromInput(axis, coordinate);
  }
  return sqrt(square);
}

/** Rounds the residual to codes of type T, each step being worth `step`. */
function quantise<T>(target: u32, step: f32): void {
  const scale: f32 = step > NEGLIGIBLE ? step : 0;
  const inverses = f32x4.splat(scale > 0 ? 1 / scale : 0);
  const scales = f32x4.splat(scale);
  // Adding 1.5 × 2^23 rounds to an integer, and leaves that integer in the low bits.
  const rounder = f32x4.splat(12582912);
  const source = input;
  let square = f32x4.splat(0);
  let noise = square;
  for (let index: u32 = 0, end = width; index < end; index += 4) {
    const exact = v128.load(source + 4 * index);
    const shifted = f32x4.add(f32x4.mul(exact, inverses), rounder);
    const coded = f32x4.mul(f32x4.sub(shifted, rounder), scales);
    const lost = f32x4.sub(exact, coded);
    square = f32x4.add(square, f32x4.mul(coded, coded));
    noise = f32x4.add(noise, f32x4.mul(lost, lost));
    const wide = i32x4.sub(shifted, rounder);
    const narrow = i16x8.narrow_i32x4_s(wide, wide);
    if (sizeof<T>() === 2) store<i64>(target + 2 * index, i64x2.extract_lane(narrow, 0), CODES);
    else store<i32>(target + index, i32x4.extract_lane(i8x16.narrow_i16x8_s(narrow, narrow), 0), CODES);
  }
  store<f32>(target, scale, SCALE);
  store<f32>(target, sumLanes(square), SQUARE);
  store<f32>(target, sumLanes(noise), NOISE);
}

/** Codes the input as the staged node. False if it is not finite, too long, or cannot be normalised. */
export function stage(normalise: bool): bool {
  if (project(staged, normalise) < 0) return false;
  quantise<i8>(staged, largestOfInput() / 127);
  return true;
}

/** Codes the input as the probe. Returns its length, or -1 where `stage` gives false. */
export function aim(normalise: bool): f32 {
  const length = project(probe, normalise);
  if (length < 0) return length;
  // The second limit keeps the dot product with any node's codes inside an i32.
  const longestCodes = sqrt(f32(width)) * 127;
  quantise<i16>(probe, max(largestOfInput() / 32767, (sqrt(dotWithInput(input)) * longestCodes) / 1.5e9));
  store<f32>(state, (normalise ? 1 : length) * FLOAT_EPSILON * (2 + sqrt(f32(width)) / 4) + 1e-17, ROUNDING);
  return length;
}

/** Makes a node the probe. */
export function aimAt(node: u32): void {
  const source = addressOf(node);
  for (let at: u32 = 0; at < TWIN; at += 4) store<u32>(probe + at, load<u32>(source + at));
  for (let at: u32 = 0; at < width; at += 8) v128.store(probe + 2 * at, v128.load8x8_s(source + at, CODES), CODES);
}

/** Whether the nodes at two addresses were coded from the same vector, as far as any search can tell. */
export function areTwins(a: u32, b: u32): bool {
  for (let at: u32 = 0; at < TWIN; at += 4) if (load<u32>(a + at) !== load<u32>(b + at)) return false;
  for (let at: u32 = 0; at < width; at += 8) if (load<u64>(a + at, CODES) !== load<u64>(b + at, CODES)) return false;
  return true;
}
