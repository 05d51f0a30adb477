import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { StartupError } from '../../shared/runtime/startup-error.js';
import { cleanEnvironment } from '../support/server-process.js';

/** Runs a program for as long as it takes, and returns what it printed. It must succeed. */
export async function runProgram(
  file: string,
  args: readonly string[],
  signal: AbortSignal,
  output: 'pipe' | 'ignore' = 'pipe',
): Promise<string> {
  const child = spawn(file, args, { signal, env: cleanEnvironment(), stdio: ['ignore', output, 'pipe'] });
  const closed = once(child, 'close').catch((error) => {
    throw error.code === 'ENOENT' ? new StartupError(`This benchmark needs ${file} on PATH.`) : error;
  });
  const [[code], stdout, stderr] = await Promise.all([
    closed,
    child.stdout ? text(child.stdout) : '',
    text(child.stderr),
  ]);
  if (code !== 0) throw new StartupError(`${file} failed:\n${stdout}${stderr}`);
  return stdout;
}
