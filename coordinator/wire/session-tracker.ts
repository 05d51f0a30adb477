import type { SessionStatus } from '../session/api.js';
import { PacketWriter } from './packet-writer.js';

const Change = { variable: 0, database: 1 } as const;

const scratch = new PacketWriter();

/** Tells a client what has changed in its session. Drivers key their caches of prepared statements on the database. */
export class SessionTracker {
  private database: string | undefined;
  private variables: ReadonlyMap<string, string> = new Map();

  /** The changes since the last call as they go into an OK packet, or undefined if there are none. */
  takeChanges({ database, trackedVariables }: SessionStatus): Buffer | undefined {
    if (database === this.database && trackedVariables === this.variables) return undefined;
    const changes: Buffer[] = [];
    for (const [name, value] of trackedVariables) {
      if (this.variables.get(name) !== value) changes.push(encodeChange(Change.variable, [name, value]));
    }
    if (database !== this.database) changes.push(encodeChange(Change.database, [database ?? '']));
    this.database = database;
    this.variables = trackedVariables;
    return changes.length > 0 ? Buffer.concat(changes) : undefined;
  }
}

function encodeChange(kind: number, fields: readonly string[]): Buffer {
  scratch.begin();
  for (const field of fields) scratch.sizedText(field);
  const body = scratch.detach();
  return scratch.begin().byte(kind).sizedBytes(body).detach();
}
