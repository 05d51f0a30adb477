/**
 * Operands that may be a date, a datetime or a time, where the function does something different for each. For
 * text, only the value tells: `ADDTIME('10:00', …)` is a time, and `ADDTIME('2024-01-01 10:00', …)` is not.
 */
import { DEFAULT_COLLATION } from '../../collation/index.js';
import { errors } from '../../errors/index.js';
import { printable } from '../../values/format.js';
import { dateTimeReader, durationReader, isParsedAsNumber, textReader, timeReader } from '../../values/reading.js';
import { dateOf, formatDateTime, formatTime, MIDNIGHT } from '../../values/temporal.js';
import { isTemporal, varchar } from '../../values/type-facts.js';
import type { SqlType } from '../../values/types.js';
import type { BindSettings } from '../context.js';
import type { EvalContext, Present } from '../expr.js';
import type { Parameter } from '../parameters.js';
import { BINARY } from '../typing/collation.js';
import { toLocal } from '../typing/conversion.js';

export type Moment = { readonly fraction: number } & (
  | { readonly form: 'date' | 'datetime'; readonly value: string }
  | { readonly form: 'time'; readonly value: number }
);

type MomentReader = (value: Present, context: EvalContext) => Moment | null;

const MAX_MOMENT_CHARS = 26;
const DASHED_DATE = /^\s*\d+-\d+-\d/;
const LONE_NUMBER = /^\s*[-+]?\d+(?![\d.:]| +\d)/;

/** `leaning` settles what could be either, such as `101112`. Gives null, with a warning, for what is neither. */
export function momentReader(type: SqlType, leaning: 'datetime' | 'time' | 'duration'): MomentReader {
  if (isTemporal(type)) {
    const { kind, fraction } = type;
    if (kind === 'time') return (value) => ({ form: kind, value: value as number, fraction });
    if (kind === 'date') return (value) => ({ form: kind, value: value + MIDNIGHT, fraction });
    return (value) => ({ form: 'datetime', value: value as string, fraction });
  }
  const readDateTime = dateTimeReader(type);
  const readTime = leaning === 'duration' ? durationReader(type) : timeReader(type);
  const wanted = leaning === 'datetime' ? leaning : 'time';
  return (value, context) => {
    const time = wanted === 'time' ? readTime(value) : undefined;
    const mayBeDate = leaning === 'datetime' || time?.hasDate || (typeof value === 'string' && DASHED_DATE.test(value));
    const dateTime = mayBeDate ? readDateTime(value, 'UTC') : undefined;
    const loss = (dateTime ?? time)?.loss;
    if (loss === undefined) context.warn(errors.wrongValue(wanted, printable(value, type)));
    else if (loss !== 'none') {
      context.warn(errors.truncatedWrongValue(wanted, printable(value, type)), loss === 'note' ? 'Note' : 'Warning');
    }
    if (dateTime)
      return { form: dateTime.hasTime ? 'datetime' : 'date', value: dateTime.value, fraction: dateTime.fraction };
    return time ? { form: 'time', value: time.value, fraction: time.fraction } : null;
  };
}

/** A time, unless it clearly has a date. */
export const timeOrDateTime: Parameter<Moment> = { accept: toLocal, read: (type) => momentReader(type, 'time') };

/** As `timeOrDateTime`, but it may be far longer than a TIME. */
export const durationOrDateTime: Parameter<Moment> = {
  accept: toLocal,
  read: (type) => momentReader(type, 'duration'),
};

/** As `durationOrDateTime`, for where days are wanted: text that is one run of digits must then be a date. */
export const timeWithDays: Parameter<Moment> = {
  accept: toLocal,
  read(type) {
    const asTime = momentReader(type, 'duration');
    if (!isParsedAsNumber(type)) return asTime;
    const asDateTime = momentReader(type, 'datetime');
    const text = textReader(type);
    return (value, context) => (LONE_NUMBER.test(text(value)) ? asDateTime : asTime)(value, context);
  },
};

export function momentText(moment: Moment): string {
  if (moment.form === 'time') return formatTime(moment.value, moment.fraction);
  return moment.form === 'date' ? dateOf(moment.value) : formatDateTime(moment.value, moment.fraction);
}

/** The type of `momentText`. */
export function momentTextType({ collation }: BindSettings): SqlType {
  return { ...varchar(MAX_MOMENT_CHARS, collation === BINARY ? DEFAULT_COLLATION : collation), form: 'fixed' };
}
