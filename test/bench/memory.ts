import { anonymousBytes } from '../support/proc.js';

const SAMPLE_MS = 100;

/** Samples the total anonymous memory of some processes, for as long as this one runs. */
export class MemoryWatch {
  /** 0 if it cannot be measured. */
  peakBytes = 0;

  constructor(pids: () => readonly number[]) {
    const sample = () => {
      const total = pids().reduce((sum, pid) => sum + anonymousBytes(pid), 0);
      this.peakBytes = Math.max(this.peakBytes, total);
    };
    sample();
    setInterval(sample, SAMPLE_MS).unref();
  }
}
