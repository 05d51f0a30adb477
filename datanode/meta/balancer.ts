/**
 * Decides where partitions should be. Each rule looks at the cluster and gives at most one order, as a changed
 * placement; the partition's leader then carries it out (datanode/placement/steward.ts). Rules that only improve things
 * wait while a node is silent, and order nothing that does not leave the cluster strictly better, so it comes to rest.
 */
import type { Placement } from '../../proto/meta.js';
import { REPLICAS } from '../../shared/cluster/contract.js';
import { isLive } from '../../shared/cluster/partition-map.js';
import { targetOf } from '../../shared/cluster/placement.js';
import { isSplitting, type Outlook, shareOf } from './outlook.js';

const MiB = 1024 * 1024;
/** Snapshots that one node receives at a time. */
const MAX_INCOMING = 2;
/** Shares that differ only by rounding count as equal. */
const MARGIN = 1.01;

export const defaultBalancing = {
  /** A partition splits when its keys and values pass this size. */
  splitBytes: 4096 * MiB,
  /** A node's replicas are replaced once it has been silent for this long. */
  replaceAfterMs: 60_000,
  /** The same, while a node that holds nothing is waiting: most likely it is the same machine with a new disk. */
  replaceBySpareMs: 10_000,
};

export type Balancing = Readonly<typeof defaultBalancing>;

type Rule = (outlook: Outlook, balancing: Balancing) => Placement | undefined;

function least<Item>(items: readonly Item[], cost: (item: Item) => number): Item | undefined {
  const costs = items.map(cost);
  return items[costs.indexOf(Math.min(...costs))];
}

function first<Item, Result>(items: readonly Item[], attempt: (item: Item) => Result | undefined): Result | undefined {
  for (const item of items) {
    const result = attempt(item);
    if (result !== undefined) return result;
  }
  return undefined;
}

function isAtRest(placement: Placement): boolean {
  return placement.wanted.length === 0 && !isSplitting(placement);
}

/** The best node to hold a replica beside `others`: first by zone, and then by what it holds. */
function bestHost(outlook: Outlook, placement: Placement, others: readonly number[]): number | undefined {
  const candidates = outlook.fit.filter((node) => !targetOf(placement).includes(node));
  return least(candidates, (node) => 2 * outlook.crowding(node, others) + outlook.shareHeldBy(node));
}

/** Undefined if the node has to finish other moves first. */
function moveTo(
  outlook: Outlook,
  placement: Placement,
  others: readonly number[],
  node: number,
): Placement | undefined {
  if (outlook.movesTo(node) >= MAX_INCOMING) return undefined;
  const isHost = placement.replicas.includes(node) || placement.joining.includes(node);
  const joining = isHost ? placement.joining : [...placement.joining, node];
  return { ...placement, wanted: [...others, node], joining, epoch: placement.epoch + 1 };
}

/** Replaces a replica on a node that is going, or adds one to a group that has too few. */
const repair: Rule = (outlook) =>
  first(outlook.topology.placements, (placement) => {
    const target = targetOf(placement);
    const going = target.find((node) => outlook.isGoing(node));
    if (going === undefined && target.length >= REPLICAS) return undefined;
    const others = target.filter((node) => node !== going);
    const node = bestHost(outlook, placement, others);
    return node === undefined ? undefined : moveTo(outlook, placement, others, node);
  });

/** Splits a partition that is large, or holds more than one node's part of the hash space. One at a time on each node. */
const split: Rule = ({ topology: { placements, lastPartition }, fit, isCalm, bytesOf }, { splitBytes }) => {
  const busy = new Set(placements.filter(isSplitting).flatMap(({ replicas }) => replicas));
  const due = placements.find((placement) => {
    const { partition, lopsidedBytes, firstHash, endHash, replicas } = placement;
    const isLarge = bytesOf(partition) > Math.max(splitBytes, lopsidedBytes) && endHash - firstHash > 1;
    const isDue = isLarge || shareOf(placement) * fit.length > MARGIN;
    return isLive(placement) && isAtRest(placement) && isDue && !replicas.some((node) => busy.has(node));
  });
  return due && isCalm ? { ...due, heirs: [lastPartition + 1, lastPartition + 2] } : undefined;
};

/** Moves the replica whose move gains most: out of a zone that has another, or else from a full node to an empty one. */
const spread: Rule = (outlook) => {
  const { placements } = outlook.topology;
  if (!outlook.isCalm || placements.some(isSplitting)) return undefined;
  const moves = placements
    .filter((placement) => placement.retiredTs === 0 && isAtRest(placement))
    .flatMap((placement) =>
      placement.replicas.flatMap((from) => {
        const others = placement.replicas.filter((node) => node !== from);
        const to = bestHost(outlook, placement, others);
        if (to === undefined) return [];
        const zoneGain = outlook.crowding(from, others) - outlook.crowding(to, others);
        const gap = outlook.shareHeldBy(from) - outlook.shareHeldBy(to);
        const evensOut = isLive(placement) && gap > shareOf(placement) * MARGIN;
        return zoneGain > 0 || (zoneGain === 0 && evensOut) ? { placement, others, to, gain: 2 * zoneGain + gap } : [];
      }),
    );
  const best = least(moves, ({ gain }) => -gain);
  return best && moveTo(outlook, best.placement, best.others, best.to);
};

/** Gives a partition's lead to the replica that leads least, if its leader is leaving it, or if that evens things out. */
const chooseLeader: Rule = (outlook) =>
  first(outlook.topology.placements.filter(isLive), (placement) => {
    const candidates = targetOf(placement).filter((node) => outlook.fit.includes(node));
    const leader = least(candidates, (node) => outlook.shareLedBy(node));
    if (leader === undefined) return undefined;
    const evensOut = outlook.shareLedBy(placement.leader) - outlook.shareLedBy(leader) > shareOf(placement) * MARGIN;
    return evensOut || !targetOf(placement).includes(placement.leader) ? { ...placement, leader } : undefined;
  });

const RULES = [repair, split, spread, chooseLeader];

export function nextOrder(outlook: Outlook, balancing: Balancing): Placement | undefined {
  return first(RULES, (rule) => rule(outlook, balancing));
}
