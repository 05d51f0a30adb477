/**
 * A data directory serves one command, and holds a file that says which. A cluster node's directory, opened by
 * `rookery start`, would otherwise wait for its peers for ever.
 */
import { existsSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { StartupError } from '../shared/runtime/startup-error.js';

const ROLE_FILES = { start: 'EMBEDDED', datanode: 'DATANODE', cluster: 'CLUSTER' } as const;
export type Role = keyof typeof ROLE_FILES;

export function roleFile(directory: string, role: Role): string {
  return join(directory, ROLE_FILES[role]);
}

/** Throws a `StartupError` if another command made the directory. */
export function checkRole(directory: string, role: Role): void {
  const roles = Object.keys(ROLE_FILES) as Role[];
  const other = roles.find((candidate) => candidate !== role && existsSync(roleFile(directory, candidate)));
  if (other) {
    throw new StartupError(
      `The data directory ${resolve(directory)} belongs to "rookery ${other}": use that command, or another --data-dir`,
    );
  }
}

export function recordRole(directory: string, role: Role): void {
  writeFileSync(roleFile(directory, role), '', { flag: 'a' });
}
