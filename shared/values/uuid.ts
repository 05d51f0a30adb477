/** UUID values, which are kept in their usual text form, in lower case. */

export const UUID_BYTES = 16;
export const UUID_CHARS = 36;
export const NIL_UUID = '00000000-0000-0000-0000-000000000000';

const DIGITS = /^[0-9a-f]{32}$/;
/** Room for a hyphen after every digit, and more. */
const MAX_WRITTEN_CHARS = 128;
const VERSION_AT = 14;
const VARIANT_AT = 19;

/** Undefined for the few values that could not be told from the `uuidSortKey` of another. */
function fromDigits(hex: string): string | undefined {
  const variant = hex.slice(16, 18);
  if (hex[12]! >= '8' && variant > '00' && variant <= '80') return undefined;
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-${hex.slice(12, 16)}-${hex.slice(16, 20)}-${hex.slice(20)}`;
}

/** Takes 32 hexadecimal digits, with hyphens anywhere between them. */
export function parseUuid(text: string): string | undefined {
  if (text.length > MAX_WRITTEN_CHARS || text.startsWith('-') || text.endsWith('-')) return undefined;
  const hex = text.replaceAll('-', '').toLowerCase();
  return DIGITS.test(hex) ? fromDigits(hex) : undefined;
}

export function uuidOfBytes(bytes: Buffer): string | undefined {
  return bytes.length === UUID_BYTES ? fromDigits(bytes.toString('hex')) : undefined;
}

export function uuidBytes(uuid: string): Buffer {
  return Buffer.from(uuid.replaceAll('-', ''), 'hex');
}

/** 32 digits. Versions 1 to 5 sort by their groups from last to first, which puts version 1 in order of time. */
export function uuidSortKey(uuid: string): string {
  const version = uuid.slice(VERSION_AT, VERSION_AT + 2);
  const isReversed = version > '00' && version < '60' && uuid[VARIANT_AT]! >= '8';
  return isReversed ? uuid.split('-').reverse().join('') : uuid.replaceAll('-', '');
}

export function compareUuids(a: string, b: string): number {
  return a === b ? 0 : uuidSortKey(a) < uuidSortKey(b) ? -1 : 1;
}
