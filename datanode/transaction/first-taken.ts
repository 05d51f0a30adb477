/** Tells a coordinator where a locking scan would first have to wait, from the point locks alone. */
import type { Key } from '../../shared/codec/keys.js';
import type { Page, PageRequest } from '../../shared/plan/page.js';
import type { LockMode } from './lock-table.js';
import type { Locker } from './locker.js';

/** The answer is only a hint, and not worth a longer look. */
const MAX_KEYS = 4096;

export function firstTakenPage(locker: Locker, request: PageRequest, mode: LockMode): Page {
  const key = firstTaken(locker, request, mode);
  return { rows: key === undefined ? [] : [[key]], next: '', warnings: [], warningCount: 0 };
}

function firstTaken({ locks, transaction }: Locker, { keys, ranges }: PageRequest, mode: LockMode): Key | undefined {
  const isTaken = (key: Key) => locks.blockers(transaction, key, mode) !== undefined;
  let looked = 0;
  for (const range of ranges.slice(0, MAX_KEYS)) {
    const next = locks.cursor(range, false);
    for (let key = next(); key !== undefined && looked++ < MAX_KEYS; key = next()) if (isTaken(key)) return key;
  }
  return keys.slice(0, MAX_KEYS).find(isTaken);
}
