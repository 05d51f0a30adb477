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

/** The kernel reports CPU time in ticks of this length, whatever its own clock is. */
const TICK_MS = 10;

/** The CPU time of all its threads so far, in the kernel too. */
export function cpuMs(pid: number): number {
  const stat = unlessUnreadable(() => readFileSync(`/proc/${pid}/stat`, 'utf8')) ?? '';
  const [user = 0, system = 0] = stat
    .slice(stat.lastIndexOf(')') + 2)
    .split(' ')
    .slice(11, 13)
    .map(Number);
  return (user + system) * TICK_MS;
}

/** The processes that its main thread has started. */
export function childrenOf(pid: number): number[] {
  const list = unlessUnreadable(() => readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8'));
  return list?.match(/\d+/g)?.map(Number) ?? [];
}

function portOf(address = ''): number {
  return Number.parseInt(address.split(':')[1], 16);
}

export interface HeldSocket {
  readonly pid: number;
  readonly localPort: number;
  /** 0 for one that listens. */
  readonly remotePort: number;
}

/** The TCP sockets of the processes. It reads the machine's whole table of sockets, which is slow. */
export function socketsOf(pids: readonly number[]): HeldSocket[] {
  const holders = new Map<string | undefined, number>();
  for (const pid of pids) {
    for (const descriptor of unlessUnreadable(() => readdirSync(`/proc/${pid}/fd`)) ?? []) {
      const target = unlessUnreadable(() => readlinkSync(`/proc/${pid}/fd/${descriptor}`));
      holders.set(target, pid);
    }
  }
  return ['tcp', 'tcp6']
    .flatMap((table) => unlessUnreadable(() => readFileSync(`/proc/net/${table}`, 'utf8').split('\n')) ?? [])
    .map((line) => line.trim().split(/\s+/))
    .flatMap((fields) => {
      const pid = holders.get(`socket:[${fields[9]}]`);
      return pid ? { pid, localPort: portOf(fields[1]), remotePort: portOf(fields[2]) } : [];
    });
}

export function pidsListeningOn(port: number): number[] {
  const pids = (unlessUnreadable(() => readdirSync('/proc')) ?? []).map(Number).filter(Number.isInteger);
  const listeners = socketsOf(pids).filter(({ localPort, remotePort }) => localPort === port && remotePort === 0);
  return [...new Set(listeners.map(({ pid }) => pid))];
}
