import type { Row } from '../values/types.js';

const ROW_OVERHEAD_BYTES = 48;
const SLOT_BYTES = 16;
const STRING_OVERHEAD_BYTES = 16;
const OBJECT_OVERHEAD_BYTES = 96;

/** Roughly the memory that a row takes, for bounding pages, batches and sorts. */
export function rowBytes(row: Row): number {
  let bytes = ROW_OVERHEAD_BYTES + row.length * SLOT_BYTES;
  for (const value of row) {
    if (typeof value === 'string') bytes += STRING_OVERHEAD_BYTES + value.length;
    else if (typeof value === 'object' && value !== null) {
      bytes += OBJECT_OVERHEAD_BYTES + (value instanceof Uint8Array ? value.length : 0);
    }
  }
  return bytes;
}

/** A page or a batch ends with the row that takes it past this size. */
export const BATCH_BYTES = 1024 * 1024;
