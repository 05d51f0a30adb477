/** Years of two digits, and the values of a YEAR. */

const MIN_YEAR = 1901;
const MAX_YEAR = 2155;

/** A year of two digits is between 1970 and 2069. */
export function fullYear(year: number): number {
  return year >= 100 ? year : year + (year < 70 ? 2000 : 1900);
}

/** The YEAR that a number stands for, if any. The number 0 is the year 0000. */
export function yearOfNumber(written: number): number {
  return written < 1 ? written : fullYear(written);
}

export function isYear(year: number): boolean {
  return year === 0 || (year >= MIN_YEAR && year <= MAX_YEAR);
}
