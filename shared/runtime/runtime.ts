/** Time and chance. Protocol code takes them from here, so that a seeded simulation can run it. */
export interface Runtime {
  /** Monotonic milliseconds, for timeouts. */
  now(): number;
  /** Milliseconds since 1970. May step either way: no guarantee rests on it. */
  wallClock(): number;
  /** In [0, 1). */
  random(): number;
  /** Calls `action` once after `ms`. Returns a function that calls it off. */
  after(ms: number, action: () => void): () => void;
  /** Calls `action` at the end of this turn of the event loop, after pending I/O. */
  defer(action: () => void): void;
}

/** A timer set for longer fires at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

export const systemRuntime: Runtime = {
  now: () => performance.now(),
  wallClock: Date.now,
  random: Math.random,
  after(ms, action) {
    const timer = setTimeout(action, ms);
    return () => clearTimeout(timer);
  },
  defer: (action) => void setImmediate(action),
};

export function sleep(runtime: Runtime, ms: number): Promise<void> {
  return new Promise((resolve) => runtime.after(ms, resolve));
}

/** Lets other connections and timers run. */
export function nextTurn(runtime: Runtime = systemRuntime): Promise<void> {
  return new Promise((resolve) => runtime.defer(resolve));
}

/** Calls `action` every `ms` until the returned function is called. A pause is not caught up on. */
export function every(runtime: Runtime, ms: number, action: () => void): () => void {
  let cancel: () => void;
  const schedule = () => {
    cancel = runtime.after(ms, () => {
      schedule();
      action();
    });
  };
  schedule();
  return () => cancel();
}

/** Waits for `work` to end, in any way, but no longer than `ms`. */
export function within(runtime: Runtime, ms: number, work: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const cancel = runtime.after(ms, resolve);
    const finish = () => {
      cancel();
      resolve();
    };
    work.then(finish, finish);
  });
}
