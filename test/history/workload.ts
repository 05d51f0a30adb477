import type { Connection } from 'mariadb';
import type { Work } from './client.js';

/** Something for clients to do under faults, and what must hold of it. */
export interface Workload {
  readonly name: string;
  /** Makes its table anew. */
  create(connection: Connection): Promise<void>;
  /** Each coordinator gets a client for each of these. */
  readonly jobs: readonly Work[];
  /** Whether enough has happened for `verify` to mean something. */
  hasEnough(): boolean;
  /** For a cluster that is whole and quiet. Throws if anything is amiss, and otherwise says what was checked. */
  verify(connection: Connection): Promise<string>;
}
