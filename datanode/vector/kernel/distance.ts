/** Estimates of squared Euclidean distance. Cosine uses them too, on vectors of length 1. */
import { sumLanes } from './encode';
import { CODES, NOISE, probe, ROUNDING, SCALE, SQUARE, state, width } from './layout';

/** Rounding a code errs by 1/√12 of a step, so this many steps are four standard deviations. */
const MARGIN_STEPS: f32 = 1.16;

function combine(a: u32, b: u32, products: v128): f32 {
  const pairs = i32x4.add(products, v128.shuffle<i32>(products, products, 2, 3, 0, 1));
  const dot = f32(i32x4.extract_lane(pairs, 0) + i32x4.extract_lane(pairs, 1));
  const residual = load<f32>(a, SQUARE) + load<f32>(b, SQUARE) - 2 * dot * load<f32>(a, SCALE) * load<f32>(b, SCALE);
  const low = f32x4.sub(v128.load(a), v128.load(b));
  const high = f32x4.sub(v128.load(a, 16), v128.load(b, 16));
  return sumLanes(f32x4.add(f32x4.mul(low, low), f32x4.mul(high, high))) + abs(residual);
}

/** From the probe to the node at an address. */
export function fromProbe(address: u32): f32 {
  let first = i32x4.splat(0);
  let second = first;
  let wide = probe;
  let narrow = address;
  const end = address + width;
  do {
    first = i32x4.add(first, i32x4.dot_i16x8_s(v128.load8x8_s(narrow, CODES), v128.load(wide, CODES)));
    second = i32x4.add(second, i32x4.dot_i16x8_s(v128.load8x8_s(narrow, CODES + 8), v128.load(wide, CODES + 16)));
    wide += 32;
    narrow += 16;
  } while (narrow < end);
  return combine(probe, address, i32x4.add(first, second));
}

/** Between the nodes at two addresses. */
export function between(a: u32, b: u32): f32 {
  let first = i32x4.splat(0);
  let second = first;
  let left = a;
  let right = b;
  const end = a + width;
  do {
    first = i32x4.add(first, i32x4.dot_i16x8_s(v128.load8x8_s(left, CODES), v128.load8x8_s(right, CODES)));
    second = i32x4.add(second, i32x4.dot_i16x8_s(v128.load8x8_s(left, CODES + 8), v128.load8x8_s(right, CODES + 8)));
    left += 16;
    right += 16;
  } while (left < end);
  return combine(a, b, i32x4.add(first, second));
}

/**
 * The least true distance, not squared, that is credible for a node whose `fromProbe` is `estimate`.
 *
 * If coding lost e of a vector at distance d, the estimate is d² + |e|² + 2dm, where m is the part of e that points at
 * the probe. That is at most |e|, and in many dimensions far less. This solves for d with m at its margin.
 */
export function lowerBound(address: u32, estimate: f32): f32 {
  const noise = load<f32>(address, NOISE);
  const margin =
    min(sqrt(noise), MARGIN_STEPS * load<f32>(address, SCALE)) +
    min(sqrt(load<f32>(probe, NOISE)), MARGIN_STEPS * load<f32>(probe, SCALE));
  const cancellation: f32 = 2e-6 * (load<f32>(address, SQUARE) + load<f32>(probe, SQUARE));
  const unbiased = estimate - noise - load<f32>(probe, NOISE) - cancellation;
  const bound = sqrt(max(unbiased + margin * margin, 0)) - margin;
  return bound * 0.99999 - load<f32>(state, ROUNDING);
}
