/** Global variables as flags and option files give them: as text, in more spellings than SET takes. */
import { errors } from '../../../shared/errors/index.js';
import { normalizeInteger } from '../../../shared/values/numbers.js';
import { BIGINT, DOUBLE } from '../../../shared/values/type-facts.js';
import type { TypedValue } from '../../../shared/values/types.js';
import { VARIABLES } from './definitions.js';
import { NAME_TYPE, type Setting } from './domains.js';

const ISOLATION_LEVELS = 'READ-UNCOMMITTED, READ-COMMITTED, REPEATABLE-READ or SERIALIZABLE';
const BOOLEANS = new Map([
  ['TRUE', 1],
  ['FALSE', 0],
]);

/** Undefined if no global variable of this name can be set. Throws a `SqlError` if it cannot have the value. */
export function startupValue(name: string, text: string): [slot: string, value: Setting] | undefined {
  const variable = VARIABLES.get(name);
  if (!variable || variable.scope === 'session' || variable.readOnly === true) return undefined;
  const isLevel = variable.slot === 'transaction_isolation';
  try {
    const offer = typed(isLevel ? text.replace(/[_\s]+/g, '-') : text);
    // As in MariaDB, a number out of range is moved into it.
    const value = variable.domain.accept({ name, ...offer, adjusted() {} });
    return [variable.slot, variable.view ? variable.view.write(value) : value];
  } catch (error) {
    throw isLevel ? errors.wrongStartupValue(name, text, ISOLATION_LEVELS) : error;
  }
}

/** A size may end in K, M or G. */
function typed(text: string): TypedValue {
  const [, digits, unit = ''] = /^(\d{1,20})([KMG])?$/i.exec(text) ?? [];
  if (digits) {
    const scale = unit ? 1024n ** BigInt('KMG'.indexOf(unit.toUpperCase()) + 1) : 1n;
    return { type: BIGINT, value: normalizeInteger(BigInt(digits) * scale) };
  }
  if (/^\d+\.\d+$/.test(text)) return { type: DOUBLE, value: Number(text) };
  const truth = BOOLEANS.get(text.toUpperCase());
  return truth === undefined ? { type: NAME_TYPE, value: text } : { type: BIGINT, value: truth };
}
