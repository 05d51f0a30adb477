import type { TransactionHeader } from '../../proto/partition.js';
import { isRefusal } from '../../shared/cluster/contract.js';
import { errors } from '../../shared/errors/index.js';
import { TransportError } from '../../shared/rpc/transport.js';

/** A partition's leader no longer has what a transaction did there, or we cannot tell whether it has. */
export class ParticipantLost extends Error {
  constructor(readonly participant: Participant) {
    super(`partition ${participant.partition} lost its leader`);
  }
}

/** Whether the partition split, or changed its leader in an orderly way, and so did not finish a call. */
export function hasMoved(error: unknown): boolean {
  return isRefusal(error, 'split') || isRefusal(error, 'interrupted');
}

export function isUnanswered(error: unknown): boolean {
  return error instanceof TransportError || isRefusal(error, 'uncertain');
}

/** What a transaction has on one partition. */
export class Participant {
  hasWrites = false;
  /** The latest statement that made a call. */
  lastStatement = 0;
  private opening: Promise<unknown> | undefined;
  private callsUnderWay = 0;
  private onIdle: (() => void) | undefined;
  private isOpened = false;
  private isLost = false;
  private isSealed = false;

  constructor(
    readonly partition: number,
    private readonly transaction: number,
    private readonly attempt: number,
    readonly firstStatement: number,
    /** What it had before the split that made this partition. Calls there may still be under way. */
    private readonly parent?: Participant,
  ) {}

  /** A call has succeeded, so the leader has the transaction. */
  get opened(): boolean {
    return this.isOpened || (this.parent?.opened ?? false);
  }

  get lost(): boolean {
    return this.isLost || (this.parent?.lost ?? false);
  }

  private get sealed(): boolean {
    return this.isSealed || (this.parent?.sealed ?? false);
  }

  /** A split gives the transaction to both heirs. */
  heir(partition: number): Participant {
    const heir = new Participant(partition, this.transaction, this.attempt, this.firstStatement, this);
    heir.hasWrites = this.hasWrites;
    heir.lastStatement = this.lastStatement;
    const stopWaiting = () => {
      heir.opening = undefined;
    };
    if (!this.opened) heir.opening = this.opening?.then(stopWaiting, stopWaiting);
    return heir;
  }

  markLost(): void {
    this.isLost = true;
  }

  /** Makes the last call that the transaction needs here, unless that has succeeded already. */
  async seal(send: () => Promise<unknown>): Promise<void> {
    if (this.sealed) return;
    await this.call(send);
    this.isSealed = true;
  }

  header(statement = 0, conflictTs = 0, waitMs = 0, weight = 0): TransactionHeader {
    const { transaction: id, attempt, opened } = this;
    return { id, attempt, opened, statement, conflictTs, waitMs, weight };
  }

  /**
   * Makes one call. Others wait for the first: two that both opened the transaction might do so on two leaders, and the
   * loss of one would go unnoticed.
   */
  call<Response>(send: () => Promise<Response>): Promise<Response> {
    if (this.lost) return Promise.reject(new ParticipantLost(this));
    if (this.opening && !this.opened) return this.opening.then(() => this.call(send));
    const sending = send();
    this.callsUnderWay++;
    const sent = sending.then(
      (response) => {
        this.noteAnswer();
        this.isOpened = true;
        return response;
      },
      (error: unknown) => {
        this.noteAnswer();
        if (!isUnanswered(error) && !isRefusal(error, 'transactionLost')) throw error;
        this.isLost = true;
        throw new ParticipantLost(this);
      },
    );
    this.opening ??= sent;
    return sent;
  }

  /** Resolves when no call is under way. One caller may wait at a time. */
  async idle(): Promise<void> {
    await this.parent?.idle();
    if (this.callsUnderWay === 0) return;
    await new Promise<void>((resolve) => {
      this.onIdle = resolve;
    });
  }

  private noteAnswer(): void {
    if (--this.callsUnderWay === 0) this.onIdle?.();
  }
}

/** What a client is told when its transaction is gone through no fault of its own. */
export function asClientError(error: unknown): unknown {
  if (error instanceof ParticipantLost) return errors.transactionLost(error.message);
  if (hasMoved(error)) return errors.transactionLost('a partition moved under a statement that cannot be run again');
  if (isRefusal(error, 'snapshotTooOld')) return errors.transactionLost('its snapshot has been collected');
  return error;
}
