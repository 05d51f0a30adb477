/** The eight ways of numbering weeks that WEEK() has, chosen by the bits of a mode. */
import { type CalendarDate, dayNumber, isLeapYear, weekday } from '../../values/calendar.js';

const STARTS_ON_MONDAY = 1;
/** Days before week 1 belong to the last week of the year before. Otherwise they are week 0. */
export const SPANS_YEARS = 2;
/** Swaps the rule for week 1: the first to start in the year, or the first with four days in it. */
const OTHER_FIRST_WEEK = 4;

export const ISO_WEEKS = STARTS_ON_MONDAY | SPANS_YEARS;

/** The day on which week 1 starts, in a year that starts on day `newYear`. */
function firstWeekStart(newYear: number, mode: number): number {
  const fromMonday = (mode & STARTS_ON_MONDAY) !== 0;
  // 53 weeks later is the same weekday, and is in the calendar even for the year before year 0.
  const daysIntoWeek = (weekday(newYear + 53 * 7) + (fromMonday ? 0 : 1)) % 7;
  const needsFourDays = fromMonday !== ((mode & OTHER_FIRST_WEEK) !== 0);
  const counts = needsFourDays ? daysIntoWeek < 4 : daysIntoWeek === 0;
  return newYear - daysIntoWeek + (counts ? 0 : 7);
}

function daysInYear(year: number): number {
  return isLeapYear(year) ? 366 : 365;
}

/** The number of the first day of a week. */
export function weekStart(year: number, week: number, mode: number): number {
  return firstWeekStart(dayNumber(year, 1, 1), mode) + (week - 1) * 7;
}

export function weekOf({ year, month, day }: CalendarDate, mode: number): { year: number; week: number } {
  const today = dayNumber(year, month, day);
  const newYear = dayNumber(year, 1, 1);
  const weekFrom = (start: number) => Math.floor((today - start) / 7) + 1;
  const start = firstWeekStart(newYear, mode);
  if (mode & SPANS_YEARS) {
    if (today < start) return { year: year - 1, week: weekFrom(firstWeekStart(newYear - daysInYear(year - 1), mode)) };
    if (today >= firstWeekStart(newYear + daysInYear(year), mode)) return { year: year + 1, week: 1 };
  }
  return { year, week: weekFrom(start) };
}
