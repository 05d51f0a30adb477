/**
 * A network of Linux namespaces, in which packets can be lost in one direction only. It needs root and iproute2.
 *
 *     10.77.1.2 ─┐
 *     10.77.2.2 ─┼─ the router, where the clients run, and whose rules drop packets
 *     10.77.3.2 ─┘
 *
 * The router is a namespace too, so the machine's own interfaces, routes and firewall are never touched, and nothing
 * here can be reached from outside.
 */
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { StartupError } from '../../shared/runtime/startup-error.js';
import type { Site } from '../support/server-process.js';

/** Set for the process that runs in a router, to that namespace's name. */
const ROUTER = 'SOAK_ROUTER_NAMESPACE';

/** Packets that are lost without a word to their sender. */
export interface Drop {
  readonly from: string;
  readonly to: string;
  /** Only those for this port, and so only the connections that `from` opens. */
  readonly port?: number;
}

function ip(commands: readonly string[], ...options: string[]): string {
  return execFileSync('ip', [...options, '-batch', '-'], {
    input: commands.join('\n'),
    encoding: 'utf8',
    stdio: 'pipe',
  });
}

function createRouter(name: string): void {
  const refuse = (reason: string) => new StartupError(`Cannot make network namespaces: ${reason}`);
  if (process.platform !== 'linux') throw refuse('only Linux has them.');
  if (process.getuid() !== 0) throw refuse('that needs root.');
  const { error, status, stderr } = spawnSync('ip', ['netns', 'add', name], { encoding: 'utf8' });
  if (error) throw refuse('`ip` cannot be run. Install iproute2.');
  if (status !== 0) throw refuse(stderr.trim());
}

function removeNetwork(router: string): void {
  const names = ip(['netns list']).match(/^\S+/gm) ?? [];
  const own = names.filter((name) => name === router || name.startsWith(`${router}-`));
  const deletions = own.map((name) => `netns delete ${name}`);
  ip(deletions, '-force');
}

/**
 * Runs this process's command again inside a new router, where the same call runs `body`. The first process only waits,
 * so it can remove the namespaces however the second one ends.
 */
export async function withNamespaces(body: (network: Namespaces) => Promise<void>): Promise<void> {
  if (process.env[ROUTER]) return body(new Namespaces(process.env[ROUTER]));
  const router = `rookery-${randomBytes(4).toString('hex')}`;
  createRouter(router);
  try {
    const env = { ...process.env, [ROUTER]: router };
    // Out of the terminal's process group, so that it hears of Ctrl-C once.
    const child = spawn('ip', ['netns', 'exec', router, ...process.argv], { env, stdio: 'inherit', detached: true });
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill('SIGTERM'));
    const [code] = await once(child, 'exit');
    process.exitCode = code ?? 1;
  } finally {
    removeNetwork(router);
  }
}

/** The network, as seen from inside its router. */
export class Namespaces {
  private sites = 0;

  constructor(private readonly router: string) {
    // Throws before anything is changed, unless this process is where it was told that it is.
    const here = execFileSync('ip', ['netns', 'identify'], { encoding: 'utf8' }).trim();
    if (here !== router) throw new StartupError(`${ROUTER} is for the soak run's own use: unset it.`);
    ip(['link set lo up']);
    writeFileSync('/proc/sys/net/ipv4/ip_forward', '1');
  }

  /** A new namespace, wired to the router. */
  addSite(): Site {
    const number = ++this.sites;
    const name = `${this.router}-${number}`;
    const [gateway, host] = [1, 2].map((last) => `10.77.${number}.${last}`);
    const wire = (device: string, address: string) => [
      `address add ${address}/24 dev ${device}`,
      `link set ${device} up`,
    ];
    const pair = `link add name site${number} type veth peer name uplink netns ${name}`;
    ip([`netns add ${name}`, pair, ...wire(`site${number}`, gateway)]);
    ip(['link set lo up', ...wire('uplink', host), `route add default via ${gateway}`], '-netns', name);
    return { host, launcher: ['ip', 'netns', 'exec', name] };
  }

  drop(drops: readonly Drop[]): void {
    ip(drops.map((drop) => `rule add ${ruleFor(drop)}`));
  }

  restore(drops: readonly Drop[]): void {
    ip(drops.map((drop) => `rule delete ${ruleFor(drop)}`));
  }
}

function ruleFor({ from, to, port }: Drop): string {
  return `from ${from} to ${to} ${port === undefined ? '' : `ipproto tcp dport ${port}`} blackhole`;
}
