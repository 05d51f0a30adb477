/** The most digits of a DECIMAL column or result, and the most of those that follow the point. */
export const MAX_PRECISION = 65;
export const MAX_SCALE = 38;

/** No SQL value has more digits than this on either side of the point, so `parse` need not build them. */
const MAX_PARSED_DIGITS = 400;
const MAX_EXACT_DOUBLE_POWER = 22;
const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);
const NUMERAL = /^([-+]?)(\d*)(?:\.(\d*))?(?:[eE]([-+]?\d+))?$/;

const POWERS_OF_TEN = Array.from({ length: 2 * MAX_PRECISION }, (_, exponent) => 10n ** BigInt(exponent));
const DOUBLE_POWERS_OF_TEN = POWERS_OF_TEN.slice(0, MAX_EXACT_DOUBLE_POWER + 1).map(Number);

export function powerOfTen(exponent: number): bigint {
  return POWERS_OF_TEN[exponent] ?? 10n ** BigInt(exponent);
}

/** Rounds half away from zero. */
function divideRounded(dividend: bigint, divisor: bigint): bigint {
  const doubled = (dividend * 2n) / divisor;
  return (doubled + (doubled < 0n ? -1n : 1n)) / 2n;
}

function divideTruncated(dividend: bigint, divisor: bigint): bigint {
  return dividend / divisor;
}

/**
 * An exact, immutable number: `unscaled` × 10^-`scale`. Arithmetic is unbounded; whoever gives a result a SQL type
 * checks it against that type. Equal numbers may differ in scale, so test them with `compare`.
 */
export class Decimal {
  static readonly ZERO = new Decimal(0n, 0);

  constructor(
    readonly unscaled: bigint,
    /** Digits after the point; never negative. */
    readonly scale: number,
  ) {}

  /**
   * Reads a numeral such as `-1.50`, `.5`, `2e-3` or the empty one, in time linear in its length. One too large for any
   * SQL type comes back as another that is, and digits far beyond any scale are dropped.
   */
  static parse(numeral: string): Decimal {
    const [, sign = '', whole = '', fraction = '', exponent = '0'] = NUMERAL.exec(numeral)!;
    let digits = whole + fraction;
    let scale = fraction.length - Number(exponent);
    if (digits.length > MAX_PARSED_DIGITS || Math.abs(scale) > MAX_PARSED_DIGITS) {
      digits = digits.replace(/^0+/, '');
      const integerDigits = digits.length - scale;
      if (digits === '' || integerDigits < -MAX_PARSED_DIGITS) return new Decimal(0n, scale > 0 ? MAX_SCALE : 0);
      if (integerDigits > MAX_PARSED_DIGITS) return new Decimal(BigInt(`${sign}1`) * powerOfTen(MAX_PARSED_DIGITS), 0);
      digits = digits.slice(0, integerDigits + MAX_PARSED_DIGITS);
      scale = digits.length - integerDigits;
    }
    const unscaled = digits === '' ? 0n : BigInt(sign + digits);
    return scale >= 0 ? new Decimal(unscaled, scale) : new Decimal(unscaled * powerOfTen(-scale), 0);
  }

  static fromInteger(value: number | bigint): Decimal {
    return new Decimal(BigInt(value), 0);
  }

  /** The shortest decimal that reads back as `value`, so 0.1 gives 0.1. */
  static fromDouble(value: number): Decimal {
    return Number.isSafeInteger(value) ? Decimal.fromInteger(value) : Decimal.parse(String(value));
  }

  get sign(): -1 | 0 | 1 {
    return this.unscaled < 0n ? -1 : this.unscaled > 0n ? 1 : 0;
  }

  /** Digits before the point: none for 0.5. */
  get integerDigits(): number {
    return this.unscaled === 0n ? 0 : Math.max(0, this.abs().unscaled.toString().length - this.scale);
  }

  /** The least M for which DECIMAL(M, `scale`) holds it. */
  get precision(): number {
    return Math.max(1, this.integerDigits + this.scale);
  }

  add(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return new Decimal(this.unscaledAt(scale) + other.unscaledAt(scale), scale);
  }

  sub(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return new Decimal(this.unscaledAt(scale) - other.unscaledAt(scale), scale);
  }

  mul(other: Decimal): Decimal {
    return new Decimal(this.unscaled * other.unscaled, this.scale + other.scale);
  }

  /** Rounds half away from zero. `divisor` must not be zero. */
  div(divisor: Decimal, scale: number): Decimal {
    return this.quotient(divisor, scale, divideRounded);
  }

  /** Rounds towards zero. `divisor` must not be zero. */
  divTruncated(divisor: Decimal, scale: number): Decimal {
    return this.quotient(divisor, scale, divideTruncated);
  }

  /** Takes the sign of `this`. `divisor` must not be zero. */
  mod(divisor: Decimal): Decimal {
    const scale = Math.max(this.scale, divisor.scale);
    return new Decimal(this.unscaledAt(scale) % divisor.unscaledAt(scale), scale);
  }

  negate(): Decimal {
    return new Decimal(-this.unscaled, this.scale);
  }

  abs(): Decimal {
    return this.unscaled < 0n ? this.negate() : this;
  }

  /** Rounds half away from zero, or pads, to exactly `scale` digits. A negative scale rounds to tens, hundreds… */
  round(scale: number): Decimal {
    return this.rescale(scale, divideRounded);
  }

  /** As `round`, but towards zero. */
  truncate(scale: number): Decimal {
    return this.rescale(scale, divideTruncated);
  }

  floor(): Decimal {
    const whole = this.truncate(0);
    return whole.compare(this) > 0 ? new Decimal(whole.unscaled - 1n, 0) : whole;
  }

  ceil(): Decimal {
    return this.negate().floor().negate();
  }

  /** The same number with no zeros at the end of its fraction: equal numbers then have equal fields. */
  trimmed(): Decimal {
    let { unscaled, scale } = this;
    for (; scale > 0 && unscaled % 10n === 0n; scale--) unscaled /= 10n;
    return scale === this.scale ? this : new Decimal(unscaled, scale);
  }

  compare(other: Decimal): -1 | 0 | 1 {
    const scale = Math.max(this.scale, other.scale);
    const left = this.unscaledAt(scale);
    const right = other.unscaledAt(scale);
    return left < right ? -1 : left > right ? 1 : 0;
  }

  /** Itself if it lies between minus and plus `limit`, else the nearer of those. */
  within(limit: Decimal): Decimal {
    if (this.abs().compare(limit) <= 0) return this;
    return this.sign < 0 ? limit.negate() : limit;
  }

  /** The nearest double. */
  toNumber(): number {
    const { unscaled, scale } = this;
    // One division of two exact doubles is correctly rounded.
    if (scale <= MAX_EXACT_DOUBLE_POWER && unscaled <= MAX_SAFE && unscaled >= -MAX_SAFE) {
      return Number(unscaled) / DOUBLE_POWERS_OF_TEN[scale]!;
    }
    return Number(`${unscaled}e-${scale}`);
  }

  /** Rounds half away from zero. */
  toBigInt(): bigint {
    return this.round(0).unscaled;
  }

  toString(): string {
    const { unscaled, scale } = this;
    if (scale === 0) return unscaled.toString();
    const digits = (unscaled < 0n ? -unscaled : unscaled).toString().padStart(scale + 1, '0');
    return `${unscaled < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  }

  /** `scale` must be at least its own. */
  private unscaledAt(scale: number): bigint {
    return scale === this.scale ? this.unscaled : this.unscaled * powerOfTen(scale - this.scale);
  }

  private quotient(divisor: Decimal, scale: number, divide: typeof divideRounded): Decimal {
    const dividend = this.unscaled * powerOfTen(divisor.scale + scale);
    return new Decimal(divide(dividend, divisor.unscaled * powerOfTen(this.scale)), scale);
  }

  private rescale(scale: number, divide: typeof divideRounded): Decimal {
    if (scale === this.scale) return this;
    if (scale > this.scale) return new Decimal(this.unscaledAt(scale), scale);
    if (scale < -MAX_PARSED_DIGITS) return Decimal.ZERO;
    const kept = divide(this.unscaled, powerOfTen(this.scale - scale));
    return scale >= 0 ? new Decimal(kept, scale) : new Decimal(kept * powerOfTen(-scale), 0);
  }
}

/** The largest value of DECIMAL(`precision`, `scale`): all nines. */
export function largestDecimal(precision: number, scale: number): Decimal {
  return new Decimal(powerOfTen(precision) - 1n, scale);
}
