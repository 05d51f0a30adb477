import { type Deferred, deferred } from '../../shared/runtime/deferred.js';

/**
 * The highest timestamp at which a replica is known to have every commit that there will ever be. Reads above it share
 * rounds of whatever it takes to move it.
 */
export class SafeTime {
  private safeTs = 0;
  private running: { readonly ts: number; readonly done: Promise<void> } | undefined;
  private next: { ts: number; readonly done: Deferred<void> } | undefined;

  /** `secure` makes a timestamp safe, and returns undefined if it is so at once. */
  constructor(private readonly secure: (ts: number) => Promise<void> | undefined) {}

  /** Returns undefined if a snapshot at `ts` can be read now. */
  reach(ts: number): Promise<void> | undefined {
    if (ts <= this.safeTs) return undefined;
    if (!this.running) return this.start(ts);
    if (ts <= this.running.ts) return this.running.done;
    this.next ??= { ts, done: deferred<void>() };
    this.next.ts = Math.max(this.next.ts, ts);
    return this.next.done.promise;
  }

  private start(ts: number): Promise<void> | undefined {
    const securing = this.secure(ts);
    if (!securing) {
      this.safeTs = ts;
      return undefined;
    }
    const done = securing
      .then(() => {
        this.safeTs = ts;
      })
      .finally(() => this.startNext());
    this.running = { ts, done };
    return done;
  }

  private startNext(): void {
    const { next } = this;
    this.running = undefined;
    this.next = undefined;
    if (next) (async () => this.start(next.ts))().then(next.done.resolve, next.done.reject);
  }
}
