/**
 * The key space of a partition.
 *
 * A key is a string with one character, 0 to 255, per byte, so that `<` orders keys as storage does and a
 * `Map` can hold them. It starts with a four-byte space: a table's rows and each of its indexes have a space
 * of their own, never reused. Within a space no key is a prefix of another.
 */
export type Key = string;

/** From `start`, included, to `end`, left out. */
export interface KeyRange {
  readonly start: Key;
  readonly end: Key;
}

export const SPACE_BYTES = 4;
/** Spaces below this hold the system's own records. From here on, even ones hold rows and odd ones index entries. */
export const FIRST_USER_SPACE = 256;

export function spacePrefix(space: number): Key {
  return String.fromCharCode(space >>> 24, (space >>> 16) & 255, (space >>> 8) & 255, space & 255);
}

export function spaceOf(key: Key): number {
  return key.charCodeAt(0) * 0x1000000 + (key.charCodeAt(1) << 16) + (key.charCodeAt(2) << 8) + key.charCodeAt(3);
}

/** The least key above every key that starts with `prefix`, which must hold a byte below 255. */
export function prefixEnd(prefix: Key): Key {
  let last = prefix.length - 1;
  while (prefix.charCodeAt(last) === 255) last--;
  return prefix.slice(0, last) + String.fromCharCode(prefix.charCodeAt(last) + 1);
}

export function prefixRange(prefix: Key): KeyRange {
  return { start: prefix, end: prefixEnd(prefix) };
}

export function spaceRange(space: number): KeyRange {
  return prefixRange(spacePrefix(space));
}

/** The least key above `key`. */
export function keyAfter(key: Key): Key {
  return `${key}\0`;
}

/** Eight bytes that sort as the safe, non-negative integer does. */
export function numberKey(value: number): Key {
  return spacePrefix(Math.floor(value / 0x100000000)) + spacePrefix(value >>> 0);
}

export function numberAt(key: Key, offset: number): number {
  return spaceOf(key.slice(offset)) * 0x100000000 + spaceOf(key.slice(offset + 4));
}

/** Places bytes in the 32-bit hash space that partitions divide: FNV-1a, then Murmur3's finaliser. Disk format. */
export function hashKey(key: Key): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < key.length; i++) hash = Math.imul(hash ^ key.charCodeAt(i), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) >>> 0;
}

export function isRowSpace(space: number): boolean {
  return space >= FIRST_USER_SPACE && space % 2 === 0;
}
