import { type Key, numberKey, prefixRange } from '../../shared/codec/keys.js';
import { EVERYTHING, type Section } from './section.js';
import type { Store } from './store.js';

const SLICE_KEYS = 1024;

/**
 * Erases, in the background, what no one can read any more: dropped spaces, and the versions and outcomes behind the
 * horizon. Each replica goes at its own pace.
 */
export class Sweeper {
  private running = false;
  private wanted = false;

  constructor(
    private readonly store: Store,
    private readonly onFatal: (error: Error) => void,
  ) {}

  wake(): void {
    this.wanted = true;
    if (!this.running) this.run().catch(this.onFatal);
  }

  private async run(): Promise<void> {
    this.running = true;
    while (this.wanted) {
      this.wanted = false;
      if (!(await this.store.pause())) return;
      for (const _slice of this.slices()) if (!(await this.store.pause())) return;
    }
    this.running = false;
  }

  private *slices(): Generator<void> {
    const { versions, outcomes, dropped, progress } = this.store;
    for (const space of dropped.keys(EVERYTHING, Infinity)) {
      const { start, end } = prefixRange(space);
      yield* erase(versions.history, start, end);
      yield* erase(versions.latest, start, end);
      dropped.set(space, null);
    }
    yield* erase(outcomes, '', numberKey(progress.horizon));
    for (let start: Key | undefined = ''; start !== undefined; ) {
      start = versions.collect(start, progress.horizon, SLICE_KEYS);
      yield;
    }
  }
}

function* erase(section: Section, from: Key, end: Key): Generator<void> {
  for (let start = from; ; ) {
    const keys = section.keys({ start, end }, SLICE_KEYS);
    for (const key of keys) section.set(key, null);
    if (keys.length < SLICE_KEYS) return;
    start = keys.at(-1)!;
    yield;
  }
}
