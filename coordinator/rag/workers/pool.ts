/**
 * Processes that read files and cut text, away from the event loop. A file that takes too long, or too much memory,
 * or crashes a parser, costs one such process and fails alone. Threads would not do: they share the server's memory.
 * A worker is started when needed, has none of the server's variables, and ends after a while without work.
 */
import { type ChildProcess, fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { Semaphore } from '../../../shared/runtime/semaphore.js';
import { FileFailure, megabytes } from '../extraction/failure.js';
import type { Operations, Reply } from './main.js';

export interface WorkerLimits {
  readonly processes: number;
  /** For one request. */
  readonly timeoutMs: number;
  /** Resident, for one process. */
  readonly memoryBytes: number;
}

type Results = { [Name in keyof Operations]: Awaited<ReturnType<Operations[Name]>> };

const IDLE_MS = 30_000;

export class WorkerPool {
  private readonly turns: Semaphore;
  /** Each with the timer that will end it. */
  private readonly idle = new Map<ChildProcess, NodeJS.Timeout>();

  constructor(private readonly limits: WorkerLimits) {
    this.turns = new Semaphore(limits.processes);
  }

  /** Throws a FileFailure if the input is at fault. */
  run<Name extends keyof Operations>(
    name: Name,
    args: Parameters<Operations[Name]>,
    signal: AbortSignal,
  ): Promise<Results[Name]> {
    return this.turns.run(async () => {
      signal.throwIfAborted();
      const worker = this.take();
      const reply = await this.ask(worker, { name, args }, signal).catch((error) => {
        this.end(worker);
        throw error;
      });
      // What one file left behind must not count against the next.
      if (reply.residentBytes > this.limits.memoryBytes / 2) this.end(worker);
      else this.idle.set(worker, setTimeout(() => this.end(worker), IDLE_MS).unref());
      if ('failure' in reply) throw new FileFailure(reply.failure);
      return reply.result as Results[Name];
    });
  }

  /** Busy workers end through their signals. */
  close(): void {
    for (const worker of this.idle.keys()) this.end(worker);
  }

  private take(): ChildProcess {
    for (const [worker, timer] of this.idle) {
      clearTimeout(timer);
      this.idle.delete(worker);
      return worker;
    }
    const worker = fork(fileURLToPath(new URL('./main.js', import.meta.url)), [String(this.limits.memoryBytes)], {
      env: {},
      execArgv: [`--max-old-space-size=${Math.ceil(this.limits.memoryBytes / 2 ** 20)}`],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    worker.stderr?.resume();
    return worker.on('error', () => this.end(worker)).on('exit', () => this.end(worker));
  }

  private end(worker: ChildProcess): void {
    clearTimeout(this.idle.get(worker));
    this.idle.delete(worker);
    worker.kill('SIGKILL');
  }

  private ask(worker: ChildProcess, request: object, signal: AbortSignal): Promise<Reply> {
    const { timeoutMs, memoryBytes } = this.limits;
    return new Promise((resolve, reject) => {
      let isOutOfMemory = false;
      const onComplaint = (text: Buffer) => {
        isOutOfMemory ||= text.includes('out of memory');
      };
      const finish = (outcome: Reply | Error) => {
        clearTimeout(timer);
        signal.removeEventListener('abort', onAbort);
        worker.off('message', finish).off('close', onClose).stderr?.off('data', onComplaint);
        if (outcome instanceof Error) reject(outcome);
        else resolve(outcome);
      };
      const onAbort = () => finish(signal.reason);
      // Something else may have killed it, so only the lack of memory is final.
      const onClose = () =>
        finish(
          isOutOfMemory
            ? new FileFailure(`Reading the file takes more than ${megabytes(memoryBytes)} of memory`)
            : new Error('The process that read the file ended'),
        );
      const timer = setTimeout(
        () => finish(new FileFailure(`Reading the file takes more than ${timeoutMs / 1000} seconds`)),
        timeoutMs,
      );
      signal.addEventListener('abort', onAbort);
      worker.on('message', finish).on('close', onClose).stderr?.on('data', onComplaint);
      worker.send(request, () => {});
    });
  }
}
