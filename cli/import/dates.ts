/** Dates and times as spreadsheets and programs write them. The server checks that they are in the calendar. */
import { Convention } from './convention.js';
import { BadValue, type ImportOptions, quoted } from './source.js';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const TIME = /(?<=^|[\sT])(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*([AP]M)?\s*(Z|UTC|[-+]\d\d(?::?\d\d)?)?$/i;
const MAX_DATE_CHARS = 64;
const DAY_SECONDS = 86_400;
/** Spreadsheets count from here, if their 29 February 1900 is passed over. */
const SERIAL_EPOCH_MS = Date.UTC(1899, 11, 30);
const FIRST_SERIAL = 61;

const twoDigits = (part: string | number) => String(part).padStart(2, '0');
const spellDate = (year: string, month: string | number, day: string) =>
  `${year}-${twoDigits(month)}-${twoDigits(day)}`;
const spellUtc = (ms: number) => new Date(ms).toISOString().slice(0, 19).replace('T', ' ');

/** Of `+05:30`, `-0800` or `Z`. */
function offsetMinutes(zone: string): number {
  const [, sign, hours = 0, minutes = 0] = /^([-+])(\d\d):?(\d\d)?/.exec(zone) ?? [];
  return (sign === '-' ? -1 : 1) * (60 * Number(hours) + Number(minutes));
}

function clockOf([written, hour, minute, second = '00', fraction, half]: RegExpExecArray): string {
  if (half && Number(hour) > 12) throw new BadValue(`${quoted(written)} is not a time`);
  const hours = half ? (Number(hour) % 12) + (half.toUpperCase() === 'PM' ? 12 : 0) : hour;
  return `${twoDigits(hours!)}:${minute}:${second}${fraction ? `.${fraction.slice(0, 6)}` : ''}`;
}

/** A time of day, or a duration such as 100:00:00. */
export function readTime(text: string): string {
  const time = TIME.exec(text);
  if (time?.index === 0 && !time[6]) return clockOf(time);
  if (/^-?\d+:\d\d(:\d\d(\.\d+)?)?$/.test(text)) return text;
  throw new BadValue(`${quoted(text)} is not a time such as 13:45:00`);
}

export class DateReader {
  private readonly order: Convention<'dmy' | 'mdy'>;

  constructor(private readonly options: ImportOptions) {
    this.order = new Convention('--dates', ['dmy', 'mdy'], options.dates === 'serial' ? undefined : options.dates);
  }

  /** Returns it as SQL spells it. With `isInstant`, a time that names its offset is moved to `--time-zone`. */
  read(text: string, isInstant: boolean): string {
    if (/^\d{1,6}([.,]\d+)?$/.test(text)) return this.fromSerial(text);
    const time = text.length <= MAX_DATE_CHARS ? TIME.exec(text) : null;
    const date = this.date(text.slice(0, time?.index ?? MAX_DATE_CHARS).replace(/T$|,?\s+$/, ''));
    if (!date) throw new BadValue(`${quoted(text)} is not a date with a four-digit year, such as 2024-01-31`);
    if (!time) return date;
    const clock = clockOf(time);
    const shiftMinutes = isInstant && time[6] ? offsetMinutes(this.options.timeZone) - offsetMinutes(time[6]) : 0;
    if (shiftMinutes === 0) return `${date} ${clock}`;
    const minute = `${date}T${clock.slice(0, 5)}`;
    const ms = Date.parse(`${minute}Z`);
    if (Number.isNaN(ms) || spellUtc(ms).slice(0, 10) !== date)
      throw new BadValue(`${quoted(text)} is not in the calendar`);
    return spellUtc(ms + shiftMinutes * 60_000).slice(0, 16) + clock.slice(5);
  }

  private date(text: string): string | undefined {
    const iso = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/.exec(text) ?? /^(\d{4})(\d\d)(\d\d)$/.exec(text);
    if (iso) return spellDate(iso[1]!, iso[2]!, iso[3]!);
    const [, first = '', second = '', year] = /^(\w+)[-/. ]+(\w+)[-/., ]+(\d{4})$/.exec(text) ?? [];
    if (!year) return undefined;
    if (/^\d\d?$/.test(first) && /^\d\d?$/.test(second)) {
      return this.orderOf(Number(first), Number(second), text) === 'dmy'
        ? spellDate(year, second, first)
        : spellDate(year, first, second);
    }
    const [day, name] = /^\d/.test(first) ? [first, second] : [second, first];
    const month = MONTHS.findIndex((each) => name.length >= 3 && each.startsWith(name.toLowerCase())) + 1;
    return month > 0 && /^\d\d?$/.test(day) ? spellDate(year, month, day) : undefined;
  }

  private orderOf(first: number, second: number, text: string): 'dmy' | 'mdy' {
    if (first === second) return 'dmy';
    if (first > 12 || second > 12) return this.order.show(first > 12 ? 'dmy' : 'mdy', text);
    return this.order.decide(text);
  }

  private fromSerial(text: string): string {
    const days = Number(text.replace(',', '.'));
    if (this.options.dates !== 'serial' || days < FIRST_SERIAL) {
      throw new BadValue(`${quoted(text)} is a number; if it counts days as a spreadsheet does, give --dates serial`);
    }
    return spellUtc(SERIAL_EPOCH_MS + Math.round(days * DAY_SECONDS) * 1000);
  }
}
