import {
  Coordinators,
  type Heartbeat,
  type HeartbeatResponse,
  type Member,
  type NodeState,
  Topology,
} from '../../proto/meta.js';
import { refusal } from '../../shared/cluster/contract.js';
import { errors } from '../../shared/errors/index.js';
import type { Leadership } from '../transaction/leadership.js';

/** In heartbeat periods. A coordinator that is forgotten no longer holds old versions back. */
const DOWN_AFTER_TICKS = 3;
const FORGET_AFTER_TICKS = 30;
const MAX_COORDINATOR_ID = 1023;

/** Who belongs to the cluster, who is alive, and how far back their snapshots reach. */
export class Members {
  private topology: Topology;
  private coordinators: Coordinators;
  /** By identity. A member that this leader has not heard from counts as heard at tick 0, and holds everything back. */
  private readonly heard = new Map<string, { readonly tick: number; readonly oldestTs: number }>();
  private ticks = 0;
  /** The latest change, which must be in the log before anyone is told of it. */
  private saving: Promise<unknown> | undefined;

  constructor(
    private readonly leadership: Leadership,
    foundingTopology: Topology,
  ) {
    const { registers } = leadership.ledger.store;
    const topology = registers.get('topology');
    this.topology = topology ? Topology.decode(topology) : foundingTopology;
    this.coordinators = Coordinators.decode(registers.get('coordinators') ?? Buffer.alloc(0));
  }

  async heartbeat(beat: Heartbeat): Promise<HeartbeatResponse> {
    if (beat.clusterId !== this.topology.clusterId) throw refusal('otherCluster');
    this.heard.set(beat.identity, { tick: this.ticks, oldestTs: beat.oldestTs });
    if (beat.leaving) this.forget(({ identity }) => identity === beat.identity);
    const id = beat.leaving ? beat.id : beat.isCoordinator ? this.admitCoordinator(beat) : this.admitDataNode(beat);
    const topology = this.topology.version > beat.topologyVersion ? this.topology : null;
    const horizon = this.horizon();
    await Promise.all([this.saving, this.leadership.confirm()]);
    return { id, horizon, topology };
  }

  nodes(): NodeState[] {
    const describe = (isCoordinator: boolean) => (member: Member) => ({
      id: member.id,
      address: member.address,
      isCoordinator,
      up: this.silentTicks(member) <= DOWN_AFTER_TICKS && (!isCoordinator || this.heard.has(member.identity)),
    });
    return [...this.topology.members.map(describe(false)), ...this.coordinators.members.map(describe(true))];
  }

  coordinatorIdentities(): string[] {
    return this.coordinators.members.map(({ identity }) => identity);
  }

  tick(): void {
    this.ticks++;
    this.forget((member) => this.silentTicks(member) > FORGET_AFTER_TICKS);
  }

  private silentTicks({ identity }: Member): number {
    return this.ticks - (this.heard.get(identity)?.tick ?? 0);
  }

  private horizon(): number {
    const oldest = this.coordinators.members.map(({ identity }) => this.heard.get(identity)?.oldestTs ?? 0);
    return oldest.length > 0 ? Math.min(...oldest) : 0;
  }

  private admitDataNode({ identity, address }: Heartbeat): number {
    const { clusterId, version, members, placements } = this.topology;
    const known = members.find((member) => member.identity === identity);
    if (known?.address === address) return known.id;
    const id = known?.id ?? Math.max(...members.map((member) => member.id)) + 1;
    const changed = [...members.filter((member) => member !== known), { id, identity, address }];
    this.topology = { clusterId, version: version + 1, members: changed.sort((a, b) => a.id - b.id), placements };
    this.save('topology', Topology.encode(this.topology).finish());
    return id;
  }

  private admitCoordinator({ identity, address, id: formerId }: Heartbeat): number {
    const { members, lastId } = this.coordinators;
    const known = members.find((member) => member.identity === identity);
    if (known) return known.id;
    if (members.length >= MAX_COORDINATOR_ID) throw errors.unavailable('there are too many coordinators');
    const following = (id: number) => (id % MAX_COORDINATOR_ID) + 1;
    let id = formerId || following(lastId);
    while (members.some((member) => member.id === id)) id = following(id);
    this.setCoordinators({ members: [...members, { id, identity, address }], lastId: id });
    return id;
  }

  private forget(isGone: (coordinator: Member) => boolean): void {
    const { members, lastId } = this.coordinators;
    const gone = members.filter(isGone);
    for (const { identity } of gone) this.heard.delete(identity);
    if (gone.length > 0) this.setCoordinators({ members: members.filter((member) => !gone.includes(member)), lastId });
  }

  private setCoordinators(coordinators: Coordinators): void {
    this.coordinators = coordinators;
    this.save('coordinators', Coordinators.encode(coordinators).finish());
  }

  private save(key: string, value: Buffer): void {
    this.saving = this.leadership.propose({ register: { key, value } });
    this.saving.catch(() => {}); // Each heartbeat that waits for it fails in its turn.
  }
}
