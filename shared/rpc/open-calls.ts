import type { Runtime } from '../runtime/runtime.js';
import { timedOut } from './failure.js';
import type { CallOptions } from './transport.js';

/** A timeout is noticed at most this late. */
const SWEEP_MS = 20;

/** The caller's half of a call. */
export interface Caller {
  readonly methodName: string;
  readonly address: string;
  reject(error: Error): void;
  /** The caller has timed out or been cancelled, so the handler may stop. */
  abandon(reason: Error): void;
}

interface OpenCall<Call> {
  call: Call | undefined;
  readonly deadline: number;
  stopListening: (() => void) | undefined;
}

/** Calls that await an answer. They share one timer, which runs only while there are any. */
export class OpenCalls<Call extends Caller> {
  private readonly calls = new Map<number, OpenCall<Call>>();
  private lastId = 0;
  private cancelSweep: (() => void) | undefined;

  constructor(private readonly runtime: Runtime) {}

  /** Returns the call's id, which is never 0. */
  add(call: Call, { timeoutMs, cancellation }: CallOptions): number {
    const id = ++this.lastId;
    const stopListening = cancellation?.onCancel((reason) => this.giveUp(id, reason));
    this.calls.set(id, { call, deadline: this.runtime.now() + timeoutMs, stopListening });
    this.cancelSweep ??= this.runtime.after(SWEEP_MS, () => this.sweep());
    return id;
  }

  /** Closes a call, for its owner to settle. Returns undefined if it is over already. */
  take(id: number): Call | undefined {
    const open = this.calls.get(id);
    if (!open) return undefined;
    this.calls.delete(id);
    const { call } = open;
    open.stopListening?.();
    // A Map's outgrown tables keep their entries until a full collection, and a call holds its whole statement.
    open.call = open.stopListening = undefined;
    return call;
  }

  takeAll(): Call[] {
    this.cancelSweep?.();
    this.cancelSweep = undefined;
    return [...this.calls.keys()].map((id) => this.take(id)!);
  }

  private giveUp(id: number, reason: Error): void {
    const call = this.take(id);
    call?.reject(reason);
    call?.abandon(reason);
  }

  private sweep(): void {
    this.cancelSweep = undefined;
    const now = this.runtime.now();
    for (const [id, { call, deadline }] of this.calls) {
      if (deadline <= now) this.giveUp(id, timedOut(call!.methodName, call!.address));
    }
    if (this.calls.size > 0) this.cancelSweep ??= this.runtime.after(SWEEP_MS, () => this.sweep());
  }
}
