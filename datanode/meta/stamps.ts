import type { IdsRequest, StampRequest, StampResponse } from '../../proto/meta.js';
import type { Leadership } from '../transaction/leadership.js';
import { Sequence } from './sequence.js';

const TIMESTAMP_HEADROOM = 1_000_000n;
const MAX_ID_HEADROOM = 100_000n;

/** A small part of what is used already, so that a crash cannot burn much of a narrow column's range. */
function idHeadroom(next: bigint): bigint {
  return next / 8n < MAX_ID_HEADROOM ? next / 8n : MAX_ID_HEADROOM;
}

/** The least value from `floor` on that is `offset` plus a multiple of `increment`. */
function firstId(floor: bigint, request: IdsRequest): bigint {
  const increment = BigInt(request.increment);
  if (increment <= 1n) return floor;
  const offset = BigInt(request.offset);
  return floor + ((((offset - floor) % increment) + increment) % increment);
}

/** Hands out timestamps and AUTO_INCREMENT values. Timestamps are a plain count: no clock has a part in them. */
export class Stamps {
  private readonly timestamps: Sequence;
  private readonly counters = new Map<number, Sequence>();
  /** What an earlier leader gave out is not known, and so all counts as commits. */
  private lastCommitTs: number;
  private recentlyUsed = new Set<number>();

  constructor(private readonly leadership: Leadership) {
    this.timestamps = new Sequence(leadership, 'timestamp', () => TIMESTAMP_HEADROOM);
    this.lastCommitTs = this.nextTs - 1;
  }

  /** Above every timestamp given out so far. */
  get nextTs(): number {
    return Number(this.timestamps.next);
  }

  give(request: StampRequest): StampResponse | Promise<StampResponse> {
    const { leadership, timestamps } = this;
    const first = timestamps.next;
    const needed = [leadership.confirm(), timestamps.advance(first + BigInt(request.count))];
    const ids = request.ids.map((wanted) => {
      const counter = this.counter(wanted.counter);
      const above = BigInt(wanted.above);
      const floor = above < counter.next ? counter.next : above + 1n;
      const id = firstId(floor, wanted);
      needed.push(counter.advance(wanted.count > 0 ? id + BigInt((wanted.count - 1) * wanted.increment + 1) : floor));
      return String(id);
    });
    if (request.commits) this.lastCommitTs = this.nextTs - 1;
    const { catalogTs } = leadership.ledger.store.progress;
    const response = { first: Number(first), catalogTs, lastCommitTs: this.lastCommitTs, ids };
    return needed.some(Boolean) ? Promise.all(needed).then(() => response) : response;
  }

  /** Trims the counters that were not used since the last call, or all of them. */
  trimCounters(all: boolean): Promise<unknown> {
    const idle = [...this.counters].filter(([id]) => all || !this.recentlyUsed.has(id));
    this.recentlyUsed = new Set();
    return Promise.allSettled(idle.map(([, counter]) => counter.trim()));
  }

  private counter(id: number): Sequence {
    this.recentlyUsed.add(id);
    let counter = this.counters.get(id);
    if (!counter) {
      counter = new Sequence(this.leadership, `counter ${id}`, idHeadroom);
      this.counters.set(id, counter);
    }
    return counter;
  }
}
