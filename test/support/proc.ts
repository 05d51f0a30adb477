/** What Linux's /proc says about this user's processes. Elsewhere it finds nothing. */
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';

/** Processes come and go, belong to other users, or are not on Linux at all. */
function unlessUnreadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Resident memory without the pages of mapped files, which the kernel can take back. */
export function anonymousBytes(pid: number): number {
  const status = unlessUnreadable(() => readFileSync(`/proc/${pid}/status`, 'utf8'));
  return 1024 * Number(status?.match(/^RssAnon:\s+(\d+) kB/m)?.[1] ?? 0);
}

function portOf(address = ''): number {
  return Number.parseInt(address.split(':')[1], 16);
}

/** Those of the processes that hold a TCP socket between the two ports. */
export function socketHolders(localPort: number, remotePort: number, pids: readonly number[]): number[] {
  const sockets = ['tcp', 'tcp6']
    .flatMap((table) => unlessUnreadable(() => readFileSync(`/proc/net/${table}`, 'utf8').split('\n')) ?? [])
    .map((line) => line.trim().split(/\s+/))
    .filter((fields) => portOf(fields[1]) === localPort && portOf(fields[2]) === remotePort)
    .map((fields) => `socket:[${fields[9]}]`);
  return pids.filter((pid) =>
    unlessUnreadable(() => readdirSync(`/proc/${pid}/fd`))?.some((descriptor) =>
      sockets.includes(unlessUnreadable(() => readlinkSync(`/proc/${pid}/fd/${descriptor}`))),
    ),
  );
}

export function pidsListeningOn(port: number): number[] {
  const pids = (unlessUnreadable(() => readdirSync('/proc')) ?? []).map(Number).filter(Number.isInteger);
  return socketHolders(port, 0, pids);
}
