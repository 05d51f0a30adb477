import type { Topology } from '../../proto/meta.js';
import { errors } from '../errors/index.js';
import { limits } from '../limits.js';
import { type Method, type Transport, TransportError } from '../rpc/transport.js';
import type { Cancellation } from '../runtime/cancellation.js';
import { type Runtime, sleep } from '../runtime/runtime.js';
import { AddressBook } from './address-book.js';
import { groupName, isRefusal, refusal } from './contract.js';
import { isLive, PartitionMap } from './partition-map.js';
import { hostsOf, isPresent } from './placement.js';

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
  /** Those that serve reads. */
  replicas: readonly number[];
  /** Those that may lead. */
  hosts: readonly number[];
  leader: number;
}

/** Knows where partitions are, and follows their leaders as they move. */
export class Router {
  topology!: Topology;
  /** The same object until a partition splits. */
  map!: PartitionMap;
  readonly addresses = new AddressBook();
  private routes = new Map<number, Route>();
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

  /** Ignores one that is not newer. */
  adopt(topology: Topology): void {
    if (topology.version <= (this.topology?.version ?? 0)) return;
    this.topology = topology;
    this.addresses.adopt(topology.members.filter(isPresent));
    const former = this.routes;
    this.routes = new Map();
    for (const placement of topology.placements) {
      const { partition, replicas } = placement;
      const hosts = hostsOf(placement);
      const route = Object.assign(former.get(partition) ?? { leader: replicas[0]! }, { replicas, hosts });
      if (!hosts.includes(route.leader)) route.leader = placement.leader || replicas[0]!;
      this.routes.set(partition, route);
    }
    if (topology.placements.filter(isLive).length !== this.map?.partitions.length) {
      this.map = new PartitionMap(topology.placements);
    }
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
    const route = this.routes.get(partition);
    if (!route) return Promise.reject(refusal('split'));
    const node = route.leader;
    return this.transport
      .call(this.addresses.addressOf(node)!, method, request, options)
      .catch(async (error: unknown) => {
        this.reroute(route, node, error, options);
        if (this.closed || this.runtime.now() > deadline) {
          throw errors.unavailable(`${groupName(partition)} has no quorum, or its leader cannot be reached`);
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
    const route = this.routes.get(partition);
    if (!route || route.replicas.length === 1) return this.callLeader(partition, method, request, options);
    const node = this.leastLoaded(route);
    const count = (change: number) => this.readsUnderWay.set(node, this.load(node) + change);
    count(1);
    return this.transport.call(this.addresses.addressOf(node)!, method, request, options).then(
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
      const { hosts } = route;
      const hinted = declined ? Number(error.hint) : failed;
      const useful = hinted !== failed && hosts.includes(hinted);
      route.leader = useful ? hinted : hosts[(hosts.indexOf(failed) + 1) % hosts.length]!;
    }
    const neverRan = declined || (error instanceof TransportError && error.kind === 'unreachable');
    if (!neverRan && !options.repeatable) throw error;
  }
}
