import type { Row } from '../../../shared/values/types.js';
import type { Run } from '../operator.js';

/** The rows of one partition, in order, with a current row that only moves forward. */
export class Partition {
  readonly rows: Row[] = [];
  /** The current row's group of peers, counted from 0. */
  group = 0;
  private readonly groupStarts: number[] = [];
  private heldBytes = 0;

  constructor(readonly run: Run) {}

  get size(): number {
    return this.rows.length;
  }

  get firstPeer(): number {
    return this.groupStarts[this.group]!;
  }

  /** The position after the last peer. */
  get peersEnd(): number {
    return this.groupStarts[this.group + 1] ?? this.size;
  }

  add(row: Row, bytes: number, startsGroup: boolean): void {
    if (startsGroup) this.groupStarts.push(this.size);
    this.rows.push(row);
    this.hold(bytes);
  }

  moveTo(position: number): void {
    if (position === this.peersEnd) this.group++;
  }

  /** Counts memory against the statement's budget, until `release`. */
  hold(bytes: number): void {
    this.heldBytes += bytes;
    this.run.hold(bytes);
  }

  release(): void {
    this.hold(-this.heldBytes);
  }
}
