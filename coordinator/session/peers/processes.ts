/** The sessions of all coordinators, to list and to kill. */
import { errors } from '../../../shared/errors/index.js';
import { Cancellation } from '../../../shared/runtime/cancellation.js';
import type { Board } from '../../transaction/board.js';
import type { KillScope, Process, ProcessReport } from './process.js';
import { Questions } from './questions.js';

export type KillTarget =
  | { readonly by: 'connection' | 'query'; readonly id: number }
  /** The host `%` stands for any. `except` is the killer's own connection. */
  | { readonly by: 'user'; readonly user: string; readonly host: string; readonly except: number };

export interface KillOrder {
  readonly scope: KillScope;
  readonly target: KillTarget;
  /** Set if the killer may only stop the sessions of this user. */
  readonly owner: string | undefined;
}

interface KillOutcome {
  readonly killed: number;
  readonly denied: number;
}

export class Processes {
  private readonly local = new Map<number, Process>();
  private readonly kills: Questions<KillOrder, KillOutcome>;
  private readonly listings: Questions<{ readonly owner: string | undefined }, ProcessReport[]>;

  constructor(private readonly board: Board) {
    this.kills = new Questions(board, 'kills', ({ body }) => this.killHere(body));
    this.listings = new Questions(board, 'process lists', ({ body }) => this.listHere(body.owner));
    board.onRead(() => {
      this.kills.review();
      this.listings.review();
    });
  }

  add(process: Process): void {
    this.local.set(process.id, process);
  }

  remove(process: Process): void {
    if (this.local.get(process.id) === process) this.local.delete(process.id);
  }

  /** Returns how many sessions it has told to stop. One on this coordinator is reached even without a quorum. */
  async kill(order: KillOrder, cancellation: Cancellation): Promise<number> {
    const { target } = order;
    const isLocal = target.by === 'connection' && this.local.has(target.id);
    const outcomes = isLocal ? [this.killHere(order)] : await this.kills.ask(order, cancellation);
    const killed = outcomes.reduce((sum, outcome) => sum + outcome.killed, 0);
    if (outcomes.some(({ denied }) => denied > 0)) throw errors.notOwnerOfThread('id' in target ? target.id : 0);
    if (killed > 0 || target.by === 'user') return killed;
    throw target.by === 'query' ? errors.unknownQuery(target.id) : errors.unknownThread(target.id);
  }

  /** Those of one user, or of all. Without a quorum, only this coordinator's. */
  async list(owner: string | undefined): Promise<ProcessReport[]> {
    if (!this.board.complete) return this.listHere(owner);
    return (await this.listings.ask({ owner }, new Cancellation())).flat().sort((a, b) => a.id - b.id);
  }

  private listHere(owner: string | undefined): ProcessReport[] {
    const visible = [...this.local.values()].filter(({ login }) => owner === undefined || login.user === owner);
    return visible.map((process) => process.report());
  }

  private killHere({ scope, target, owner }: KillOrder): KillOutcome {
    const matching = [...this.local.values()].filter((process) => matches(process, target));
    const allowed = matching.filter(({ login }) => owner === undefined || login.user === owner);
    for (const process of allowed) process.kill(scope);
    return { killed: allowed.length, denied: matching.length - allowed.length };
  }
}

function matches({ id, queryId, login }: Process, target: KillTarget): boolean {
  if (target.by !== 'user') return target.id === (target.by === 'query' ? queryId : id);
  return id !== target.except && login.user === target.user && (target.host === '%' || target.host === login.host);
}
