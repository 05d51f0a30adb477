import type { IdsRequest, StampResponse } from '../../proto/meta.js';
import { limits } from '../limits.js';
import type { Runtime } from '../runtime/runtime.js';
import { META_PARTITION } from './contract.js';
import { metaMethods } from './methods.js';
import { QUICK, type Router } from './router.js';

export interface Stamp {
  /** Unique, and above every timestamp that anyone had been given when this one was asked for. */
  readonly ts: number;
  readonly catalogTs: number;
  /** No commit lies above this and at or below `ts`. */
  readonly lastCommitTs: number;
}

interface Round {
  count: number;
  commits: boolean;
  readonly ids: IdsRequest[];
  readonly response: Promise<StampResponse>;
}

/**
 * Fetches timestamps and AUTO_INCREMENT values from the meta leader. One request is under way at a time, and carries
 * all that was asked for during the one before. So a process receives its timestamps in rising order.
 */
export class Clock {
  private gathering: Round | undefined;
  private underWay: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly router: Router,
    private readonly runtime: Runtime,
  ) {}

  /** With a `count`, the stamp is the first of that many consecutive ones. */
  stamp(count = 1): Promise<Stamp> {
    const round = this.round();
    const offset = round.count;
    round.count += count;
    return round.response.then(({ first, catalogTs, lastCommitTs }) => ({
      ts: first + offset,
      catalogTs,
      lastCommitTs,
    }));
  }

  /** The only way to a timestamp that a commit may have. */
  commitStamp(): Promise<Stamp> {
    this.round().commits = true;
    return this.stamp();
  }

  ids(request: IdsRequest): Promise<bigint> {
    const round = this.round();
    const position = round.ids.push(request) - 1;
    return round.response.then(({ ids }) => BigInt(ids[position]!));
  }

  private readonly noteTopology = (response: StampResponse): StampResponse => {
    if (response.topology) this.router.adopt(response.topology);
    return response;
  };

  private round(): Round {
    if (this.gathering) return this.gathering;
    const askedAt = this.runtime.now();
    const send = () => {
      this.gathering = undefined;
      const { count, commits, ids } = round;
      const request = { count, commits, ids, topologyVersion: this.router.topology.version };
      const patienceMs = limits.unavailableMs - (this.runtime.now() - askedAt);
      const options = { timeoutMs: QUICK.timeoutMs, repeatable: true, patienceMs };
      return this.router.callLeader(META_PARTITION, metaMethods.stamp, request, options).then(this.noteTopology);
    };
    const round: Round = { count: 0, commits: false, ids: [], response: this.underWay.then(send, send) };
    this.underWay = round.response;
    this.gathering = round;
    return round;
  }
}
