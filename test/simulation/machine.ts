import type { Runtime } from '../../shared/runtime/runtime.js';
import { MemoryDisk, Platter } from './memory-disk.js';
import { SimulatedRpc } from './network.js';
import type { World } from './world.js';

const EPOCH_MS = Date.UTC(2030, 0, 1);
const MAX_CLOCK_SKEW_MS = 5000;
/** Lets other events fall between a turn and what it deferred. */
const MAX_DEFER_MS = 0.02;

/** One life of a process. Its events wait while it is paused, and vanish when it dies. */
export class Process implements Runtime {
  isAlive = true;
  private held: (() => void)[] | undefined;
  private readonly startedAt: number;
  private readonly skewMs: number;
  private lastDeferAt = 0;

  constructor(private readonly world: World) {
    this.startedAt = world.now;
    this.skewMs = world.integer(-MAX_CLOCK_SKEW_MS, MAX_CLOCK_SKEW_MS);
  }

  readonly now = () => this.world.now - this.startedAt;
  readonly wallClock = () => Math.floor(EPOCH_MS + this.skewMs + this.world.now);
  readonly random = () => this.world.random();

  readonly after = (ms: number, action: () => void) => {
    let isWanted = true;
    this.world.after(ms, () => this.run(() => isWanted && action()));
    return () => {
      isWanted = false;
    };
  };

  readonly defer = (action: () => void) => {
    const { world } = this;
    // Each is strictly later than the last, which keeps them in order despite rounding.
    this.lastDeferAt = Math.max(this.lastDeferAt + 1e-6, world.now + world.random() * MAX_DEFER_MS);
    this.after(this.lastDeferAt - world.now, action);
  };

  /** Runs `action` now, later or never. */
  run(action: () => void): void {
    if (this.held) this.held.push(action);
    else if (this.isAlive) action();
  }

  pause(ms: number): void {
    if (this.held) return;
    const held: (() => void)[] = [];
    this.held = held;
    const resume = () => {
      const action = held.shift();
      if (action) this.world.after(0, resume);
      else this.held = undefined;
      if (this.isAlive) action?.();
    };
    this.world.after(ms, resume);
  }
}

/** An address and some disks, on which one process runs at a time. `restart` replaces `runtime`, `rpc` and disks. */
export class Machine {
  runtime!: Process;
  rpc!: SimulatedRpc;
  /** The longest that a sync takes. */
  maxSyncMs = 10;
  private readonly platters = new Map<string, Platter>();
  private readonly disks = new Map<string, MemoryDisk>();

  constructor(
    private readonly world: World,
    readonly address: string,
  ) {
    this.restart();
  }

  get up(): boolean {
    return this.runtime.isAlive;
  }

  disk(name: string): MemoryDisk {
    if (!this.platters.has(name)) this.platters.set(name, new Platter());
    if (!this.disks.has(name)) {
      const syncMs = () => this.world.delay(this.maxSyncMs);
      this.disks.set(name, new MemoryDisk(this.platters.get(name)!, this.runtime, syncMs));
    }
    return this.disks.get(name)!;
  }

  /** Moves in the disks of a machine that is down. */
  takeDisksOf(other: Machine): void {
    for (const [name, platter] of other.platters) this.platters.set(name, platter);
  }

  /** A power cut: timers, calls and whatever was not synced are lost. */
  crash(): void {
    if (!this.up) return;
    this.runtime.isAlive = false;
    for (const disk of this.disks.values()) disk.crash();
    this.rpc.crash();
  }

  restart(): void {
    if (this.runtime) this.crash();
    this.disks.clear();
    this.runtime = new Process(this.world);
    this.rpc = new SimulatedRpc(this.world, this.address, this.runtime);
  }

  /** Like SIGSTOP: the clock goes on, and everything that was due happens afterwards. */
  pause(ms: number): void {
    this.runtime.pause(ms);
  }
}
