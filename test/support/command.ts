/** Runs the `rookery` command as a user would. */
import { execFile } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { probe } from '../../shared/http/address.js';
import { cleanEnvironment } from './server-process.js';

export const ROOKERY = fileURLToPath(new URL('../../bin/rookery.js', import.meta.url));

export interface Outcome {
  readonly code: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

/** Runs a program to its end, or kills it after a minute. */
export function run(file: string, args: readonly string[], env: NodeJS.ProcessEnv = {}): Promise<Outcome> {
  const options = { env: { ...cleanEnvironment(), ...env }, timeout: 60_000, killSignal: 'SIGKILL' } as const;
  return new Promise((resolve) => {
    const child = execFile(file, args, options, (_, stdout, stderr) =>
      resolve({ code: child.exitCode, stdout, stderr }),
    );
  });
}

export function rookery(args: readonly string[], env?: NodeJS.ProcessEnv): Promise<Outcome> {
  return run(process.execPath, [ROOKERY, ...args], env);
}

export function temporaryDirectory(): string {
  return mkdtempSync(join(tmpdir(), 'rookery-test-'));
}

export async function freePort(): Promise<number> {
  return (await probe({ host: '127.0.0.1', port: 0 }, 'a test')).port;
}

export async function freeAddress(): Promise<string> {
  return `127.0.0.1:${await freePort()}`;
}
