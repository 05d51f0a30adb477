import type { Placement } from '../../proto/meta.js';
import { META_PARTITION } from './contract.js';

export const HASH_SPACE = 2 ** 32;

/** Whether it is a data partition that has not been split. */
export function isLive({ partition, retiredTs }: Placement): boolean {
  return partition !== META_PARTITION && retiredTs === 0;
}

/** Which partition holds which hashes. It never changes: each split makes a new map. */
export class PartitionMap {
  /** The live data partitions, in the order of their hash ranges. */
  readonly partitions: readonly number[];
  private readonly firstHashes: readonly number[];
  private readonly heirs = new Map<number, number[]>();

  constructor(placements: readonly Placement[]) {
    const live = placements.filter(isLive).sort((a, b) => a.firstHash - b.firstHash);
    this.partitions = live.map(({ partition }) => partition);
    this.firstHashes = live.map(({ firstHash }) => firstHash);
    for (const { partition, ancestors } of live) {
      for (const ancestor of ancestors) this.heirs.set(ancestor, [...(this.heirs.get(ancestor) ?? []), partition]);
    }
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

  hasSplit(partition: number): boolean {
    return this.heirs.has(partition);
  }

  /** The live partitions that hold what it held, in order: itself, unless it has split. */
  heirsOf(partition: number): readonly number[] {
    return this.heirs.get(partition) ?? [partition];
  }
}
