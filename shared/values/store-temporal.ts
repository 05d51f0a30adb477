/** Assignment to date and time columns. Digits of a second that a column does not keep are dropped, unless `sql_mode` says to round. */
import { printable } from './format.js';
import { dateTimeReader, type Present, timeReader } from './reading.js';
import { roundDateTime, roundTime } from './round-temporal.js';
import type { Assignment, StoreContext, StoreReport } from './store-report.js';
import {
  dateOf,
  hasZeroPart,
  isPastMonthEnd,
  MAX_TIMESTAMP,
  MIDNIGHT,
  MIN_TIMESTAMP,
  truncateDateTime,
  truncateTime,
  ZERO_DATE,
  ZERO_DATETIME,
} from './temporal.js';
import { fromUtc, toUtc } from './time-zone.js';
import type { SqlType, TemporalType } from './types.js';

type Problem = 'truncated' | 'outOfRange';

function zeroProblem(value: string, { kind }: TemporalType, context: StoreContext): Problem | undefined {
  if (!hasZeroPart(value)) return undefined;
  const isTimestamp = kind === 'timestamp';
  if (value !== ZERO_DATETIME) return context.noZeroInDate || isTimestamp ? 'truncated' : undefined;
  if (!context.noZeroDate) return undefined;
  return isTimestamp ? 'truncated' : 'outOfRange';
}

function rounds({ sqlMode }: StoreContext): boolean {
  return sqlMode?.has('TIME_ROUND_FRACTIONAL') === true;
}

/** Gives undefined for a time that is out of range. */
function timestampOf(local: string, zone: string): string | undefined {
  if (local === ZERO_DATETIME) return local;
  const utc = toUtc(local, zone);
  return utc >= MIN_TIMESTAMP && utc <= MAX_TIMESTAMP ? utc : undefined;
}

export function storeDateTime(from: SqlType, to: TemporalType, report: StoreReport): Assignment {
  const { kind, fraction } = to;
  const read = dateTimeReader(from, true);
  const isLocal = from.kind !== 'timestamp';
  const complain = (value: Present, context: StoreContext, problem: Problem): string => {
    report.wrongTemporal(context, kind === 'date' ? kind : 'datetime', printable(value, from), problem);
    return kind === 'date' ? ZERO_DATE : ZERO_DATETIME;
  };
  // A copy from a column of the same kind is not checked again.
  const takesAnyDay = ({ sqlMode }: StoreContext) =>
    kind !== 'timestamp' && (from.kind === kind || sqlMode?.has('ALLOW_INVALID_DATES'));
  return (value, context) => {
    const parsed = read(value, context.timeZone);
    if (parsed && isPastMonthEnd(parsed.value) && !takesAnyDay(context)) return complain(value, context, 'truncated');
    const problem = parsed && zeroProblem(parsed.value, to, context);
    if (!parsed || problem) return complain(value, context, problem ?? 'truncated');

    let result = kind === 'date' ? dateOf(parsed.value) : truncateDateTime(parsed.value, fraction);
    if (kind !== 'date' && rounds(context)) {
      const rounded = roundDateTime(parsed.value, fraction, printable(value, from));
      if (rounded === undefined) complain(value, context, 'outOfRange');
      result = rounded ?? result;
    }
    let isSkipped = false;
    if (kind === 'timestamp' && isLocal) {
      const utc = timestampOf(result, context.timeZone);
      if (utc === undefined) return complain(value, context, 'outOfRange');
      isSkipped = fromUtc(utc, context.timeZone) !== result;
      result = utc;
    }
    if (parsed.loss === 'warning' || isSkipped) complain(value, context, 'truncated');
    else if (parsed.loss === 'note' || (kind === 'date' && !parsed.value.endsWith(MIDNIGHT))) report.note(context);
    return result;
  };
}

export function storeTime(from: SqlType, { fraction }: TemporalType, report: StoreReport): Assignment {
  const read = timeReader(from);
  return (value, context) => {
    const parsed = read(value);
    if (!parsed || parsed.loss === 'warning') {
      report.wrongTemporal(context, 'time', printable(value, from), parsed?.clamped ? 'outOfRange' : 'truncated');
    } else if (parsed.loss === 'note' || parsed.hasDate) {
      report.note(context);
    }
    const truncated = truncateTime(parsed?.value ?? 0, fraction);
    if (!parsed || parsed.clamped || !rounds(context)) return truncated;
    const rounded = roundTime(parsed.value, fraction, printable(value, from));
    if (rounded === undefined) report.wrongTemporal(context, 'time', printable(value, from), 'outOfRange');
    return rounded ?? truncated;
  };
}
