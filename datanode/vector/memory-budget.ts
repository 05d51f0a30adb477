/**
 * Keeps a data node within its memory. Graphs are the one thing in it that grows with the data.
 *
 * The log cannot be refused: a replica that skipped an entry would diverge, and one that stopped would cost its group
 * a vote. So a node defends itself in two other places. As a leader it refuses new writes when it is nearly full. And
 * should it still pass its budget, by following a leader that has more room or by restarting with less, it lets go of
 * graphs, which are derived. Searches then scan the rows, until there is room to load the graphs again.
 */
import { readFileSync } from 'node:fs';
import { getHeapStatistics } from 'node:v8';
import { errors } from '../../shared/errors/index.js';
import { collectSoon, decoyBytes } from './reclaim.js';

const MIB = 1024 * 1024;
/** Writes are refused from this share of the budget on. The rest is for reads, deletes and commits under way. */
const FULL_SHARE = 0.85;
/** A graph that a table needs is built if it would leave the node below this share. */
const BUILDING_SHARE = 0.95;
/** Writes are also refused when this share of the JavaScript heap's own limit is in use. */
const FULL_HEAP_SHARE = 0.75;
/** What the process takes besides its heap, its buffers and its graphs. */
const RUNTIME_BYTES = 48 * MIB;
/** The most freed memory that is not counted. The process can pass its budget by so much. */
export const MAX_IDLE_BYTES = 160 * MIB;
const MEASURE_EVERY_MS = 20;
const WATCH_EVERY_MS = 200;
/** In looks of the watch: the time that memory is given to come back, before the first eviction and between two. */
const LOOKS_BEFORE_EVICTION = 4;
const LOOKS_PER_EVICTION = 10;
const LOOKS_PER_COLLECTION = 50;

/** Whether a table's searches depend on a graph, or only gain from it. */
export type Need = 'required' | 'optional';

/** An index, as far as memory goes. */
export interface Tenant {
  readonly need: Need;
  /** What its graphs take. */
  readonly heldBytes: number;
  /** What the graph that it is building has yet to take. */
  readonly comingBytes: number;
  /** What a graph that it has been denied would take. */
  readonly deniedBytes: number;
  /** Lets go of its graphs. */
  evict(): void;
}

/** On Linux, what the system cannot take back from the process. Mapped pages of the data files are left out, since it can. */
function anonymousBytes(): number | undefined {
  if (process.platform !== 'linux') return undefined;
  const kibibytes = /^RssAnon:\s*(\d+)/m.exec(readFileSync('/proc/self/status', 'latin1'))?.[1];
  return kibibytes === undefined ? undefined : 1024 * Number(kibibytes);
}

/**
 * After a burst of work the C allocator keeps what was freed, for the next burst. Were all of that counted, one large
 * DELETE could leave a small node full until it was restarted.
 */
export function bytesInUse(residentBytes: number, liveBytes: number): number {
  return residentBytes - Math.min(Math.max(residentBytes - liveBytes - RUNTIME_BYTES, 0), MAX_IDLE_BYTES);
}

function measureProcess(tenants: Iterable<Tenant>): number {
  const heap = getHeapStatistics();
  let liveBytes = heap.total_physical_size + Math.max(heap.external_memory - decoyBytes(), 0);
  for (const tenant of tenants) liveBytes += tenant.heldBytes;
  return bytesInUse(anonymousBytes() ?? liveBytes + RUNTIME_BYTES, liveBytes);
}

export class MemoryBudget {
  readonly tenants = new Set<Tenant>();
  private usedBytes = 0;
  private deniedBytes = 0;
  private heapShare = 0;
  private measuredAtMs = -Infinity;
  private looksWhileFull = 0;
  private looksWhileOver = 0;
  private readonly watch: NodeJS.Timeout | undefined;

  /** `limitBytes` may be Infinity. `measure` gives the memory in use. */
  constructor(
    private readonly limitBytes: number,
    private readonly measure: (tenants: Iterable<Tenant>) => number = measureProcess,
  ) {
    if (limitBytes < Infinity) this.watch = setInterval(() => this.look(), WATCH_EVERY_MS).unref();
  }

  /** A graph that was denied counts as if it were there, or rows would go on arriving that it could never hold. */
  get isFull(): boolean {
    if (this.limitBytes === Infinity) return false;
    if (performance.now() - this.measuredAtMs >= MEASURE_EVERY_MS) this.refresh();
    return this.usedBytes + this.deniedBytes >= FULL_SHARE * this.limitBytes || this.heapShare >= FULL_HEAP_SHARE;
  }

  /** Throws the error that refuses a write, if the node is full. */
  checkRoom(): void {
    if (this.isFull) throw errors.memoryBudgetReached(Math.round(this.limitBytes / MIB));
  }

  /** Whether a new graph of this size may be built. */
  allows(bytes: number, need: Need): boolean {
    if (this.limitBytes === Infinity) return true;
    this.refresh();
    let afterBytes = this.usedBytes + bytes;
    for (const { comingBytes } of this.tenants) afterBytes += comingBytes;
    if (need === 'required') return afterBytes <= BUILDING_SHARE * this.limitBytes;
    return afterBytes + this.deniedBytes < FULL_SHARE * this.limitBytes;
  }

  close(): void {
    clearInterval(this.watch);
  }

  private refresh(): void {
    this.measuredAtMs = performance.now();
    this.usedBytes = this.measure(this.tenants);
    this.deniedBytes = 0;
    for (const { need, deniedBytes } of this.tenants) if (need === 'required') this.deniedBytes += deniedBytes;
    const heap = getHeapStatistics();
    this.heapShare = heap.used_heap_size / heap.heap_size_limit;
  }

  private look(): void {
    this.looksWhileFull = this.isFull ? this.looksWhileFull + 1 : 0;
    const isOver = this.usedBytes > this.limitBytes;
    this.looksWhileOver = isOver ? this.looksWhileOver + 1 : 0;
    // With writes refused, little is allocated, and garbage could keep the node full for ever.
    if (this.looksWhileFull % LOOKS_PER_COLLECTION === 1) collectSoon();
    if (this.looksWhileOver % LOOKS_PER_EVICTION === LOOKS_BEFORE_EVICTION) this.evictOne(['optional', 'required']);
    else if (this.looksWhileFull % LOOKS_PER_EVICTION === LOOKS_BEFORE_EVICTION) this.evictOne(['optional']);
  }

  /** The largest tenant, of the first of these needs that any has. */
  private evictOne(needs: readonly Need[]): void {
    for (const need of needs) {
      const holders = [...this.tenants].filter((tenant) => tenant.need === need && tenant.heldBytes > 0);
      if (holders.length === 0) continue;
      holders.reduce((largest, tenant) => (tenant.heldBytes > largest.heldBytes ? tenant : largest)).evict();
      return;
    }
  }
}
