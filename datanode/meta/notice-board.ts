import type { BoardState, BoardWatch, Notice, Posting } from '../../proto/board.js';
import type { Empty } from '../../proto/partition.js';
import { deferred } from '../../shared/runtime/deferred.js';
import type { Leadership } from '../transaction/leadership.js';
import type { CoordinatorRoll } from './coordinators.js';

/** In heartbeat periods. A coordinator that is silent for longer loses its notices. */
const SILENT_TICKS = 5;

/** Holds the coordinators' notices in one order. It logs nothing: a new leader is told everything again. */
export class NoticeBoard {
  private notices: readonly Notice[] = [];
  private readonly authors = new Map<string, { readonly serial: number; readonly tick: number }>();
  /** The coordinators that may have settled notices under an earlier leader, and have not posted yet. */
  private readonly awaited: Set<string>;
  private ticks = 0;
  private version = 1;
  private watchers = deferred();

  constructor(
    private readonly leadership: Leadership,
    private readonly coordinators: CoordinatorRoll,
  ) {
    this.awaited = new Set(coordinators.identities());
  }

  async post(posting: Posting): Promise<BoardState> {
    if (posting.leaving) this.remove(posting.author);
    else if (posting.serial > (this.authors.get(posting.author)?.serial ?? 0)) this.replace(posting);
    await this.leadership.confirm();
    const { version, notices } = this;
    const present = [...this.authors.keys()];
    return {
      version,
      notices,
      present,
      complete: this.awaited.size === 0,
      members: this.coordinators.identities(),
    };
  }

  async watch({ version }: BoardWatch): Promise<Empty> {
    if (version === this.version) await this.watchers.promise;
    return {};
  }

  tick(): void {
    this.ticks++;
    for (const author of [...this.authors.keys(), ...this.awaited]) {
      if (this.ticks - (this.authors.get(author)?.tick ?? 0) > SILENT_TICKS) this.remove(author);
    }
    this.wakeWatchers();
  }

  wakeWatchers(): void {
    this.watchers.resolve();
    this.watchers = deferred();
  }

  private replace({ author, serial, notices }: Posting): void {
    const isNewcomer = !this.authors.has(author);
    this.authors.set(author, { serial, tick: this.ticks });
    const fresh = new Map(notices.map((notice) => [notice.key, notice]));
    const kept = this.notices.filter((notice) => notice.author !== author || fresh.delete(notice.key));
    const added = [...fresh.values()];
    // Once the board has gone on without a coordinator, the places that it had may have been given to others.
    const restored = this.awaited.delete(author) ? added.filter(({ settled }) => settled) : [];
    const appended = added.filter(({ settled }) => !settled);
    if (isNewcomer || appended.length > 0 || kept.length < this.notices.length) {
      this.publish([...restored, ...kept, ...appended]);
    }
  }

  private remove(author: string): void {
    this.authors.delete(author);
    this.awaited.delete(author);
    this.publish(this.notices.filter((notice) => notice.author !== author));
  }

  private publish(notices: readonly Notice[]): void {
    this.notices = notices;
    this.version++;
    this.wakeWatchers();
  }
}
