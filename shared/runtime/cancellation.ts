/** Tells running work to stop. Much cheaper to make than an AbortController, and there is one per statement. */
export class Cancellation {
  reason: Error | undefined;
  private listeners: Set<(reason: Error) => void> | undefined;

  cancel(reason: Error): void {
    if (this.reason) return;
    this.reason = reason;
    for (const listener of this.listeners ?? []) listener(reason);
  }

  throwIfCancelled(): void {
    if (this.reason) throw this.reason;
  }

  /** Listens for a later cancellation. Returns a function that stops listening. */
  onCancel(listener: (reason: Error) => void): () => void {
    this.listeners ??= new Set();
    this.listeners.add(listener);
    return () => void this.listeners?.delete(listener);
  }
}
