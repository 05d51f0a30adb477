import { anonymousBytes } from '../support/proc.js';

const SAMPLE_MS = 100;

/** Samples the anonymous memory of some processes. Its figures are 0 if that cannot be measured. */
export class MemoryWatch {
  /** Of all of them together. */
  peakBytes = 0;
  /** Of whichever took most. */
  peakOfOneBytes = 0;
  private readonly timer = setInterval(() => this.sample(), SAMPLE_MS).unref();

  constructor(private readonly pids: () => readonly number[]) {
    this.sample();
  }

  stop(): void {
    clearInterval(this.timer);
    this.sample();
  }

  private sample(): void {
    const sizes = this.pids().map(anonymousBytes);
    const total = sizes.reduce((sum, bytes) => sum + bytes, 0);
    this.peakBytes = Math.max(this.peakBytes, total);
    this.peakOfOneBytes = Math.max(this.peakOfOneBytes, ...sizes);
  }
}
