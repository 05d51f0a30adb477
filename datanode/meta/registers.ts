import type { Leadership } from '../transaction/leadership.js';

/** The meta group's unversioned values, for a leader that changes them in memory first. */
export class Registers {
  /** The latest change, which must be in the log before anyone is told of it. */
  saving: Promise<unknown> | undefined;

  constructor(private readonly leadership: Leadership) {}

  /** As this leader found it. */
  get(key: string): Buffer | undefined {
    return this.leadership.ledger.store.registers.get(key);
  }

  set(key: string, value: Buffer): void {
    this.saving = this.leadership.propose({ register: { key, value } });
    this.saving.catch(() => {}); // Each call that waits for it fails in its turn.
  }
}
