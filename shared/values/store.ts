/**
 * Assignment to a column. A value that does not fit is an error in strict mode. Otherwise the nearest one that does is
 * stored, with a warning: 300 in a TINYINT is error 1264, or 127. A harmless loss, such as a rounded decimal, is a
 * note in both modes.
 */

import { storeDecimal, storeFloating, storeInteger } from './store-number.js';
import { type Assignment, type StoreContext, StoreReport, type StoreTarget } from './store-report.js';
import { storeBit, storeSet, storeUuid, storeYear } from './store-special.js';
import { storeBinary, storeEnum, storeText, storeVector } from './store-string.js';
import { storeDateTime, storeTime } from './store-temporal.js';
import { fromUtc } from './time-zone.js';
import type { SqlType, Value } from './types.js';

export type { StoreContext, StoreTarget };
export type Storer = (value: Value, context: StoreContext) => Value;

/**
 * NULL stays NULL, whether or not the column allows it. A TIMESTAMP is in UTC on both sides, and any other date or
 * time is in the context's zone.
 */
export function storer(from: SqlType, to: SqlType, target: StoreTarget): Storer {
  const assign = assignment(from, to, new StoreReport(target));
  if (from.kind === 'timestamp' && to.kind !== 'timestamp') {
    return (value, context) => (value === null ? null : assign(fromUtc(value as string, context.timeZone), context));
  }
  return (value, context) => (value === null ? null : assign(value, context));
}

function assignment(from: SqlType, to: SqlType, report: StoreReport): Assignment {
  switch (to.kind) {
    case 'integer':
      if (to.variant === 'year') return storeYear(from, report);
      return (to.variant === 'bit' ? storeBit : storeInteger)(from, to, report);
    case 'decimal':
      return storeDecimal(from, to, report);
    case 'float':
    case 'double':
      return storeFloating(from, to, report);
    case 'text':
      return storeText(from, to, report);
    case 'binary':
      return storeBinary(from, to, report);
    case 'enum':
      return storeEnum(from, to, report);
    case 'set':
      return storeSet(from, to, report);
    case 'uuid':
      return storeUuid(from, report);
    case 'vector':
      return storeVector(from, to, report);
    case 'time':
      return storeTime(from, to, report);
    case 'date':
    case 'datetime':
    case 'timestamp':
      return storeDateTime(from, to, report);
    case 'null':
      return () => null;
  }
}
