/**
 * Estimates of how far a node is from the probe, by one of three gauges. Each is a squared Euclidean distance in some
 * space, so it is never negative and walks can compare its ratios.
 *
 *   POSITION   between the vectors as they were coded. A cosine graph codes them at length 1.
 *   DIRECTION  as if the node had length 1, like the probe. It lets the codes of a Euclidean graph answer by cosine.
 *   PRODUCT    2 − 2·(probe · node) / LONGEST. That is the distance once every node is scaled down by LONGEST, and
 *              brought up to length 1 along one more dimension.
 */
import { sumLanes } from './encode';
import { CODES, GAUGE, LONGEST, NOISE, probe, ROUNDING, SCALE, SQUARE, state, width } from './layout';

const POSITION: u32 = 0;
const PRODUCT: u32 = 2;

/** Rounding a code errs by 1/√12 of a step, so this many steps are four standard deviations. */
const MARGIN_STEPS: f32 = 1.16;
/** A node whose squared length is below this has no direction that float32 can tell. */
const SMALLEST_SQUARE: f32 = 1e-30;
/** What float32 may lose of a PRODUCT estimate. */
const PRODUCT_ROUNDING: f32 = 1e-5;

function residualProduct(a: u32, b: u32, products: v128): f32 {
  const pairs = i32x4.add(products, v128.shuffle<i32>(products, products, 2, 3, 0, 1));
  const dot = f32(i32x4.extract_lane(pairs, 0) + i32x4.extract_lane(pairs, 1));
  return dot * load<f32>(a, SCALE) * load<f32>(b, SCALE);
}

function coordinateProduct(a: u32, b: u32): f32 {
  return sumLanes(f32x4.add(f32x4.mul(v128.load(a), v128.load(b)), f32x4.mul(v128.load(a, 16), v128.load(b, 16))));
}

/** Squared, from `a` to `b` times `factor`. */
function coordinateDistance(a: u32, b: u32, factor: f32): f32 {
  const factors = f32x4.splat(factor);
  const low = f32x4.sub(v128.load(a), f32x4.mul(factors, v128.load(b)));
  const high = f32x4.sub(v128.load(a, 16), f32x4.mul(factors, v128.load(b, 16)));
  return sumLanes(f32x4.add(f32x4.mul(low, low), f32x4.mul(high, high)));
}

/** Squared, from `a` to `b` times `factor`. */
function combine(a: u32, b: u32, factor: f32, product: f32): f32 {
  const residual = load<f32>(a, SQUARE) + factor * (factor * load<f32>(b, SQUARE) - 2 * product);
  return coordinateDistance(a, b, factor) + abs(residual);
}

export function squaredLength(address: u32): f32 {
  return coordinateProduct(address, address) + load<f32>(address, SQUARE);
}

/** What POSITION or DIRECTION multiplies a node by. 0 for a node with no direction, which cosine puts at distance 0. */
function factorOf(address: u32): f32 {
  if (load<u32>(state, GAUGE) === POSITION) return 1;
  const square = squaredLength(address);
  return square < SMALLEST_SQUARE ? 0 : 1 / sqrt(square);
}

function gaugeProduct(product: f32): f32 {
  return 2 - (2 * product) / load<f32>(state, LONGEST);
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
  const product = residualProduct(probe, address, i32x4.add(first, second));
  if (load<u32>(state, GAUGE) === PRODUCT) return max(gaugeProduct(product + coordinateProduct(probe, address)), 0);
  return combine(probe, address, factorOf(address), product);
}

/** Between the nodes at two addresses, by POSITION. */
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
  return combine(a, b, 1, residualProduct(a, b, i32x4.add(first, second)));
}

/** How much of what coding lost may point in any one direction. At most all, and in many dimensions far less. */
function marginOf(address: u32): f32 {
  return min(sqrt(load<f32>(address, NOISE)), MARGIN_STEPS * load<f32>(address, SCALE));
}

function longestResidual(address: u32): f32 {
  return sqrt(load<f32>(address, SQUARE)) + sqrt(load<f32>(address, NOISE));
}

function roundedDown(distance: f32): f32 {
  return distance * 0.99999 - load<f32>(state, ROUNDING);
}

function productRoundedDown(estimate: f32): f32 {
  return estimate - PRODUCT_ROUNDING - 4 * load<f32>(state, ROUNDING);
}

/**
 * The least true value that is credible for a node whose `fromProbe` is `estimate`. It is not squared, except by PRODUCT.
 *
 * If coding lost e of a vector at distance d, the estimate is d² + |e|² + 2dm, where m is the part of e that points at
 * the probe. This solves for d with m at its margin.
 */
export function lowerBound(address: u32, estimate: f32): f32 {
  if (load<u32>(state, GAUGE) === PRODUCT) {
    const error = marginOf(address) * longestResidual(probe) + marginOf(probe) * longestResidual(address);
    return productRoundedDown(estimate - (2 * error) / load<f32>(state, LONGEST));
  }
  const factor = factorOf(address);
  if (factor === 0) return 0;
  const margin = factor * marginOf(address) + marginOf(probe);
  const noise = factor * factor * load<f32>(address, NOISE) + load<f32>(probe, NOISE);
  const cancellation: f32 = 2e-6 * (factor * factor * load<f32>(address, SQUARE) + load<f32>(probe, SQUARE));
  return roundedDown(sqrt(max(estimate - noise - cancellation + margin * margin, 0)) - margin);
}

/** A weaker `lowerBound` that reads no codes, and so one cache line: it takes the two residuals to point the same way. */
export function roughBound(address: u32): f32 {
  if (load<u32>(state, GAUGE) === PRODUCT) {
    const most = coordinateProduct(probe, address) + longestResidual(probe) * longestResidual(address);
    return productRoundedDown(gaugeProduct(most));
  }
  const factor = factorOf(address);
  if (factor === 0) return 0;
  const gap = factor * sqrt(load<f32>(address, SQUARE)) - sqrt(load<f32>(probe, SQUARE));
  const lost: f32 = 2 * factor * sqrt(load<f32>(address, NOISE)) + sqrt(load<f32>(probe, NOISE));
  return roundedDown(sqrt(coordinateDistance(probe, address, factor) + gap * gap) - lost);
}
