/** Anonymous resident memory, from Linux's /proc. Pages of mapped files are left out: the kernel can take them back. */
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';

const SAMPLE_MS = 100;
const TCP_LISTEN = '0A';

/** Processes come and go, belong to other users, or are not on Linux at all. */
function unlessUnreadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function anonymousBytes(pid: number): number {
  const status = unlessUnreadable(() => readFileSync(`/proc/${pid}/status`, 'utf8'));
  return 1024 * Number(status?.match(/^RssAnon:\s+(\d+) kB/m)?.[1] ?? 0);
}

function listeningSockets(port: number): string[] {
  return ['tcp', 'tcp6']
    .flatMap((table) => unlessUnreadable(() => readFileSync(`/proc/net/${table}`, 'utf8').split('\n')) ?? [])
    .map((line) => line.trim().split(/\s+/))
    .filter((fields) => fields[3] === TCP_LISTEN && Number.parseInt(fields[1].split(':')[1], 16) === port)
    .map((fields) => `socket:[${fields[9]}]`);
}

/** The processes that listen on a local port, as far as this user may see. */
export function pidsListeningOn(port: number): number[] {
  const sockets = listeningSockets(port);
  const holdsOne = (pid: number) =>
    unlessUnreadable(() => readdirSync(`/proc/${pid}/fd`))?.some((descriptor) =>
      sockets.includes(unlessUnreadable(() => readlinkSync(`/proc/${pid}/fd/${descriptor}`))),
    );
  const pids = (unlessUnreadable(() => readdirSync('/proc')) ?? []).map(Number).filter(Number.isInteger);
  return pids.filter(holdsOne);
}

/** Samples the total of some processes, for as long as this one runs. */
export class MemoryWatch {
  /** 0 if it cannot be measured. */
  peakBytes = 0;

  constructor(pids: readonly number[]) {
    const sample = () => {
      const total = pids.reduce((sum, pid) => sum + anonymousBytes(pid), 0);
      this.peakBytes = Math.max(this.peakBytes, total);
    };
    sample();
    setInterval(sample, SAMPLE_MS).unref();
  }
}
