/** Runs `rookery` as a supervised child process, which reports how its start went and dies with its parent. */
import { type ChildProcess, fork } from 'node:child_process';
import { StartupError } from '../shared/runtime/startup-error.js';
import type { Listening } from './service.js';

const MAIN = new URL('../bin/rookery.js', import.meta.url);
const SUPERVISED = 'ROOKERY_SUPERVISED';

export type Report = { readonly listening: Listening } | { readonly failure: string };

export interface Child {
  readonly process: ChildProcess;
  /** Rejects with a `StartupError` if the child does not get that far. */
  readonly started: Promise<Listening>;
  /** With the exit code, or the name of the signal. */
  readonly exited: Promise<number | string>;
}

/** `launcher` is a command that becomes the one given after it, as `ip netns exec NAME` does. */
export function spawnChild(
  args: readonly string[],
  env: NodeJS.ProcessEnv,
  stderr: 'inherit' | 'pipe',
  cwd?: string,
  launcher: readonly string[] = [],
): Child {
  const [execPath, ...execArgv] = [...launcher, process.execPath];
  const child = fork(MAIN, args, {
    cwd,
    env: { ...env, [SUPERVISED]: '1' },
    execPath,
    execArgv,
    stdio: ['ignore', 'ignore', stderr, 'ipc'],
    // Out of the terminal's process group, so that on Ctrl-C the parent decides who stops first.
    detached: process.platform !== 'win32',
  });
  const exited = new Promise<number | string>((resolve) => {
    child.once('close', (code, signal) => resolve(code ?? String(signal)));
  });
  const started = new Promise<Listening>((resolve, reject) => {
    child.on('error', (error) => reject(new StartupError(`Cannot start "rookery ${args[0]}": ${error.message}`)));
    child.once('message', (report: Report) => {
      if ('failure' in report) reject(new StartupError(report.failure));
      else resolve(report.listening);
    });
    void exited.then((how) => reject(new StartupError(`"rookery ${args[0]}" ended while starting (${how})`)));
  });
  return { process: child, started, exited };
}

/**
 * The child's side. Returns a function that reports to the parent, or undefined if this process is not supervised.
 * An orphan exits at once, as in a crash, so that it frees its port and its data directory for the next start.
 */
export function attachToParent(): ((report: Report) => Promise<void>) | undefined {
  if (!process.env[SUPERVISED] || !process.send) return undefined;
  const die = () => process.kill(process.pid, 'SIGKILL');
  if (!process.connected) die();
  process.on('disconnect', die);
  return (report) => new Promise((resolve) => process.send?.(report, () => resolve()));
}
