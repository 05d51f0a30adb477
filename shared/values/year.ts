/** The values of a YEAR. */

const MIN_YEAR = 1901;
const MAX_YEAR = 2155;

/** 1 to 69 are 2001 to 2069, and 70 to 99 are 1970 to 1999. Any other number stays as it is. */
export function fullYear(written: number): number {
  if (written < 1 || written > 99) return written;
  return written + (written < 70 ? 2000 : 1900);
}

export function isYear(year: number): boolean {
  return year === 0 || (year >= MIN_YEAR && year <= MAX_YEAR);
}
