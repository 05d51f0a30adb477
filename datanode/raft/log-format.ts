/**
 * The Raft logs on disk. All groups share one ordered map:
 *
 *     'r' group 'e' index   →   CRC-32, term, entry type, command
 *     'r' group 's'         →   CRC-32, ReplicaRecord
 *
 * The record sorts right after the newest entry, so that saving both dirties one page.
 */
import zlib from 'node:zlib';
import { ReplicaRecord } from '../../proto/raft.js';
import {
  type Key,
  type KeyRange,
  numberKey,
  prefixEnd,
  prefixRange,
  spaceOf,
  spacePrefix,
} from '../../shared/codec/keys.js';
import type { DiskReader } from '../storage/disk.js';
import type { Entry } from './etcd.js';

export type { Entry };

const CHECKSUM_BYTES = 4;
const TERM_BYTES = 6;
const TYPE_OFFSET = CHECKSUM_BYTES + TERM_BYTES;
const HEADER_BYTES = TYPE_OFFSET + 1;

/** Before Node 20.15, zlib gives a CRC-32 only in the trailer of a gzip stream. */
const crc32 = zlib.crc32 ?? ((bytes: Buffer) => zlib.gzipSync(bytes, { level: 0 }).subarray(-8).readUInt32LE());

/** `place` is mixed in, so that sound bytes under the wrong key fail too. */
function checksum(stored: Buffer, place: number): number {
  return (crc32(stored.subarray(CHECKSUM_BYTES)) ^ place) >>> 0;
}

function isIntact(stored: Buffer, place: number): boolean {
  return stored.length >= CHECKSUM_BYTES && stored.readUInt32LE() === checksum(stored, place);
}

/** The keys of one group. */
export class LogKeys {
  readonly record: Key;
  readonly entries: KeyRange;

  constructor(groupId: number) {
    this.record = `r${spacePrefix(groupId)}s`;
    this.entries = prefixRange(`r${spacePrefix(groupId)}e`);
  }

  entry(index: number): Key {
    return this.entries.start + numberKey(index);
  }
}

export function storedGroupIds(disk: DiskReader): number[] {
  const ids: number[] = [];
  for (let start: Key | undefined = 'r'; start !== undefined; ) {
    const from: Key = start;
    start = undefined;
    disk.scan(from, prefixEnd('r'), false, (key) => {
      ids.push(spaceOf(key.slice(1)));
      start = prefixEnd(new LogKeys(ids.at(-1)!).record);
      return false;
    });
  }
  return ids;
}

/** Undefined if there is none, or if it is damaged. */
export function readRecord(disk: DiskReader, groupId: number): ReplicaRecord | undefined {
  const stored = disk.get(new LogKeys(groupId).record);
  return stored && isIntact(stored, groupId) ? ReplicaRecord.decode(stored.subarray(CHECKSUM_BYTES)) : undefined;
}

/** What an entry counts for against every limit in bytes. */
export function entryBytes(entry: Entry): number {
  return HEADER_BYTES + (entry.data?.length ?? 0);
}

export function encodeEntry(entry: Entry): Buffer {
  const stored = Buffer.allocUnsafe(entryBytes(entry));
  stored.writeUIntLE(entry.term, CHECKSUM_BYTES, TERM_BYTES);
  stored[TYPE_OFFSET] = entry.type;
  if (entry.data) stored.set(entry.data, HEADER_BYTES);
  stored.writeUInt32LE(checksum(stored, entry.index));
  return stored;
}

/** Undefined if it is damaged. The entry's data points into `stored`. */
export function decodeEntry(index: number, stored: Buffer): Entry | undefined {
  if (!isIntact(stored, index)) return undefined;
  const data = stored.length > HEADER_BYTES ? stored.subarray(HEADER_BYTES) : null;
  return { term: stored.readUIntLE(CHECKSUM_BYTES, TERM_BYTES), index, type: stored[TYPE_OFFSET]!, data };
}

export function encodeRecord(groupId: number, record: ReplicaRecord): Buffer {
  const stored = Buffer.concat([Buffer.alloc(CHECKSUM_BYTES), ReplicaRecord.encode(record).finish()]);
  stored.writeUInt32LE(checksum(stored, groupId));
  return stored;
}
