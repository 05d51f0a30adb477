import type { Description, Topology } from '../../proto/meta.js';
import { errors } from '../errors/index.js';
import { limits } from '../limits.js';
import { type Method, type Transport, TransportError } from '../rpc/transport.js';
import type { Cancellation } from '../runtime/cancellation.js';
import { type Runtime, sleep } from '../runtime/runtime.js';
import { isRefusal, META_PARTITION } from './contract.js';

const MAX_PAUSE_MS = 100;
/** A read goes to a follower when the leader has this many more of our reads under way. */
const BUSY_MARGIN = 4;

export interface RouteOptions {
  /** For one attempt. */
  readonly timeoutMs: number;
  /** Whether it may be sent again when no answer came. If not, the `TransportError` is thrown. */
  readonly repeatable: boolean;
  /** How long to look for a leader; `limits.unavailableMs` by default. */
  readonly patienceMs?: number;
  readonly cancellation?: Cancellation | undefined;
}

/** A large transaction takes a while to apply. A peer that is dead or silent is noticed by the transport long before. */
export const LONG_CALL_MS = 600_000;
/** For calls that are harmless to repeat, and may have to wait for a commit. */
export const PATIENT: RouteOptions = { timeoutMs: LONG_CALL_MS, repeatable: true };
/** For small calls that are harmless to repeat. */
export const QUICK: RouteOptions = { timeoutMs: 1500, repeatable: true };
/** For calls that are made again soon anyway. */
export const PERIODIC: RouteOptions = { ...QUICK, patienceMs: 300 };

interface Route {
  readonly replicas: readonly number[];
  leader: number;
}

/** Knows where partitions are, and follows their leaders as they move. */
export class Router {
  topology!: Topology;
  /** The data partitions, in the order of their hash ranges. */
  partitions: readonly number[] = [];
  private firstHashes: readonly number[] = [];
  private readonly routes = new Map<number, Route>();
  private readonly addresses = new Map<number, string>();
  private readonly readsUnderWay = new Map<number, number>();
  /** Until when each node that failed a call is passed over for reads. */
  private readonly suspectUntil = new Map<number, number>();
  private closed = false;

  constructor(
    private readonly transport: Transport,
    private readonly runtime: Runtime,
    topology: Topology,
  ) {
    this.adopt(topology);
  }

  adopt(topology: Topology): void {
    this.topology = topology;
    for (const { id, address } of topology.members) this.addresses.set(id, address);
    for (const { partition, replicas } of topology.placements) {
      this.routes.set(partition, { replicas, leader: this.routes.get(partition)?.leader ?? replicas[0]! });
    }
    const data = topology.placements.filter(({ partition }) => partition !== META_PARTITION);
    this.partitions = data.map(({ partition }) => partition);
    this.firstHashes = data.map(({ firstHash }) => firstHash);
  }

  /** Takes a member's own word for its address, which may have changed while the meta group was down. */
  learn({ identity, address }: Description): void {
    const member = this.topology.members.find((candidate) => candidate.identity === identity);
    if (member) this.addresses.set(member.id, address);
  }

  addressOf(nodeId: number): string | undefined {
    return this.addresses.get(nodeId);
  }

  partitionOf(hash: number): number {
    let low = 0;
    let high = this.firstHashes.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.firstHashes[middle]! <= hash) low = middle;
      else high = middle - 1;
    }
    return this.partitions[low]!;
  }

  /** Calls the partition's leader. Fails with `errors.unavailable` if none takes the call in time. */
  callLeader<Request, Response>(
    partition: number,
    method: Method<Request, Response>,
    request: Request,
    options: RouteOptions,
    deadline = this.runtime.now() + (options.patienceMs ?? limits.unavailableMs),
    failures = 0,
  ): Promise<Response> {
    const route = this.routes.get(partition)!;
    const node = route.leader;
    return this.transport.call(this.addresses.get(node)!, method, request, options).catch(async (error: unknown) => {
      this.reroute(route, node, error, options);
      if (this.closed || this.runtime.now() > deadline) {
        const group = partition === META_PARTITION ? 'the meta group' : `partition ${partition}`;
        throw errors.unavailable(`${group} has no quorum, or its leader cannot be reached`);
      }
      if (failures > 0) await sleep(this.runtime, Math.min(2 ** failures, MAX_PAUSE_MS));
      options.cancellation?.throwIfCancelled();
      return this.callLeader(partition, method, request, options, deadline, failures + 1);
    });
  }

  /** Makes a repeatable call that any replica can serve: on the leader, which needs one hop less, unless it is busy. */
  callReplica<Request, Response>(
    partition: number,
    method: Method<Request, Response>,
    request: Request,
    options: RouteOptions,
  ): Promise<Response> {
    const route = this.routes.get(partition)!;
    if (route.replicas.length === 1) return this.callLeader(partition, method, request, options);
    const node = this.leastLoaded(route);
    const count = (change: number) => this.readsUnderWay.set(node, this.load(node) + change);
    count(1);
    return this.transport.call(this.addresses.get(node)!, method, request, options).then(
      (response) => {
        count(-1);
        return response;
      },
      (error: unknown) => {
        count(-1);
        this.reroute(route, node, error, options);
        this.suspectUntil.set(node, this.runtime.now() + limits.unavailableMs);
        return this.callLeader(partition, method, request, options);
      },
    );
  }

  /** Calls under way stop looking for leaders. */
  close(): void {
    this.closed = true;
  }

  private load(node: number): number {
    return this.readsUnderWay.get(node) ?? 0;
  }

  private leastLoaded({ replicas, leader }: Route): number {
    let best = leader;
    let bestLoad = this.load(leader) - BUSY_MARGIN;
    if (bestLoad <= 0) return best;
    for (const node of replicas) {
      if (this.load(node) >= bestLoad || (this.suspectUntil.get(node) ?? 0) > this.runtime.now()) continue;
      best = node;
      bestLoad = this.load(node);
    }
    return best;
  }

  /** Picks whom to ask next, or throws the error if asking again is of no use or not safe. */
  private reroute(route: Route, failed: number, error: unknown, options: RouteOptions): void {
    const declined = isRefusal(error, 'notLeader');
    const unanswered = error instanceof TransportError || isRefusal(error, 'uncertain');
    if (!declined && !unanswered) throw error;
    if (route.leader === failed) {
      const { replicas } = route;
      const hinted = declined ? Number(error.hint) : failed;
      const useful = hinted !== failed && replicas.includes(hinted);
      route.leader = useful ? hinted : replicas[(replicas.indexOf(failed) + 1) % replicas.length]!;
    }
    const neverRan = declined || (error instanceof TransportError && error.kind === 'unreachable');
    if (!neverRan && !options.repeatable) throw error;
  }
}
