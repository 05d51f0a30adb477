/** A network that can be cut, made of one loopback proxy in front of each data node. It needs no privileges. */
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Server, type Socket } from 'node:net';
import { parseAddress } from '../../shared/http/address.js';
import { socketsOf } from '../support/proc.js';
import type { ServerProcess } from '../support/server-process.js';

/** Whether no byte passes between a caller and a data node. Only Linux can tell who the caller is. */
export type Cut = (caller: ServerProcess | undefined, callee: ServerProcess | undefined) => boolean;

const STEER_MS = 250;

interface Wire {
  caller?: ServerProcess;
  readonly callerPort: number;
  readonly proxyPort: number;
  readonly ends: readonly [Socket, Socket];
}

export class Network {
  /** To be set once the cluster runs. */
  processes: readonly ServerProcess[] = [];
  private readonly proxies: Server[] = [];
  private readonly wires = new Set<Wire>();
  private cut: Cut | undefined;
  private steering: NodeJS.Timeout | undefined;

  /** Returns the address of a new proxy for `address`. */
  readonly proxy = async (address: string): Promise<string> => {
    const { host, port } = parseAddress(address);
    const proxy = createServer({ noDelay: true }, (near) => this.join(near, connect({ host, port, noDelay: true })));
    this.proxies.push(proxy.listen(0, host));
    await once(proxy, 'listening');
    return `${host}:${(proxy.address() as AddressInfo).port}`;
  };

  /** Neither side is told. What they send meanwhile is held up, and arrives late when the cut is healed. */
  partition(cut: Cut): void {
    this.cut = cut;
    this.steer();
  }

  heal(): void {
    this.cut = undefined;
    this.steer();
  }

  /** Resets every connection, and loses what was on its way. */
  reset(): void {
    for (const { ends } of this.wires) for (const end of ends) end.destroy();
  }

  close(): void {
    for (const proxy of this.proxies) proxy.close();
    this.reset();
  }

  private join(near: Socket, far: Socket): void {
    const wire: Wire = { callerPort: near.remotePort, proxyPort: near.localPort, ends: [near, far] };
    this.wires.add(wire);
    for (const [from, to] of [wire.ends, [far, near]]) {
      from.on('data', (bytes) => to.write(bytes));
      from.on('error', () => {});
      from.on('close', () => {
        to.destroySoon();
        if (to.closed) this.wires.delete(wire);
      });
    }
    if (!this.cut) return;
    // Finding callers holds up every wire, so newcomers wait and are looked up together.
    for (const end of wire.ends) end.pause();
    this.steering ??= setTimeout(() => this.steer(), STEER_MS);
  }

  private steer(): void {
    clearTimeout(this.steering);
    this.steering = undefined;
    const sockets = this.cut ? socketsOf(this.processes.map(({ pid }) => pid)) : [];
    for (const wire of this.wires) {
      const { callerPort, proxyPort } = wire;
      const socket = sockets.find(({ localPort, remotePort }) => localPort === callerPort && remotePort === proxyPort);
      wire.caller ??= this.processes.find(({ pid }) => pid === socket?.pid);
      // A data node goes by the address that it advertises.
      const callee = this.processes.find(({ port }) => port === proxyPort);
      const isCut = this.cut?.(wire.caller, callee);
      for (const end of wire.ends) end[isCut ? 'pause' : 'resume']();
    }
  }
}
