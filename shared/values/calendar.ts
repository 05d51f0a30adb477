/** The proleptic Gregorian calendar, with days numbered as TO_DAYS() does. As in MariaDB, year 0 has no leap day. */

export interface CalendarDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

/** 1970-01-01. */
export const EPOCH_DAY_NUMBER = 719_528;
/** 9999-12-31. */
export const MAX_DAY_NUMBER = 3_652_424;

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];

export function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || (year % 400 === 0 && year !== 0));
}

function daysBeforeMonth(year: number, month: number): number {
  return (DAYS_BEFORE_MONTH[month - 1] ?? -31) + (month > 2 && isLeapYear(year) ? 1 : 0);
}

function daysBeforeYear(year: number): number {
  const last = Math.max(0, year - 1);
  return year * 365 + Math.floor(last / 4) - Math.floor(last / 100) + Math.floor(last / 400);
}

/** `month` is 1 to 12. */
export function daysInMonth(year: number, month: number): number {
  return daysBeforeMonth(year, month + 1) - daysBeforeMonth(year, month);
}

/** 0000-01-01 is day 1, and the zero date is day 0. */
export function dayNumber(year: number, month: number, day: number): number {
  return year === 0 && month === 0 ? 0 : daysBeforeYear(year) + daysBeforeMonth(year, month) + day;
}

/** The inverse of `dayNumber`, from day 1 on. */
export function dateOfDayNumber(days: number): CalendarDate {
  let year = Math.floor(days / 365.2425) + 1;
  while (year > 0 && daysBeforeYear(year) >= days) year--;
  const dayOfYear = days - daysBeforeYear(year);
  let month = Math.min(12, Math.ceil(dayOfYear / 28));
  while (month > 1 && daysBeforeMonth(year, month) >= dayOfYear) month--;
  return { year, month, day: dayOfYear - daysBeforeMonth(year, month) };
}

/** 0 for Monday to 6 for Sunday. */
export function weekday(days: number): number {
  return (days + 5) % 7;
}
