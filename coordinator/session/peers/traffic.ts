import { BUCKET_SECONDS } from '../../../shared/metrics/instruments.js';
import { Cancellation } from '../../../shared/runtime/cancellation.js';
import { meters } from '../../meters.js';
import type { Cluster } from '../../transaction/api.js';
import { Questions } from './questions.js';

/** The statements of one coordinator, since its start, that took up to so long and longer than the bucket before. */
export interface TrafficBucket {
  readonly nodeId: number;
  /** Infinite for the last. */
  readonly upToSeconds: number;
  readonly statements: number;
}

interface Totals {
  readonly nodeId: number;
  readonly counts: readonly number[];
}

/** How many statements each coordinator has run, by how long they took. */
export class Traffic {
  private readonly questions: Questions<null, Totals>;

  constructor(private readonly cluster: Cluster) {
    this.questions = new Questions(cluster.board, 'traffic', () => this.own());
    cluster.board.onRead(() => this.questions.review());
  }

  /** Without a quorum, only this coordinator's. */
  async list(): Promise<TrafficBucket[]> {
    const all = this.cluster.board.complete ? await this.questions.ask(null, new Cancellation()) : [this.own()];
    return all.flatMap(({ nodeId, counts }) =>
      counts.map((statements, index) => ({ nodeId, upToSeconds: BUCKET_SECONDS[index]!, statements })),
    );
  }

  private own(): Totals {
    return { nodeId: this.cluster.nodeId, counts: meters.statements.totals() };
  }
}
