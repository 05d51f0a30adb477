/** A linker thread. It takes the segments that have work in turn, and sleeps when none has. */
import { parentPort } from 'node:worker_threads';
import { Control, instantiate, type Kernel, type Shape, type SharedMemory } from './wasm.js';

export type LinkRequest =
  | { readonly kind: 'introduce'; readonly id: number; readonly memory: SharedMemory; readonly shape: Shape }
  | { readonly kind: 'link'; readonly id: number }
  | { readonly kind: 'stop' };

export interface LinkReport {
  readonly id: number;
  /** The thread has let go of the segment, and will not touch it until it is asked again. */
  readonly idle: boolean;
}

interface Job {
  readonly id: number;
  readonly kernel: Kernel;
  readonly control: Int32Array;
  readonly breadth: number;
}

const SLICE_MS = 10;

const port = parentPort!;
const jobs = new Map<number, Job>();
const queue: Job[] = [];

/** Returns whether the job is finished. */
function linkSlice({ kernel, control, breadth }: Job): boolean {
  const deadline = performance.now() + SLICE_MS;
  for (let node = Atomics.load(control, Control.linked); node < Atomics.load(control, Control.target); node++) {
    if (performance.now() > deadline) return false;
    kernel.link(node, breadth);
    Atomics.store(control, Control.linked, node + 1);
  }
  return true;
}

function work(): void {
  const job = queue.shift()!;
  const idle = linkSlice(job);
  if (!idle) queue.push(job);
  port.postMessage({ id: job.id, idle } satisfies LinkReport);
  if (queue.length > 0) setImmediate(work);
}

port.on('message', (request: LinkRequest) => {
  switch (request.kind) {
    case 'introduce': {
      const { id, memory, shape } = request;
      const control = new Int32Array(memory.buffer, 0, 2);
      jobs.set(id, { id, control, kernel: instantiate(memory, shape), breadth: shape.linkBreadth });
      break;
    }
    case 'link':
      if (queue.push(jobs.get(request.id)!) === 1) setImmediate(work);
      break;
    case 'stop':
      process.exit();
  }
});
