/** The threads that link nodes, shared by every index of a data node. */
import { Worker } from 'node:worker_threads';
import type { LinkReport, LinkRequest } from './link-worker.js';
import type { Segment } from './segment.js';

/** A thread with nothing to do for this long ends. */
const IDLE_MS = 10_000;
/** A thread pins every memory that it has been shown. It is replaced when this much of that is no longer needed. */
const MAX_PINNED_BYTES = 16 * 1024 * 1024;

export interface LinkListener {
  /** Some nodes have been linked. */
  progressed(): void;
  /** The thread died while it had the segment, which may be left in any state. */
  failed(error: Error): void;
}

interface Job {
  readonly segment: Segment;
  readonly listener: LinkListener;
  /** Called when no thread has the segment any more. */
  readonly waiters: (() => void)[];
}

class LinkerThread {
  readonly jobs = new Map<number, Job>();
  readonly exited: Promise<void>;
  /** An application that embeds a server may have flags that a thread refuses, such as `--input-type`. */
  private readonly worker = new Worker(new URL('./link-worker.js', import.meta.url), { execArgv: [] });
  private readonly ids = new WeakMap<Segment, number>();
  private nextId = 0;
  private pinnedBytes = 0;
  private readonly idleTimer = setTimeout(() => this.jobs.size === 0 && this.stop(), IDLE_MS).unref();

  constructor(
    private readonly onStopping: () => void,
    private readonly onReleased: (job: Job) => void,
  ) {
    this.worker.on('message', (report: LinkReport) => this.receive(report));
    this.worker.on('error', (error) => {
      for (const job of this.jobs.values()) job.listener.failed(error);
    });
    this.exited = new Promise((resolve) => {
      this.worker.once('exit', () => {
        clearTimeout(this.idleTimer);
        onStopping();
        for (const job of this.jobs.values()) onReleased(job);
        resolve();
      });
    });
  }

  take(job: Job): void {
    const { segment } = job;
    let id = this.ids.get(segment);
    if (id === undefined) {
      id = this.nextId++;
      this.ids.set(segment, id);
      this.send({ kind: 'introduce', id, memory: segment.memory, shape: segment.coding.shape });
    }
    this.jobs.set(id, job);
    this.send({ kind: 'link', id });
  }

  forget(segment: Segment): void {
    if (this.ids.delete(segment)) this.pinnedBytes += segment.bytes;
    if (this.pinnedBytes >= MAX_PINNED_BYTES) this.stop();
  }

  /** Ends the thread between two nodes. Its jobs are released when it has gone. */
  stop(): void {
    this.onStopping();
    this.send({ kind: 'stop' });
  }

  private send(request: LinkRequest): void {
    this.worker.postMessage(request);
  }

  private receive({ id, idle }: LinkReport): void {
    const job = this.jobs.get(id)!;
    if (idle) {
      this.jobs.delete(id);
      this.idleTimer.refresh();
      this.onReleased(job);
    }
    job.listener.progressed();
  }
}

/** Starts threads as work arrives. A segment is with one thread at most, so linking needs no locks. */
export class Linkers {
  private readonly threads = new Set<LinkerThread>();
  private readonly jobs = new Map<Segment, Job>();

  constructor(private readonly maxThreads: number) {}

  /** Links as far as the segment allows. Cheap to repeat. */
  wake(segment: Segment, listener: LinkListener): void {
    if (this.jobs.has(segment) || !segment.wantsLinking) return;
    const job: Job = { segment, listener, waiters: [] };
    this.leastBusy().take(job);
    this.jobs.set(segment, job);
  }

  /** Resolves when no thread has the segment, which must have stopped allowing links. */
  async released(segment: Segment): Promise<void> {
    const job = this.jobs.get(segment);
    if (job) await new Promise<void>((resolve) => job.waiters.push(resolve));
  }

  /** The segment will not be linked again. */
  forget(segment: Segment): void {
    for (const thread of this.threads) thread.forget(segment);
  }

  /** Every segment must have stopped allowing links. */
  async close(): Promise<void> {
    const threads = [...this.threads];
    for (const thread of threads) thread.stop();
    await Promise.all(threads.map((thread) => thread.exited));
  }

  private leastBusy(): LinkerThread {
    const [best] = [...this.threads].sort((a, b) => a.jobs.size - b.jobs.size);
    if (best && (best.jobs.size === 0 || this.threads.size >= this.maxThreads)) return best;
    const thread: LinkerThread = new LinkerThread(
      () => this.threads.delete(thread),
      (job) => this.release(job),
    );
    this.threads.add(thread);
    return thread;
  }

  private release({ segment, listener, waiters }: Job): void {
    this.jobs.delete(segment);
    for (const waiter of waiters) waiter();
    // Nodes may have arrived after the thread last looked.
    this.wake(segment, listener);
  }
}
