/**
 * A world in which time, chance, the network and the disks all follow from one seed.
 *
 * Production code runs here unchanged, on machines that hand it a `Runtime`, a transport and disks. Everything that
 * those do is an event in one queue. The world takes the earliest, runs it, lets every promise that it settled run to
 * its end, and takes the next. So a minute of a cluster's life takes milliseconds, and a seed replays it exactly:
 *
 *     ROOKERY_SEEDS=1234 npm test -- simulation        one seed
 *     ROOKERY_SEEDS=1-5000 npm test -- simulation      a range
 */
import { EventQueue } from './event-queue.js';
import { Machine } from './machine.js';
import { Network } from './network.js';

const POLL_MS = 10;
/** No scenario needs this much virtual time; one that reaches it is stuck. */
const LIFETIME_MS = 3_600_000;
const EVENTS_PER_REAL_TURN = 2000;

export class World {
  /** Virtual milliseconds. */
  now = 0;
  readonly network = new Network(this);
  private readonly machines = new Map<string, Machine>();
  private readonly events = new EventQueue();
  private state: number;
  private failure: { error: unknown } | undefined;

  constructor(readonly seed: number) {
    this.state = Math.imul(seed, 0x85ebca6b);
  }

  /** In [0, 1): a Weyl sequence through a 32-bit mixer. */
  readonly random = (): number => {
    this.state = (this.state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  };

  /** From `min` to `max`, both included. */
  integer(min: number, max: number): number {
    return min + Math.floor(this.random() * (max - min + 1));
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.integer(0, items.length - 1)]!;
  }

  chance(probability: number): boolean {
    return this.random() < probability;
  }

  /** A delay that is mostly short and now and then near `maxMs`. */
  delay(maxMs: number): number {
    return 0.05 + maxMs * this.random() ** 4;
  }

  /** The machine at `address`, which is switched on when first named. */
  machine(address: string): Machine {
    if (!this.machines.has(address)) this.machines.set(address, new Machine(this, address));
    return this.machines.get(address)!;
  }

  findMachine(address: string): Machine | undefined {
    return this.machines.get(address);
  }

  get addresses(): string[] {
    return [...this.machines.keys()];
  }

  /** An event that belongs to no machine, and so outlives crashes. */
  after(ms: number, action: () => void): void {
    this.events.add(this.now + ms, action);
  }

  run(ms: number): Promise<void> {
    return new Promise((resolve) => this.after(ms, resolve));
  }

  async until(isDone: () => boolean, limitMs: number, what: string): Promise<void> {
    const deadline = this.now + limitMs;
    while (!isDone()) {
      if (this.now >= deadline) throw new Error(`waited ${limitMs} ms in vain for ${what}`);
      await this.run(POLL_MS);
    }
  }

  settle<Value>(promise: Promise<Value>, limitMs: number): Promise<Value> {
    return new Promise((resolve, reject) => {
      this.after(limitMs, () => reject(new Error(`a promise did not settle in ${limitMs} ms`)));
      promise.then(resolve, reject);
    });
  }

  /** Ends the run with `error`. For checks made where a throw would be swallowed. */
  readonly fail = (error: unknown): void => {
    this.failure ??= { error };
  };

  async play<Outcome>(scenario: (world: World) => Promise<Outcome>): Promise<Outcome> {
    let result: { outcome: Outcome } | undefined;
    scenario(this).then((outcome) => {
      result = { outcome };
    }, this.fail);
    for (let count = 0; ; count++) {
      // Both come only once no promise is left to run. The slower one lets Node notice unhandled rejections.
      await new Promise(count % EVENTS_PER_REAL_TURN === 0 ? setImmediate : process.nextTick);
      if (this.failure) throw this.failure.error;
      if (result) return result.outcome;
      const event = this.events.takeFirst();
      if (!event || event.time > LIFETIME_MS) throw new Error('the scenario waits for something that never comes');
      this.now = event.time;
      event.action();
    }
  }
}

/** Plays `scenario` in a new world. A failure names the seed that replays it. Worlds run one at a time. */
export async function simulate<Outcome>(seed: number, scenario: (world: World) => Promise<Outcome>): Promise<Outcome> {
  const world = new World(seed);
  const { random } = Math;
  Math.random = world.random;
  try {
    return await world.play(scenario);
  } catch (cause) {
    const when = `${Math.round(world.now)} ms`;
    throw new Error(`ROOKERY_SEEDS=${seed} fails at ${when}: ${(cause as Error).message}`, { cause });
  } finally {
    Math.random = random;
  }
}

/** The seeds named by ROOKERY_SEEDS, or else 1 to `count`. */
export function seeds(count: number): number[] {
  const chosen = process.env.ROOKERY_SEEDS || `1-${count}`;
  if (!/^\d+(-\d+)?$/.test(chosen)) throw new Error('ROOKERY_SEEDS must look like 7 or 100-200');
  const [first, last = first] = chosen.split('-').map(Number) as [number, number?];
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
}
