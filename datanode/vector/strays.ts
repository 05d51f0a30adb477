import type { Key } from '../../shared/codec/keys.js';

interface Lifespan {
  readonly bornTs: number;
  diedTs: number;
}

/**
 * Row versions that have no node. Their vector is NULL, or cannot be coded: it is of another length, not finite, too
 * long for float32 arithmetic, or zero under cosine. A search gives all of them, and leaves it to the exact distance to
 * say where they belong.
 */
export class Strays {
  private readonly lifespans = new Map<Key, Lifespan[]>();
  /** Versions held, dead or alive. */
  size = 0;
  live = 0;

  keys(): Key[] {
    return [...this.lifespans.keys()];
  }

  /** When the row last became or ceased to be a stray; 0 if it never was one. */
  lastChangeTs(key: Key): number {
    const last = this.lifespans.get(key)?.at(-1);
    if (!last) return 0;
    return last.diedTs === Infinity ? last.bornTs : last.diedTs;
  }

  begin(key: Key, bornTs: number): void {
    const lifespans = this.lifespans.get(key) ?? [];
    lifespans.push({ bornTs, diedTs: Infinity });
    this.lifespans.set(key, lifespans);
    this.size++;
    this.live++;
  }

  /** False if the row was not a stray. */
  end(key: Key, diedTs: number): boolean {
    const last = this.lifespans.get(key)?.at(-1);
    if (last?.diedTs !== Infinity) return false;
    last.diedTs = diedTs;
    this.live--;
    return true;
  }

  isVisible(key: Key, ts: number): boolean {
    return this.lifespans.get(key)?.some(({ bornTs, diedTs }) => bornTs <= ts && ts < diedTs) ?? false;
  }

  /** Stays right while later versions are added. */
  *visibleAt(ts: number): Generator<Key, undefined> {
    for (const key of this.lifespans.keys()) if (this.isVisible(key, ts)) yield key;
    return undefined;
  }
}
