import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import { dateOfDayNumber, dayNumber, EPOCH_DAY_NUMBER, MAX_DAY_NUMBER, weekday } from '../../shared/values/calendar.js';
import { dateTimeFromEpoch, epochSeconds, formatTime, MAX_TIME, ZERO_DATETIME } from '../../shared/values/temporal.js';
import { parseDateTime, parseTime } from '../../shared/values/temporal-parse.js';
import { fromUtc, isTimeZone, toUtc } from '../../shared/values/time-zone.js';
import { SEED } from './arbitraries.js';

const RUNS = { seed: SEED, numRuns: 2000 };

describe('the calendar', () => {
  it('agrees with JavaScript’s from year 1 on', () => {
    const property = fc.property(fc.integer({ min: 366, max: MAX_DAY_NUMBER }), (days) => {
      const date = new Date((days - EPOCH_DAY_NUMBER) * 86_400_000);
      const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
      assert.deepEqual(dateOfDayNumber(days), { year, month, day });
      assert.equal(dayNumber(year, month, day), days);
      assert.equal((weekday(days) + 1) % 7, date.getUTCDay());
    });
    fc.assert(property, RUNS);
  });
});

describe('dates and times', () => {
  it('read back from their text, with or without delimiters', () => {
    const seconds = fc.maxSafeNat().map((count) => (count % 3e11) - 6e10);
    const property = fc.property(seconds, fc.nat(999_999), fc.maxSafeInteger(), (second, microsecond, count) => {
      const value = dateTimeFromEpoch(second, microsecond);
      assert.equal(epochSeconds(value), second);
      assert.equal(parseDateTime(value).value, value);
      assert.equal(parseDateTime(value.replace(/[- :]/g, '')).value, value);
      const time = (count % MAX_TIME) + 0;
      assert.equal(parseTime(formatTime(time, 6)).value, time);
    });
    fc.assert(property, RUNS);
  });
});

describe('time zones', () => {
  const at = (clock: string) => `${clock}:00.000000`;

  it('are SYSTEM, offsets in range, and places', () => {
    const names = [
      'system',
      '+13:00',
      '-12:59',
      '+5:30',
      'UTC',
      'Asia/Kolkata',
      '+13:01',
      '+1:60',
      '5',
      'Mars/Base',
      '',
    ];
    assert.deepEqual(names.filter(isTimeZone), names.slice(0, 6));
  });

  it('shift there and back', () => {
    assert.equal(fromUtc(at('2024-12-31 20:00'), '+05:30'), at('2025-01-01 01:30'));
    assert.equal(fromUtc(at('2024-01-15 12:00'), 'America/New_York'), at('2024-01-15 07:00'));
    assert.equal(toUtc(at('2024-07-15 08:00'), 'America/New_York'), at('2024-07-15 12:00'));
    assert.equal(fromUtc(ZERO_DATETIME, '-08:00'), ZERO_DATETIME);
  });

  it('take a repeated hour at its first pass, and a skipped one at the jump', () => {
    assert.equal(toUtc(at('2024-10-27 02:30'), 'Europe/Paris'), at('2024-10-27 00:30'));
    assert.equal(fromUtc(at('2024-10-27 01:30'), 'Europe/Paris'), at('2024-10-27 02:30'));
    assert.equal(toUtc(at('2024-03-31 02:30'), 'Europe/Paris'), at('2024-03-31 01:00'));
  });
});
