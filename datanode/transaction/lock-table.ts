/**
 * The locks of one partition, held in its leader's memory.
 *
 * A point lock is shared or exclusive, on one key, present or not. A range lock stands for a lock of its mode on every
 * key that was present in the range, and also keeps new keys out; a gap lock does only the latter. A scan checks each
 * key as it passes, and then takes the range. So ranges never conflict with each other where no key lies, and a scan of
 * a million rows holds one lock.
 *
 * The exclusive locks of a very large transaction are not in memory: the store's index of its writes stands for them.
 *
 * Nothing here waits. A request that conflicts is told who is in its way, and may join the key's queue so that later
 * requests do not overtake it.
 */
import { type Key, type KeyRange, spaceOf } from '../../shared/codec/keys.js';
import { type KeyCursor, mergeCursors, type OrderedKeys, SortedKeys } from '../storage/sorted-keys.js';
import { RangeSet } from './range-set.js';

export type LockMode = 'shared' | 'exclusive';
export type RangeMode = LockMode | 'gap';
/** An exclusive lock, taken in order to give the key a value. */
export type Access = LockMode | 'put';

export interface LockOwner {
  /** Its locks count for nothing from now on, even before they are cleared away. */
  readonly ended: boolean;
  /** Kept by the table: the keys on which it took a point lock. */
  readonly lockedKeys: Key[];
}

/** The keys on which one owner has exclusive locks that are kept elsewhere. Asking may read the disk. */
export interface SpilledLocks extends OrderedKeys {
  has(key: Key): boolean;
}

interface Place<Owner> {
  readonly owner: Owner;
  readonly access: Access;
}

export class LockTable<Owner extends LockOwner> implements OrderedKeys {
  /** An exclusive holder, or the shared ones. */
  private readonly points = new Map<Key, Owner | Set<Owner>>();
  private readonly keys = new SortedKeys(this.points);
  private readonly spaces = new Map<number, Map<Owner, Partial<Record<RangeMode, RangeSet>>>>();
  /** With how many of each owner's `lockedKeys` have left `points`. */
  private readonly spillers = new Map<Owner, { readonly locks: SpilledLocks; staleKeys: number }>();
  private readonly queues = new Map<Key, Place<Owner>[]>();

  /** `isPresent` says whether a key has a committed value. */
  constructor(private readonly isPresent: (key: Key) => boolean) {}

  /** Whether asking about a key may read the disk, which ends the loan of any value. */
  get readsDisk(): boolean {
    return this.spillers.size > 0;
  }

  /** Over the keys with a point lock, among them every key with an uncommitted write. */
  cursor(range: KeyRange, backward: boolean): KeyCursor {
    let cursor = this.keys.cursor(range, backward);
    for (const { locks } of this.spillers.values())
      cursor = mergeCursors(cursor, locks.cursor(range, backward), backward);
    return cursor;
  }

  exclusiveHolder(key: Key): Owner | undefined {
    const held = this.holders(key);
    return held === undefined || held instanceof Set || held.ended ? undefined : held;
  }

  /** Those who must end, or leave the queue, before the request can be granted; undefined if it can be now. */
  blockers(owner: Owner, key: Key, access: Access): Owner[] | undefined {
    const held = this.holders(key);
    let holds = held === owner;
    if (holds && access !== 'put') return undefined;
    let blockers: Owner[] | undefined;
    if (held instanceof Set) {
      holds = held.has(owner);
      if (access !== 'shared') blockers = [...held].filter((other) => other !== owner && !other.ended);
    } else if (held && !holds && !held.ended) {
      blockers = [held];
    }
    if (this.spaces.size > 0) {
      for (const [other, sets] of this.spaces.get(spaceOf(key)) ?? []) {
        if (other === owner) holds ||= Object.values(sets).some((set) => set.covers(key));
        else if (this.rangesConflict(sets, key, access)) blockers = [...(blockers ?? []), other];
      }
    }
    // Whoever is queued may be waiting for what the owner holds, so a holder does not go behind them.
    const ahead = holds || this.queues.size === 0 ? undefined : this.queuedAhead(owner, key, access);
    if (ahead) return [ahead];
    return blockers?.length ? blockers : undefined;
  }

  /** Takes a lock that has no blockers. Returns whether the owner had no point lock on the key. */
  grant(owner: Owner, key: Key, access: Access): boolean {
    const held = this.points.get(key);
    if (held === owner) return false;
    const sharers = held instanceof Set ? held : undefined;
    const isNew = !sharers?.has(owner);
    if (access !== 'shared') this.points.set(key, owner);
    else if (sharers) sharers.add(owner);
    else this.points.set(key, new Set([owner]));
    if (held === undefined) this.keys.add(key);
    if (isNew) owner.lockedKeys.push(key);
    return isNew;
  }

  /** Takes a range within one space, whose keys had no blockers. */
  grantRange(owner: Owner, range: KeyRange, mode: RangeMode): void {
    if (range.start >= range.end) return;
    const space = spaceOf(range.start);
    const owners = this.spaces.get(space) ?? new Map<Owner, Partial<Record<RangeMode, RangeSet>>>();
    const sets = owners.get(owner) ?? {};
    sets[mode] ??= new RangeSet();
    sets[mode].add(range);
    this.spaces.set(space, owners.set(owner, sets));
  }

  /** Frees the memory of the owner's locks on `keys`. From now on `locks` answers for them. */
  spill(owner: Owner, keys: readonly Key[], locks: SpilledLocks): void {
    for (const key of keys) this.release(owner, key);
    const { lockedKeys } = owner;
    let staleKeys = (this.spillers.get(owner)?.staleKeys ?? 0) + keys.length;
    if (2 * staleKeys > lockedKeys.length) {
      let kept = 0;
      for (const key of lockedKeys) if (this.modeHeld(owner, key)) lockedKeys[kept++] = key;
      lockedKeys.length = kept;
      staleKeys = 0;
    }
    this.spillers.set(owner, { locks, staleKeys });
  }

  /** Of a lock that is in memory. */
  modeHeld(owner: Owner, key: Key): LockMode | undefined {
    const held = this.points.get(key);
    if (held === owner) return 'exclusive';
    return held instanceof Set && held.has(owner) ? 'shared' : undefined;
  }

  *rangesHeld(owner: Owner): Generator<[RangeMode, KeyRange]> {
    for (const owners of this.spaces.values()) {
      for (const [mode, set] of Object.entries(owners.get(owner) ?? {})) {
        for (const range of set.ranges) yield [mode as RangeMode, range];
      }
    }
  }

  release(owner: Owner, key: Key): void {
    const held = this.points.get(key);
    if (held !== owner && !(held instanceof Set && held.delete(owner) && held.size === 0)) return;
    this.points.delete(key);
    this.keys.delete(key);
  }

  /** Clears away an ended owner's ranges and up to `max` point locks. Returns whether none is left. */
  releaseAll(owner: Owner, max: number): boolean {
    for (const [space, owners] of this.spaces) if (owners.delete(owner) && owners.size === 0) this.spaces.delete(space);
    this.spillers.delete(owner);
    const { lockedKeys } = owner;
    for (let count = 0; count < max && lockedKeys.length > 0; count++) this.release(owner, lockedKeys.pop()!);
    return lockedKeys.length === 0;
  }

  /** Returns the function that leaves the queue. */
  enqueue(owner: Owner, key: Key, access: Access): () => void {
    const place = { owner, access };
    const queue = this.queues.get(key) ?? [];
    queue.push(place);
    this.queues.set(key, queue);
    return () => {
      queue.splice(queue.indexOf(place), 1);
      if (queue.length === 0) this.queues.delete(key);
    };
  }

  private holders(key: Key): Owner | Set<Owner> | undefined {
    if (this.readsDisk) for (const [owner, { locks }] of this.spillers) if (locks.has(key)) return owner;
    return this.points.get(key);
  }

  private rangesConflict(sets: Partial<Record<RangeMode, RangeSet>>, key: Key, access: Access): boolean {
    if (sets.exclusive?.covers(key) || (access !== 'shared' && sets.shared?.covers(key))) {
      return access === 'put' || this.isPresent(key);
    }
    return access === 'put' && sets.gap !== undefined && sets.gap.covers(key) && !this.isPresent(key);
  }

  /** The nearest only: each waiter waits for the one before it, so a release wakes one and not all. */
  private queuedAhead(owner: Owner, key: Key, access: Access): Owner | undefined {
    let ahead: Owner | undefined;
    for (const place of this.queues.get(key) ?? []) {
      if (place.owner === owner) break;
      if (!place.owner.ended && (access !== 'shared' || place.access !== 'shared')) ahead = place.owner;
    }
    return ahead;
  }
}
