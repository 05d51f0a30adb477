import { type Member, type Placement, Standing } from '../../proto/meta.js';

export function newPlacement(
  partition: number,
  firstHash: number,
  endHash: number,
  replicas: readonly number[],
): Placement {
  const orders = { leader: 0, wanted: [], joining: [], epoch: 0, heirs: [] };
  return { partition, firstHash, endHash, replicas, ...orders, ancestors: [], retiredTs: 0, lopsidedBytes: 0 };
}

/** The nodes that must have a replica. */
export function hostsOf({ replicas, joining }: Placement): number[] {
  return [...replicas, ...joining];
}

/** The voters that it has, or will have once its move is finished. */
export function targetOf({ replicas, wanted }: Placement): readonly number[] {
  return wanted.length > 0 ? wanted : replicas;
}

/** The first hash of its second heir. */
export function middleOf({ firstHash, endHash }: Placement): number {
  return Math.floor((firstHash + endHash) / 2);
}

/** Whether it may hold replicas. The others stay listed only so that their ids are never reused. */
export function isPresent({ standing }: Member): boolean {
  return standing !== Standing.LEFT && standing !== Standing.REPLACED;
}

export function sameNodes(a: readonly number[], b: readonly number[]): boolean {
  return a.length === b.length && a.every((id) => b.includes(id));
}
