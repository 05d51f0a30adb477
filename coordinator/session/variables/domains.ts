/** The kinds of value that system variables hold, and how each judges what SET offers it. */
import { collationById, findCharset, findCollation } from '../../../shared/collation/index.js';
import { errors, type SqlError } from '../../../shared/errors/index.js';
import { formatter } from '../../../shared/values/format.js';
import { type Integer, normalizeInteger } from '../../../shared/values/numbers.js';
import { isTimeZone } from '../../../shared/values/time-zone.js';
import { integerType, isNumeric, varchar } from '../../../shared/values/type-facts.js';
import type { SqlType, TypedValue } from '../../../shared/values/types.js';

export type Setting = Integer | string | null;

export interface Offer extends TypedValue {
  /** The variable's name, for messages. */
  readonly name: string;
  /** Reports that a number was moved into range. */
  adjusted(): void;
}

export interface Domain {
  /** The type of `@@name`. */
  readonly type: SqlType;
  /** Returns the value to keep, in its one canonical spelling, or throws. */
  accept(offer: Offer): Setting;
  /** As SHOW VARIABLES prints it, if not as it stands. */
  show?(value: Setting): string;
}

export const MAX_UNSIGNED = 2n ** 64n - 1n;
export const NAME_TYPE = varchar(255, 'utf8mb3_general_ci');

export function textOf({ type, value }: TypedValue): string {
  return value === null ? 'NULL' : formatter(type)(value).toString();
}

export function refusal(offer: Offer): SqlError {
  return errors.wrongVariableValue(offer.name, textOf(offer));
}

/** The offer of a variable that takes a name, or the number of one. */
export function nameOrNumber(offer: Offer): string | Integer {
  if (offer.value === null) throw refusal(offer);
  if (offer.type.kind === 'integer') return offer.value as Integer;
  if (isNumeric(offer.type)) throw errors.wrongVariableType(offer.name);
  return textOf(offer);
}

function onlyText(offer: Offer): string {
  const given = nameOrNumber(offer);
  if (typeof given !== 'string') throw errors.wrongVariableType(offer.name);
  return given;
}

function positionAmong(names: readonly string[], offer: Offer): number {
  const given = nameOrNumber(offer);
  const position =
    typeof given === 'string' ? names.findIndex((name) => name.toUpperCase() === given.toUpperCase()) : Number(given);
  if (names[position] === undefined) throw refusal(offer);
  return position;
}

/** 0 or 1. */
export const flag: Domain = {
  type: integerType(8, false, 1),
  accept: (offer) => positionAmong(['OFF', 'ON'], offer),
  show: (value) => (value ? 'ON' : 'OFF'),
};

export function choice(...names: string[]): Domain {
  return { type: NAME_TYPE, accept: (offer) => names[positionAmong(names, offer)]! };
}

/** Any of the names, separated by commas, or ALL, or a number with a bit for each. */
export function subset(...names: string[]): Domain {
  return {
    type: NAME_TYPE,
    accept(offer) {
      const given = nameOrNumber(offer);
      if (typeof given !== 'string') {
        if (given < 0 || given >= 2 ** names.length) throw refusal(offer);
        return names.filter((_, bit) => (Number(given) >> bit) & 1).join();
      }
      const chosen = given.toLowerCase() === 'all' ? names : given.toLowerCase().split(',');
      if (!chosen.every((name) => name === '' || names.includes(name))) throw refusal(offer);
      return names.filter((name) => chosen.includes(name)).join();
    },
  };
}

/** An integer outside the range is clamped, and then rounded down to a multiple of `step`. */
export function count(min: number, max: Integer = MAX_UNSIGNED, step = 1): Domain {
  return {
    type: integerType(8, true, 21),
    accept(offer) {
      if (offer.type.kind !== 'integer' || offer.value === null) throw errors.wrongVariableType(offer.name);
      const given = offer.value as Integer;
      const clamped = BigInt(given < min ? min : given > max ? max : given);
      const kept = normalizeInteger(clamped - (clamped % BigInt(step)));
      if (kept !== given) offer.adjusted();
      return kept;
    },
  };
}

export function seconds(max: number): Domain {
  return {
    type: { kind: 'double', unsigned: false, fixed: { precision: 21, scale: 6 } },
    accept(offer) {
      if (!isNumeric(offer.type) || offer.value === null) throw errors.wrongVariableType(offer.name);
      const given = Number(textOf(offer));
      const kept = Math.min(Math.max(given, 0), max);
      if (kept !== given) offer.adjusted();
      return kept;
    },
    show: (value) => Number(value).toFixed(6),
  };
}

const MAX_TEXT_CHARS = 2048;

export const text: Domain = {
  type: varchar(MAX_TEXT_CHARS, 'utf8mb3_general_ci'),
  accept(offer) {
    const given = onlyText(offer);
    if (given.length > MAX_TEXT_CHARS) throw refusal(offer);
    return given;
  },
};

export const timeZone: Domain = {
  type: NAME_TYPE,
  accept(offer) {
    const given = onlyText(offer);
    if (given.toUpperCase() === 'SYSTEM') return 'SYSTEM';
    if (!isTimeZone(given)) throw errors.unknownTimeZone(given);
    return given.replace(/^([+-])(\d+):(\d+)$/, (_, sign, hours, minutes) => {
      const [hh, mm] = [hours, minutes].map((digits) => String(Number(digits)).padStart(2, '0'));
      return `${hh === '00' && mm === '00' ? '+' : sign}${hh}:${mm}`;
    });
  },
};

export const charset: Domain = {
  type: NAME_TYPE,
  accept(offer) {
    const given = nameOrNumber(offer);
    const found = typeof given === 'string' ? findCharset(given) : collationById(Number(given))?.charset;
    if (!found) throw errors.unknownCharset(String(given));
    return found.name;
  },
};

export const collation: Domain = {
  type: NAME_TYPE,
  accept(offer) {
    const given = nameOrNumber(offer);
    const found = typeof given === 'string' ? findCollation(given) : collationById(Number(given));
    if (!found) throw errors.unknownCollation(String(given));
    return found.name;
  },
};

export function orNull(domain: Domain): Domain {
  return { ...domain, accept: (offer) => (offer.value === null ? null : domain.accept(offer)) };
}

/** For a variable whose other values would ask for behaviour that is not built. */
export function only(domain: Domain, ...supported: Setting[]): Domain {
  return {
    ...domain,
    accept(offer) {
      const value = domain.accept(offer);
      if (!supported.includes(value)) throw errors.notSupported(`${offer.name}=${textOf(offer).slice(0, 64)}`);
      return value;
    },
  };
}
