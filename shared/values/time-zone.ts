/**
 * Time zones, by name: `SYSTEM`, an offset such as `+05:30`, or a place such as `Europe/Paris`. A TIMESTAMP is in UTC
 * wherever it is stored or compared, and is shifted only on its way from or to a session.
 */
import { dayNumber, EPOCH_DAY_NUMBER } from './calendar.js';
import { dateTimeFromEpoch, dateTimeParts, epochSeconds, hasZeroPart, SECONDS_PER_DAY } from './temporal.js';

/** Seconds ahead of UTC at a moment, which is in seconds since 1970. */
type OffsetAt = (utcSeconds: number) => number;

const OFFSET = /^([-+])(\d{1,2}):(\d{1,2})$/;
const MIN_OFFSET_SECONDS = -(12 * 60 + 59) * 60;
const MAX_OFFSET_SECONDS = 13 * 3600;
const FIRST_SECOND = epochSeconds('0000-01-01');
const LAST_SECOND = epochSeconds('9999-12-31') + SECONDS_PER_DAY - 1;
const MAX_CACHED_ZONES = 1000;
const MAX_CACHED_DAYS = 4096;

const UTC: OffsetAt = () => 0;
const SYSTEM: OffsetAt = (utcSeconds) => Math.round(new Date(utcSeconds * 1000).getTimezoneOffset() * -60);
const zones = new Map<string, OffsetAt>();

function fixedZone([, sign, hours, minutes]: RegExpExecArray): OffsetAt | undefined {
  const seconds = (Number(hours) * 3600 + Number(minutes) * 60) * (sign === '-' ? -1 : 1);
  if (Number(minutes) > 59 || seconds < MIN_OFFSET_SECONDS || seconds > MAX_OFFSET_SECONDS) return undefined;
  return seconds === 0 ? UTC : () => seconds;
}

function clockIn(timeZone: string): Intl.DateTimeFormat | undefined {
  const numeric = 'numeric';
  const fields = { year: numeric, month: numeric, day: numeric, hour: numeric, minute: numeric } as const;
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone, hourCycle: 'h23', ...fields, second: numeric });
  } catch {
    return undefined;
  }
}

function namedZone(name: string): OffsetAt | undefined {
  const clock = /^[A-Za-z]/.test(name) ? clockIn(name) : undefined;
  if (!clock) return undefined;
  if (clock.resolvedOptions().timeZone === 'UTC') return UTC;
  const ask: OffsetAt = (utcSeconds) => {
    const fields = clock.format(utcSeconds * 1000).split(/\D+/);
    const [month = 0, day = 0, year = 0, hour = 0, minute = 0, second = 0] = fields.map(Number);
    const days = dayNumber(year, month, day) - EPOCH_DAY_NUMBER;
    return days * SECONDS_PER_DAY + hour * 3600 + minute * 60 + second - utcSeconds;
  };
  // Intl is slow, so remember each day on which the clocks do not change.
  const steadyDays = new Map<number, number>();
  return (utcSeconds) => {
    const start = Math.floor(utcSeconds / SECONDS_PER_DAY) * SECONDS_PER_DAY;
    const known = steadyDays.get(start);
    if (known !== undefined) return known;
    const offset = ask(start);
    if (offset !== ask(start + SECONDS_PER_DAY - 1)) return ask(utcSeconds);
    if (steadyDays.size >= MAX_CACHED_DAYS) steadyDays.clear();
    steadyDays.set(start, offset);
    return offset;
  };
}

function loadZone(name: string): OffsetAt | undefined {
  if (name.toUpperCase() === 'SYSTEM') return systemKeepsUtc() ? UTC : SYSTEM;
  const offset = OFFSET.exec(name);
  return offset ? fixedZone(offset) : namedZone(name);
}

/** Looks at winter and summer of every year that a TIMESTAMP covers. */
function systemKeepsUtc(): boolean {
  for (let seconds = 0; seconds < 2 ** 32; seconds += 91 * SECONDS_PER_DAY) if (SYSTEM(seconds) !== 0) return false;
  return true;
}

function findZone(name: string): OffsetAt | undefined {
  let zone = zones.get(name);
  if (zone) return zone;
  zone = loadZone(name);
  if (zones.size >= MAX_CACHED_ZONES) zones.clear();
  if (zone) zones.set(name, zone);
  return zone;
}

export function isTimeZone(name: string): boolean {
  return findZone(name) !== undefined;
}

/** The value of `system_time_zone`. */
export function systemZoneName(): string {
  return findZone('SYSTEM') === UTC ? 'UTC' : Intl.DateTimeFormat().resolvedOptions().timeZone;
}

function shift(value: string, zone: string, move: (seconds: number, offsetAt: OffsetAt) => number): string {
  const offsetAt = findZone(zone) ?? UTC;
  if (offsetAt === UTC || hasZeroPart(value)) return value;
  const seconds = Math.max(FIRST_SECOND, Math.min(LAST_SECOND, move(epochSeconds(value), offsetAt)));
  return dateTimeFromEpoch(seconds, dateTimeParts(value).microsecond);
}

/** What the clocks of `zone`, a valid name, show at a UTC datetime. One with a zero month or day is left alone. */
export function fromUtc(value: string, zone: string): string {
  return shift(value, zone, (seconds, offsetAt) => seconds + offsetAt(seconds));
}

/** The inverse of `fromUtc`. A repeated hour means its first pass; a skipped one, the moment the clocks jumped. */
export function toUtc(value: string, zone: string): string {
  return shift(value, zone, momentOf);
}

function momentOf(localSeconds: number, offsetAt: OffsetAt): number {
  const before = offsetAt(localSeconds - SECONDS_PER_DAY);
  if (offsetAt(localSeconds - before) === before) return localSeconds - before;
  const after = offsetAt(localSeconds + SECONDS_PER_DAY);
  if (offsetAt(localSeconds - after) === after) return localSeconds - after;
  let early = localSeconds - after;
  let late = localSeconds - before;
  while (late - early > 1) {
    const middle = Math.floor((early + late) / 2);
    if (offsetAt(middle) === before) early = middle;
    else late = middle;
  }
  return late;
}
