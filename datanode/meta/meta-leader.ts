/**
 * The meta group is partition 0. Its versioned keys hold the catalog, which DDL changes by ordinary transactions. Its
 * leader also does the few things that need one place in the whole cluster.
 */

import { HEARTBEAT_MS } from '../../shared/cluster/contract.js';
import { metaMethods } from '../../shared/cluster/methods.js';
import type { Endpoint } from '../../shared/rpc/transport.js';
import { every, type Runtime, within } from '../../shared/runtime/runtime.js';
import type { Leadership, Surroundings } from '../transaction/leadership.js';
import { Deadlocks } from './deadlocks.js';
import { Members } from './members.js';
import { NoticeBoard } from './notice-board.js';
import { Stamps } from './stamps.js';

const RESIGN_WAIT_MS = 500;

export class MetaLeader {
  readonly stamps: Stamps;
  readonly members: Members;
  readonly deadlocks: Deadlocks;
  readonly board: NoticeBoard;
  readonly stop: () => void;
  private readonly runtime: Runtime;

  constructor(leadership: Leadership, { runtime, router }: Surroundings) {
    this.runtime = runtime;
    this.stamps = new Stamps(leadership);
    this.members = new Members(leadership, router.topology);
    this.deadlocks = new Deadlocks(runtime);
    this.board = new NoticeBoard(leadership, this.members);
    const stopTicking = every(runtime, HEARTBEAT_MS, () => {
      this.members.tick();
      this.board.tick();
      void this.stamps.trimCounters(false);
    });
    this.stop = () => {
      stopTicking();
      this.board.wakeWatchers();
    };
  }

  /** Before a clean stop: leaves no gap in AUTO_INCREMENT values, if a quorum is still there to record that. */
  resign(): Promise<void> {
    return within(this.runtime, RESIGN_WAIT_MS, this.stamps.trimCounters(true));
  }
}

/** `leader` refuses if this node does not lead the meta group. */
export function serveMeta(endpoint: Endpoint, leader: () => MetaLeader): void {
  endpoint.handle(metaMethods.stamp, (request) => leader().stamps.give(request));
  endpoint.handle(metaMethods.heartbeat, (beat) => leader().members.heartbeat(beat));
  endpoint.handle(metaMethods.nodes, () => ({ nodes: leader().members.nodes() }));
  endpoint.handle(metaMethods.postNotices, (posting) => leader().board.post(posting));
  endpoint.handle(metaMethods.watchBoard, (watch) => leader().board.watch(watch));
  endpoint.handle(metaMethods.waits, (request) => ({ victims: leader().deadlocks.report(request) }));
}
