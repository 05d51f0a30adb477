/**
 * How coordinators hear of each other's sessions: for KILL, the process list, GET_LOCK and LOCK TABLES.
 *
 * A coordinator cannot be called. It pins notices to a board that the meta leader keeps, and watches that board with
 * a long poll. All coordinators see all notices in one order, which makes a queue for a lock. A notice stays until its
 * author takes it down or falls silent, so nothing outlives a coordinator. Each posting repeats all of its author's
 * notices, so a new meta leader has them again in a moment; until then, nothing is decided.
 */
import type { BoardState, Notice as RawNotice } from '../../proto/board.js';
import { HEARTBEAT_MS, META_PARTITION } from '../../shared/cluster/contract.js';
import { metaMethods } from '../../shared/cluster/methods.js';
import { PERIODIC, QUICK, type RouteOptions, type Router } from '../../shared/cluster/router.js';
import { Cancellation } from '../../shared/runtime/cancellation.js';
import { type Deferred, deferred } from '../../shared/runtime/deferred.js';
import { MAX_TIMER_MS, type Runtime, sleep } from '../../shared/runtime/runtime.js';

const RETRY_PAUSE_MS = 100;

export interface Notice<Body> {
  readonly key: string;
  readonly author: string;
  readonly body: Body;
}

/** A name for notices of one kind. Their bodies must survive JSON. */
export type Topic<Body> = string & { readonly body?: Body };

interface OwnNotice {
  raw: RawNotice;
  onLost?: () => void;
}

export class Board {
  /** The coordinators that are in touch, this one among them. */
  present: readonly string[] = [];
  /** Those that may still come back. */
  members: readonly string[] = [];
  /** Whether every coordinator's notices are known. */
  complete = false;

  private readonly own = new Map<string, OwnNotice>();
  private seen = new Map<string, Notice<unknown> & { readonly topic: string }>();
  private readonly listeners = new Set<(failure?: Error) => void>();
  private readonly closed = new Cancellation();
  private serial = 0;
  private version = 0;
  /** The serial of the posting that the board was last read with. */
  private readSerial = 0;
  private isPosting = false;
  private nextPosting: Deferred<void> | undefined;

  constructor(
    readonly identity: string,
    private readonly router: Router,
    private readonly runtime: Runtime,
  ) {}

  /** As of the latest posting, oldest first. */
  list<Body>(topic: Topic<Body>): Notice<Body>[] {
    return [...this.seen.values()].filter((notice) => notice.topic === topic) as Notice<Body>[];
  }

  /** Returns the notice's key. Others hear of it, and of `unpin`, with the next `sync`. */
  pin<Body>(topic: Topic<Body>, body: Body): string {
    const key = `${this.identity}/${++this.serial}`;
    this.own.set(key, { raw: { key, author: this.identity, topic, body: JSON.stringify(body), settled: false } });
    return key;
  }

  unpin(key: string): void {
    this.own.delete(key);
  }

  /**
   * Keeps the notice ahead of those that wait for it, also under another leader. Call it from the test of `until`.
   * `onLost` is called if this coordinator was silent for so long that the notice has lost its place.
   */
  settle(key: string, onLost: () => void): void {
    const notice = this.own.get(key);
    if (notice) this.own.set(key, { raw: { ...notice.raw, settled: true }, onLost });
  }

  /** Posts this coordinator's notices, and reads the board as it is after this call. */
  sync(): Promise<void> {
    this.nextPosting ??= deferred();
    const { promise } = this.nextPosting;
    if (!this.isPosting) void this.postAll();
    return promise;
  }

  /** As `sync`, but does not fail: the postings go on by themselves until one arrives. */
  async flush(): Promise<void> {
    await Promise.allSettled([this.sync()]);
  }

  /** Calls `listener` after each reading of the board. */
  onRead(listener: () => void): void {
    this.listeners.add((failure) => failure ?? listener());
  }

  /** Posts, and waits for a complete board that passes the test. False if one fails it after `timeoutMs`. */
  async until(test: () => boolean, cancellation: Cancellation, timeoutMs = Infinity): Promise<boolean> {
    cancellation.throwIfCancelled();
    const firstSerial = this.serial;
    const outcome = deferred<boolean>();
    let isDue = timeoutMs <= 0;
    const listener = (failure?: Error) => {
      if (failure) return outcome.reject(failure);
      if (!this.complete || this.readSerial <= firstSerial) return;
      const passes = test();
      if (!passes && !isDue) return;
      this.listeners.delete(listener);
      outcome.resolve(passes);
    };
    const stopTimer = this.runtime.after(Math.min(timeoutMs, MAX_TIMER_MS), () => {
      isDue = timeoutMs <= MAX_TIMER_MS;
      void this.flush();
    });
    const stopListening = cancellation.onCancel(outcome.reject);
    this.listeners.add(listener);
    void this.flush();
    try {
      return await outcome.promise;
    } finally {
      this.listeners.delete(listener);
      stopListening();
      stopTimer();
    }
  }

  /** Keeps the board up to date until `close`. */
  async watch(): Promise<void> {
    const options: RouteOptions = { ...PERIODIC, timeoutMs: 2 * HEARTBEAT_MS, cancellation: this.closed };
    while (!this.closed.reason) {
      try {
        await this.router.callLeader(META_PARTITION, metaMethods.watchBoard, { version: this.version }, options);
        await this.sync();
      } catch {
        if (!this.closed.reason) await sleep(this.runtime, RETRY_PAUSE_MS);
      }
    }
  }

  async close(): Promise<void> {
    this.closed.cancel(new Error('the coordinator is stopping'));
    const posting = { author: this.identity, serial: ++this.serial, notices: [], leaving: true };
    await Promise.allSettled([this.router.callLeader(META_PARTITION, metaMethods.postNotices, posting, PERIODIC)]);
  }

  /** One posting at a time, so that each tells of all that was decided on the answer to the one before. */
  private async postAll(): Promise<void> {
    this.isPosting = true;
    for (let waiting = this.nextPosting; waiting; waiting = this.nextPosting) {
      this.nextPosting = undefined;
      const notices = [...this.own.values()].map(({ raw }) => raw);
      const posting = { author: this.identity, serial: ++this.serial, notices, leaving: false };
      try {
        this.closed.throwIfCancelled();
        this.adopt(await this.router.callLeader(META_PARTITION, metaMethods.postNotices, posting, QUICK));
        this.readSerial = posting.serial;
        for (const listener of [...this.listeners]) listener();
        waiting.resolve();
      } catch (error) {
        this.complete = false;
        for (const listener of [...this.listeners]) listener(error as Error);
        waiting.reject(error as Error);
      }
    }
    this.isPosting = false;
  }

  private adopt({ version, complete, present, members, notices }: BoardState): void {
    const unheard = complete ? [] : [...this.seen].filter(([, { author }]) => !present.includes(author));
    const seen = new Map(unheard);
    for (const { key, author, topic, body } of notices) {
      seen.set(key, this.seen.get(key) ?? { key, author, topic, body: JSON.parse(body) });
    }
    this.seen = seen;
    this.version = version;
    this.complete = complete;
    this.present = present;
    this.members = members;
    for (const [key, { onLost }] of this.own) {
      if (!onLost || seen.has(key)) continue;
      this.own.delete(key);
      onLost();
    }
  }
}
