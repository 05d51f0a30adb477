import {
  type DataNodeReport,
  type DecommissionResponse,
  type Heartbeat,
  type LeaderReport,
  type Member,
  type NodeState,
  type Placement,
  Standing,
  Topology,
} from '../../proto/meta.js';
import { groupName, HEARTBEAT_MS, refusal } from '../../shared/cluster/contract.js';
import { hostsOf, isPresent, middleOf, newPlacement, sameNodes } from '../../shared/cluster/placement.js';
import { type Balancing, nextOrder } from './balancer.js';
import { isSplitting, Outlook } from './outlook.js';
import type { Registers } from './registers.js';
import { DOWN_AFTER_TICKS, Silences } from './silences.js';

/** An heir with more of its parent's bytes than this has gained nothing by the split. */
const LOPSIDED_SHARE = 0.9;
const MAX_ORDERS_AT_ONCE = 16;

/** A decoded message only inherits the fields that have their default values, so a copy of it would lack them. */
function withAllFields({ clusterId, version, members, placements, lastPartition }: Topology): Topology {
  const blankMember = { zone: '', standing: Standing.ACTIVE };
  return {
    clusterId,
    version,
    members: members.map((member) => ({ ...blankMember, ...member })),
    placements: placements.map((placement) => ({ ...newPlacement(0, 0, 0, []), ...placement })),
    lastPartition,
  };
}

/** The topology, as the meta leader keeps it: the data nodes, and where the partitions are. */
export class Layout {
  topology: Topology;
  private readonly silences = new Silences();
  /** By partition, as its leader last said. */
  private readonly bytes = new Map<number, number>();

  /** `nextTs` is above every timestamp given out so far. */
  constructor(
    private readonly registers: Registers,
    founding: Topology,
    private readonly balancing: Balancing,
    private readonly nextTs: () => number,
  ) {
    const stored = registers.get('topology');
    this.topology = withAllFields(stored ? Topology.decode(stored) : founding);
  }

  newerThan(version: number): Topology | undefined {
    return this.topology.version > version ? this.topology : undefined;
  }

  /** Admits the node if it is new. Returns its id. */
  hear({ identity, address }: Heartbeat, { start, zone, led }: DataNodeReport): number {
    const before = this.topology;
    const known = before.members.find((member) => member.identity === identity);
    const id = known?.id ?? before.members.length + 1;
    const isBack = known?.standing === Standing.DEAD || known?.standing === Standing.REPLACED;
    this.silences.hear(identity);
    if (!known || isBack || (start > known.start && (address !== known.address || zone !== known.zone))) {
      this.setMember({
        id,
        identity,
        address,
        start,
        zone,
        standing: !known || isBack ? Standing.ACTIVE : known.standing,
      });
    }
    for (const report of led) this.noteReport(report);
    if (this.topology !== before) this.giveOrders();
    this.save(before);
    return id;
  }

  /** No snapshot below `horizon` will be read again. */
  tick(horizon: number): void {
    const before = this.topology;
    this.silences.tick();
    const isSpent = ({ retiredTs, heirs }: Placement) =>
      retiredTs > 0 && horizon >= retiredTs && heirs.every((heir) => this.hasBeenLed(heir));
    if (before.placements.some(isSpent))
      this.change({ placements: before.placements.filter((each) => !isSpent(each)) });
    for (const member of before.members) {
      const standing = this.standingOf(member);
      if (standing !== member.standing) this.setMember({ ...member, standing });
    }
    this.giveOrders();
    this.save(before);
  }

  nodes(): NodeState[] {
    return this.topology.members.filter(isPresent).map(({ id, identity, address, zone, standing }) => ({
      id,
      address,
      zone,
      isCoordinator: false,
      up: standing !== Standing.DEAD && this.silences.ticksOf(identity) <= DOWN_AFTER_TICKS,
      leaving: standing === Standing.LEAVING,
    }));
  }

  /** `node` is an id or an address. Refuses as `unsafe` unless each of its groups can replace it. */
  decommission(node: string): DecommissionResponse {
    const before = this.topology;
    const named = before.members.filter(({ id, address }) => String(id) === node || address === node);
    const present = named.filter(isPresent);
    if (present.length > 1)
      throw refusal(
        'unsafe',
        `nodes ${present.map(({ id }) => id).join(' and ')} have both had that address: give an id`,
      );
    const member = present[0] ?? named.at(-1);
    if (!member) throw refusal('unsafe', 'there is no such data node');
    if (member.standing !== Standing.LEAVING && member.standing !== Standing.LEFT) {
      this.checkReplaceable(member);
      this.setMember({ ...member, standing: Standing.LEAVING });
      this.giveOrders();
      this.save(before);
    }
    return { id: member.id, replicas: this.placementsOn(member).length, hasLeft: member.standing === Standing.LEFT };
  }

  private checkReplaceable(member: Member): void {
    if (this.silences.ticks <= 1) throw refusal('notLeader');
    const { fit } = this.outlook();
    const staying = fit.filter((id) => id !== member.id);
    const up = this.topology.members.filter((each) => this.isUp(each)).map(({ id }) => id);
    for (const { partition, replicas } of this.placementsOn(member)) {
      const group = groupName(partition);
      if (2 * replicas.filter((id) => up.includes(id)).length <= replicas.length) {
        throw refusal('unsafe', `${group} has no quorum`);
      }
      if (staying.length < replicas.length) {
        throw refusal(
          'unsafe',
          `${group} needs ${replicas.length} nodes to keep its quorum safe, and only ${staying.length} would be up: add one first`,
        );
      }
    }
  }

  private standingOf(member: Member): Standing {
    const { standing } = member;
    const isEmpty = (each: Member) => this.placementsOn(each).length === 0;
    if (standing === Standing.LEAVING && isEmpty(member)) return Standing.LEFT;
    if (standing === Standing.DEAD && isEmpty(member)) return Standing.REPLACED;
    const silentMs = this.silences.ticksOf(member.identity) * HEARTBEAT_MS;
    const { replaceAfterMs, replaceBySpareMs } = this.balancing;
    if (standing !== Standing.ACTIVE || silentMs <= Math.min(replaceAfterMs, replaceBySpareMs)) return standing;
    const isSpare = (each: Member) => each.standing === Standing.ACTIVE && this.isUp(each) && isEmpty(each);
    return silentMs > replaceAfterMs || this.topology.members.some(isSpare) ? Standing.DEAD : standing;
  }

  private noteReport(report: LeaderReport): void {
    const placement = this.placementOf(report.partition);
    if (!placement) return;
    this.bytes.set(report.partition, report.bytes);
    const { wanted, epoch } = placement;
    if (isSplitting(placement) && report.heirsVoters.length > 0) this.publishHeirs(placement, report);
    else if (wanted.length > 0 && report.epoch === epoch && sameNodes(report.voters, wanted)) {
      this.setPlacement({ ...placement, replicas: wanted, wanted: [], joining: [] });
    }
  }

  private publishHeirs(parent: Placement, { heirsVoters, heirsBytes, bytes }: LeaderReport): void {
    const bounds = [parent.firstHash, middleOf(parent), parent.endHash];
    this.setPlacement({ ...parent, leader: 0, retiredTs: this.nextTs() });
    parent.heirs.forEach((partition, i) => {
      const ownBytes = heirsBytes[i] ?? 0;
      this.setPlacement({
        ...newPlacement(partition, bounds[i]!, bounds[i + 1]!, heirsVoters),
        leader: heirsVoters[0]!,
        ancestors: [...parent.ancestors, parent.partition],
        lopsidedBytes: ownBytes > LOPSIDED_SHARE * bytes ? 2 * ownBytes : 0,
      });
    });
  }

  private giveOrders(): void {
    for (let count = 0; count < MAX_ORDERS_AT_ONCE; count++) {
      const order = nextOrder(this.outlook(), this.balancing);
      if (!order) return;
      this.setPlacement(order);
    }
  }

  private outlook(): Outlook {
    return new Outlook(
      this.topology,
      (member) => this.isUp(member),
      (partition) => this.bytes.get(partition) ?? 0,
    );
  }

  private isUp({ identity }: Member): boolean {
    return this.silences.isUp(identity);
  }

  /** Its replicas can then get by without its parent's. */
  private hasBeenLed(partition: number): boolean {
    return this.bytes.has(partition) || this.placementOf(partition)?.retiredTs !== 0;
  }

  private placementOf(partition: number): Placement | undefined {
    return this.topology.placements.find((placement) => placement.partition === partition);
  }

  private placementsOn({ id }: Member): Placement[] {
    return this.topology.placements.filter((placement) => hostsOf(placement).includes(id));
  }

  private setMember(member: Member): void {
    this.change({ members: this.topology.members.toSpliced(member.id - 1, 1, member) });
  }

  private setPlacement(placement: Placement): void {
    const { placements, lastPartition } = this.topology;
    const others = placements.filter(({ partition }) => partition !== placement.partition);
    this.change({
      placements: [...others, placement].sort((a, b) => a.partition - b.partition),
      lastPartition: Math.max(lastPartition, ...placement.heirs),
    });
  }

  private change(changes: Partial<Topology>): void {
    this.topology = { ...this.topology, ...changes };
  }

  /** All the changes since `before` make one version. */
  private save(before: Topology): void {
    if (this.topology === before) return;
    this.change({ version: before.version + 1 });
    this.registers.set('topology', Topology.encode(this.topology).finish());
  }
}
