/** The writes that bring a replica's log to a node, and take it away again. */
import type { ReplicaRecord } from '../../proto/raft.js';
import type { DiskReader, DiskWrite } from '../storage/disk.js';
import { encodeRecord, LogKeys, readRecord } from './log-format.js';
import { NO_MEMBERS } from './membership.js';

const EMPTY: ReplicaRecord = {
  term: 0,
  vote: 0,
  commit: 0,
  base: { index: 0, term: 0, membership: NO_MEMBERS },
  removed: false,
  forgetful: false,
};

function recordWrite(groupId: number, record: ReplicaRecord): DiskWrite {
  return [new LogKeys(groupId).record, encodeRecord(groupId, record)];
}

/** A log that begins after `index`, as if the entries up to there had been committed in the first term. */
export function foundingLog(groupId: number, voters: readonly number[], index: number): DiskWrite[] {
  const term = Math.min(index, 1);
  const base = { index, term, membership: { ...NO_MEMBERS, voters } };
  return [recordWrite(groupId, { ...EMPTY, term, base })];
}

/** A log that waits for a snapshot. */
export function emptyLog(disk: DiskReader, groupId: number): DiskWrite[] {
  const former = readRecord(disk, groupId);
  const { term, vote } = former ?? EMPTY;
  return [recordWrite(groupId, { ...EMPTY, term, vote, forgetful: former !== undefined })];
}

export function removedLog(disk: DiskReader, groupId: number): DiskWrite[] {
  const { term, vote } = readRecord(disk, groupId)!;
  const writes = [recordWrite(groupId, { ...EMPTY, term, vote, removed: true })];
  const { start, end } = new LogKeys(groupId).entries;
  disk.scan(start, end, false, (key) => writes.push([key, null]) > 0);
  return writes;
}
