import { type Key, numberKey, prefixRange } from '../../shared/codec/keys.js';
import { EVERYTHING, SLICE_KEYS } from './section.js';
import type { Store } from './store.js';

/**
 * Erases, in the background, what no one can read any more: the dropped spaces, versions and outcomes behind the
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
      // A backup that began before the drop still reads it.
      if (dropped.get(space)!.toString('latin1') > numberKey(progress.horizon)) continue;
      yield* versions.history.erase(prefixRange(space));
      yield* versions.latest.erase(prefixRange(space));
      dropped.set(space, null);
    }
    yield* outcomes.erase({ start: '', end: numberKey(progress.horizon) });
    for (let start: Key | undefined = ''; start !== undefined; ) {
      start = versions.collect(start, progress.horizon, SLICE_KEYS);
      yield;
    }
  }
}
