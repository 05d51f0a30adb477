/**
 * The sums behind the exact distances. Products are made four at a time, but added one by one and in order, since the
 * order decides the last digit. `bytes` is a multiple of 16, and each call adds to the three f64 values at SUMS.
 */
export const LEFT: u32 = 0;
export const RIGHT: u32 = 1 << 16;
export const SUMS: u32 = 2 << 16;

function low(lanes: v128): v128 {
  return f64x2.promote_low_f32x4(lanes);
}

function high(lanes: v128): v128 {
  return f64x2.promote_low_f32x4(v128.shuffle<f32>(lanes, lanes, 2, 3, 2, 3));
}

function addInOrder(sum: f64, first: v128, second: v128): f64 {
  const half = sum + f64x2.extract_lane(first, 0) + f64x2.extract_lane(first, 1);
  return half + f64x2.extract_lane(second, 0) + f64x2.extract_lane(second, 1);
}

/** The squared differences. */
export function euclidean(bytes: u32): void {
  let sum = load<f64>(SUMS);
  for (let at: u32 = 0; at < bytes; at += 16) {
    const difference = f32x4.sub(v128.load(at, LEFT), v128.load(at, RIGHT));
    const first = low(difference);
    const second = high(difference);
    sum = addInOrder(sum, f64x2.mul(first, first), f64x2.mul(second, second));
  }
  store<f64>(SUMS, sum);
}

/** The products, the left squares and the right squares. */
export function cosine(bytes: u32): void {
  let dot = load<f64>(SUMS);
  let leftSquare = load<f64>(SUMS, 8);
  let rightSquare = load<f64>(SUMS, 16);
  for (let at: u32 = 0; at < bytes; at += 16) {
    const left = v128.load(at, LEFT);
    const right = v128.load(at, RIGHT);
    const products = f32x4.mul(left, right);
    const leftSquares = f32x4.mul(left, left);
    const rightSquares = f32x4.mul(right, right);
    dot = addInOrder(dot, low(products), high(products));
    leftSquare = addInOrder(leftSquare, low(leftSquares), high(leftSquares));
    rightSquare = addInOrder(rightSquare, low(rightSquares), high(rightSquares));
  }
  store<f64>(SUMS, dot);
  store<f64>(SUMS, leftSquare, 8);
  store<f64>(SUMS, rightSquare, 16);
}
