import type { IntervalUnit, SimpleUnit } from './ast.js';
import type { Cursor } from './cursor.js';

const SIMPLE_UNITS: readonly SimpleUnit[] = [
  'microsecond',
  'second',
  'minute',
  'hour',
  'day',
  'week',
  'month',
  'quarter',
  'year',
];

const COMPOUND_UNITS: readonly IntervalUnit[] = [
  'second_microsecond',
  'minute_microsecond',
  'minute_second',
  'hour_microsecond',
  'hour_second',
  'hour_minute',
  'day_microsecond',
  'day_second',
  'day_minute',
  'day_hour',
  'year_month',
];

export function simpleUnit(cursor: Cursor): SimpleUnit {
  return unitAmong(cursor, SIMPLE_UNITS);
}

export function intervalUnit(cursor: Cursor): IntervalUnit {
  return unitAmong(cursor, cursor.word.replace(ODBC_PREFIX, '').includes('_') ? COMPOUND_UNITS : SIMPLE_UNITS);
}

const ODBC_PREFIX = /^SQL_TSI_/;

function unitAmong<Unit extends IntervalUnit>(cursor: Cursor, units: readonly Unit[]): Unit {
  const name = cursor.word.replace(ODBC_PREFIX, '').toLowerCase();
  const unit = units.find((candidate) => candidate === name);
  if (!unit) throw cursor.error();
  cursor.advance();
  return unit;
}
