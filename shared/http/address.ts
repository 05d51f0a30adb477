/** Network addresses, and listening on them with errors that an operator can act on. */
import { type AddressInfo, createServer, isIPv4, type Server } from 'node:net';
import { StartupError } from '../runtime/startup-error.js';

export interface Address {
  readonly host: string;
  /** 0 asks for any free port. */
  readonly port: number;
}

const LISTEN_FAULTS = new Map([
  ['EADDRINUSE', 'the port is already in use'],
  ['EACCES', 'permission denied'],
  ['EADDRNOTAVAIL', 'this machine has no such address'],
  ['ENOTFOUND', 'the host name is unknown'],
]);

export function parsePort(text: string): number | undefined {
  return /^\d{1,5}$/.test(text) && Number(text) <= 65_535 ? Number(text) : undefined;
}

/** Reads `host:port` or `[IPv6]:port`. */
export function parseAddress(text: string): Address | undefined {
  const [, bracketed, plain, digits = ''] = /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d+)$/i.exec(text) ?? [];
  const host = bracketed ?? plain;
  const port = parsePort(digits);
  return host === undefined || port === undefined ? undefined : { host, port };
}

export function formatAddress({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

export function isLoopback(host: string): boolean {
  const plain = host.replace(/^::ffff:/, '');
  return host === 'localhost' || host === '::1' || (isIPv4(plain) && plain.startsWith('127.'));
}

/** Whether the host means "every address of this machine", and so cannot be connected to from another. */
export function isWildcard(host: string): boolean {
  return host === '0.0.0.0' || host === '::';
}

/** Returns the address with its actual port. Throws a `StartupError` that names the `purpose`. */
export function listen(server: Server, address: Address, purpose: string): Promise<Address> {
  return new Promise((resolve, reject) => {
    const fail = (error: NodeJS.ErrnoException) => {
      const reason = LISTEN_FAULTS.get(error.code ?? '') ?? error.message;
      reject(new StartupError(`Cannot listen for ${purpose} on ${formatAddress(address)}: ${reason}`));
    };
    server.once('error', fail);
    server.listen({ ...address, backlog: 4096 }, () => {
      server.off('error', fail);
      resolve({ host: address.host, port: (server.address() as AddressInfo).port });
    });
  });
}

/** Listens and stops at once: to find a free port, or to learn that one is taken before a slow start. */
export async function probe(address: Address, purpose: string): Promise<Address> {
  const server = createServer((socket) => socket.destroy());
  const free = await listen(server, address, purpose);
  await new Promise((resolve) => server.close(resolve));
  return free;
}

/** Where a client on this machine reaches a server that listens on the address. */
export function connectable({ host, port }: Address): Address {
  return { host: isWildcard(host) ? '127.0.0.1' : host, port };
}
