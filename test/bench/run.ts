/** What every benchmark and soak run shares: its options, its time limit and its heading. */
import { availableParallelism, cpus } from 'node:os';
import { InvalidArgumentError, Option } from 'commander';
import { StartupError } from '../../shared/runtime/startup-error.js';

export function peerOption(): Option {
  const help = 'a MariaDB on this machine to compare with, such as mariadb://root@127.0.0.1:3306/test';
  return new Option('--peer <url>', help);
}

export function shapeOption(): Option {
  return new Option('--shape <shape>', 'how Rookery runs').choices(['embedded', 'cluster']).default('embedded');
}

/** A parser for an option's value. */
export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = Number(text);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}

/** Ends the run at Ctrl-C or the time limit, so that it can still clear up. */
export function stopSignal(maxMinutes: number): AbortSignal {
  const controller = new AbortController();
  const stop = (reason: string) => () => controller.abort(new StartupError(reason));
  process.once('SIGINT', stop('Interrupted.')).once('SIGTERM', stop('Interrupted.'));
  setTimeout(stop(`Gave up after ${maxMinutes} minutes.`), maxMinutes * 60_000).unref();
  return controller.signal;
}

export function describeMachine(): string {
  return `${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`;
}
