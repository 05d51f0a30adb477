import { SqlError } from '../../shared/errors/index.js';
import { handlerFailure, notServed } from '../../shared/rpc/failure.js';
import { type Caller, OpenCalls } from '../../shared/rpc/open-calls.js';
import {
  type CallOptions,
  type Endpoint,
  type Handler,
  type Method,
  Refusal,
  type Transport,
  TransportError,
} from '../../shared/rpc/transport.js';
import { Cancellation } from '../../shared/runtime/cancellation.js';
import type { Process } from './machine.js';
import type { World } from './world.js';

/** How long it takes both ends to notice that a partition has cut their connection. */
const SILENCE_MS = 3000;

/** The wires between machines. Each message takes its own time, so any two may swap. */
export class Network {
  /** The share of messages lost. A call that loses its request or its answer fails as `lost`. */
  loss = 0;
  /** The share of one-way messages that arrive twice. */
  duplication = 0;
  maxDelayMs = 2;
  private readonly cuts = new Set<string>();

  constructor(private readonly world: World) {}

  /** Stops messages in one direction. */
  cut(from: string, to: string): void {
    if (from !== to) this.cuts.add(`${from} ${to}`);
  }

  isolate(address: string): void {
    for (const other of this.world.addresses) {
      this.cut(address, other);
      this.cut(other, address);
    }
  }

  heal(): void {
    this.cuts.clear();
  }

  isCut(from: string, to: string): boolean {
    return this.cuts.has(`${from} ${to}`);
  }

  /** Later calls `arrive`, or else `onLoss`. A machine always reaches itself. */
  carry(from: string, to: string, arrive: () => void, onLoss = () => {}): void {
    const { world } = this;
    const isLocal = from === to;
    world.after(world.delay(isLocal ? 0 : this.maxDelayMs), () => {
      if (this.isCut(from, to)) world.after(SILENCE_MS, onLoss);
      else if (!isLocal && world.chance(this.loss)) onLoss();
      else arrive();
    });
  }
}

/** One process's transport. Messages are really encoded, so nothing is shared between machines by mistake. */
export class SimulatedRpc implements Transport, Endpoint {
  private readonly handlers = new Map<number, Handler<never, unknown>>();
  private readonly calls: OpenCalls<Caller>;
  /** For each call to or from this process, what breaks its connection. */
  private readonly connections = new Set<() => void>();

  constructor(
    private readonly world: World,
    private readonly address: string,
    private readonly process: Process,
  ) {
    this.calls = new OpenCalls(process);
  }

  handle<Request, Response>(method: Method<Request, Response>, handler: Handler<Request, Response>): void {
    this.handlers.set(method.id, handler);
  }

  send<Request>(address: string, method: Method<Request, unknown>, request: Request): boolean {
    const { network } = this.world;
    const peer = this.peerAt(address);
    if (!peer) return network.isCut(address, this.address);
    const bytes = method.request.encode(request).finish();
    const arrive = () => peer.process.run(() => peer.serve(method, bytes, new Cancellation()).catch(() => {}));
    network.carry(this.address, address, arrive);
    if (this.world.chance(network.duplication)) network.carry(this.address, address, arrive);
    return true;
  }

  call<Request, Response>(address: string, method: Method<Request, Response>, request: Request, options: CallOptions) {
    return new Promise<Response>((resolve, reject) => {
      options.cancellation?.throwIfCancelled();
      const peer = this.peerAt(address);
      if (!peer) {
        this.process.after(1, () => reject(new TransportError('unreachable', `${address} is down`)));
        return;
      }
      const { network } = this.world;
      const cancellation = new Cancellation();
      const abandon = (reason: Error) => peer.process.after(this.world.delay(1), () => cancellation.cancel(reason));
      const id = this.calls.add({ methodName: method.name, address, reject, abandon }, options);
      const conclude = (settle: () => void) => {
        for (const end of [this, peer]) end.connections.delete(lose);
        this.process.defer(() => this.calls.take(id) && settle());
      };
      const lose = () => {
        const lost = new TransportError('lost', `the connection to ${address} was lost`);
        abandon(lost);
        conclude(() => reject(lost));
      };
      for (const end of [this, peer]) end.connections.add(lose);

      const answer = (settle: () => void) => {
        if (peer.process.isAlive) network.carry(address, this.address, () => conclude(settle), lose);
      };
      const bytes = method.request.encode(request).finish();
      const serve = () =>
        peer.serve(method, bytes, cancellation).then(
          (response) => answer(() => resolve(method.response.decode(response))),
          (error) => answer(() => reject(error)),
        );
      network.carry(this.address, address, () => peer.process.run(serve), lose);
    });
  }

  crash(): void {
    for (const lose of this.connections) lose();
  }

  private peerAt(address: string): SimulatedRpc | undefined {
    const machine = this.world.findMachine(address);
    return machine?.up && this.process.isAlive ? machine.rpc : undefined;
  }

  /** A handler's bug fails the whole run, where production would pass it off as an internal error. */
  private async serve<Request, Response>(method: Method<Request, Response>, bytes: Buffer, cancellation: Cancellation) {
    const handler = this.handlers.get(method.id) as Handler<Request, Response> | undefined;
    if (!handler) throw notServed(method.name, this.address);
    try {
      return method.response.encode(await handler(method.request.decode(Buffer.from(bytes)), cancellation)).finish();
    } catch (error) {
      const isExpected = [SqlError, Refusal, TransportError].some((kind) => error instanceof kind);
      if (!isExpected && error !== cancellation.reason) this.world.fail(error);
      throw handlerFailure(error);
    }
  }
}
