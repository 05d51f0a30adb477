/** The life of the process around a command: signals, failures and the exit code. */
import { StartupError } from '../shared/runtime/startup-error.js';
import { attachToParent } from './child.js';
import { createLogger, type LogLevel } from './logger.js';
import { type Host, type Listening, Resources } from './service.js';

/** A stop that takes longer is cut short. That loses nothing: every commit is already on disk. */
const STOP_MS = 25_000;

export function print(line: string): void {
  process.stdout.write(`${line}\n`);
}

export class Lifecycle implements Host {
  readonly logger;
  readonly resources = new Resources();
  private readonly reportToParent = attachToParent();
  private stopping = false;

  constructor(logLevel: LogLevel) {
    this.logger = createLogger(logLevel);
    for (const signal of ['SIGINT', 'SIGTERM']) {
      process.on(signal, () => (this.stopping ? process.exit(1) : this.stop(0)));
    }
    // A server outlives whoever was reading its output.
    for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
    process.on('unhandledRejection', (error) => this.logger.error({ err: error }, 'a background task failed'));
  }

  readonly onFatal = (error: Error): void => {
    this.logger.error({ err: error }, 'stopping after a fatal error');
    process.stderr.write(`rookery: ${error.message}\n`);
    process.exit(1);
  };

  /** Starts a service, prints its banner, and leaves it running until a signal. */
  async serve(start: () => Promise<Listening>, banner: (listening: Listening) => string): Promise<void> {
    try {
      const listening = await start();
      print(banner(listening));
      await this.reportToParent?.({ listening });
    } catch (error) {
      await this.fail(error);
    }
  }

  /** Runs a task, prints its outcome and exits, with 0 unless the task has set `process.exitCode`. */
  async perform(task: () => Promise<string>): Promise<void> {
    try {
      print(await task());
      await this.stop(Number(process.exitCode ?? 0));
    } catch (error) {
      await this.fail(error);
    }
  }

  private async fail(error: unknown): Promise<void> {
    // A start that is interrupted by a signal fails because its resources are closing.
    if (this.stopping) return;
    if (!(error instanceof StartupError)) this.logger.error({ err: error }, 'could not start');
    const failure = error instanceof Error ? error.message : String(error);
    if (this.reportToParent) await this.reportToParent({ failure });
    else process.stderr.write(`rookery: ${failure}\n`);
    await this.stop(1);
  }

  private async stop(exitCode: number): Promise<void> {
    this.stopping = true;
    setTimeout(() => this.onFatal(new Error(`Could not stop within ${STOP_MS / 1000} s`)), STOP_MS);
    await this.resources.close().catch(this.onFatal);
    process.exit(exitCode);
  }
}
