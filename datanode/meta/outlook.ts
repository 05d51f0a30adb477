import { type Member, type Placement, Standing, type Topology } from '../../proto/meta.js';
import { HASH_SPACE, isLive } from '../../shared/cluster/partition-map.js';
import { targetOf } from '../../shared/cluster/placement.js';

/** A partition's part of the hash space, and so of rows and of work. The meta group and a retired one have none. */
export function shareOf(placement: Placement): number {
  return isLive(placement) ? (placement.endHash - placement.firstHash) / HASH_SPACE : 0;
}

export function isSplitting({ heirs, retiredTs }: Placement): boolean {
  return heirs.length > 0 && retiredTs === 0;
}

function add(totals: Map<number, number>, node: number, amount: number): void {
  totals.set(node, (totals.get(node) ?? 0) + amount);
}

/** The cluster as it will be once the orders given so far have been carried out. */
export class Outlook {
  /** The nodes that may be given replicas. */
  readonly fit: readonly number[];
  /** No node is silent without having been given up. One that is may just be restarting. */
  readonly isCalm: boolean;
  private readonly members: ReadonlyMap<number, Member>;
  private readonly held = new Map<number, number>();
  private readonly led = new Map<number, number>();
  private readonly incoming = new Map<number, number>();

  constructor(
    readonly topology: Topology,
    isUp: (member: Member) => boolean,
    readonly bytesOf: (partition: number) => number,
  ) {
    const active = topology.members.filter(({ standing }) => standing === Standing.ACTIVE);
    this.fit = active.filter(isUp).map(({ id }) => id);
    this.isCalm = this.fit.length === active.length;
    this.members = new Map(topology.members.map((member) => [member.id, member]));
    for (const placement of topology.placements) {
      add(this.led, placement.leader, shareOf(placement));
      for (const node of targetOf(placement)) {
        add(this.held, node, shareOf(placement));
        if (!placement.replicas.includes(node)) add(this.incoming, node, 1);
      }
    }
  }

  /** Its replicas are to be replaced. */
  isGoing(node: number): boolean {
    return this.members.get(node)!.standing !== Standing.ACTIVE;
  }

  shareHeldBy(node: number): number {
    return this.held.get(node) ?? 0;
  }

  shareLedBy(node: number): number {
    return this.led.get(node) ?? 0;
  }

  movesTo(node: number): number {
    return this.incoming.get(node) ?? 0;
  }

  /** How many of the others are in the node's zone. */
  crowding(node: number, others: readonly number[]): number {
    const { zone } = this.members.get(node)!;
    return zone === '' ? 0 : others.filter((other) => this.members.get(other)!.zone === zone).length;
  }
}
