import { type Coordinator, Coordinators, type Heartbeat, type NodeState } from '../../proto/meta.js';
import { errors } from '../../shared/errors/index.js';
import type { Registers } from './registers.js';
import { Silences } from './silences.js';

/** In heartbeat periods. A coordinator that is forgotten no longer holds old versions back. */
const FORGET_AFTER_TICKS = 30;
const MAX_COORDINATOR_ID = 1023;

/** Which coordinators are running, and how far back their snapshots reach. */
export class CoordinatorRoll {
  private roll: Coordinators;
  private readonly silences = new Silences();
  /** By identity. One that this leader has not heard from holds everything back. */
  private readonly oldestTs = new Map<string, number>();

  constructor(private readonly registers: Registers) {
    this.roll = Coordinators.decode(registers.get('coordinators') ?? Buffer.alloc(0));
  }

  get horizon(): number {
    const oldest = this.roll.members.map(({ identity }) => this.oldestTs.get(identity) ?? 0);
    return oldest.length > 0 ? Math.min(...oldest) : 0;
  }

  /** Admits the coordinator if it is new. Returns its id. */
  hear(beat: Heartbeat): number {
    if (beat.leaving) {
      this.forget(({ identity }) => identity === beat.identity);
      return beat.id;
    }
    this.silences.hear(beat.identity);
    this.oldestTs.set(beat.identity, beat.oldestTs);
    return this.admit(beat);
  }

  nodes(): NodeState[] {
    return this.roll.members.map(({ id, identity, address }) => ({
      id,
      address,
      zone: '',
      isCoordinator: true,
      up: this.silences.isUp(identity),
      leaving: false,
    }));
  }

  identities(): string[] {
    return this.roll.members.map(({ identity }) => identity);
  }

  tick(): void {
    this.silences.tick();
    this.forget(({ identity }) => this.silences.ticksOf(identity) > FORGET_AFTER_TICKS);
  }

  private admit({ identity, address, id: formerId }: Heartbeat): number {
    const { members, lastId } = this.roll;
    const known = members.find((member) => member.identity === identity);
    if (known) return known.id;
    if (members.length >= MAX_COORDINATOR_ID) throw errors.unavailable('there are too many coordinators');
    const following = (id: number) => (id % MAX_COORDINATOR_ID) + 1;
    let id = formerId || following(lastId);
    while (members.some((member) => member.id === id)) id = following(id);
    this.save({ members: [...members, { id, identity, address }], lastId: id });
    return id;
  }

  private forget(isGone: (coordinator: Coordinator) => boolean): void {
    const { members, lastId } = this.roll;
    const gone = members.filter(isGone);
    for (const { identity } of gone) {
      this.silences.forget(identity);
      this.oldestTs.delete(identity);
    }
    if (gone.length > 0) this.save({ members: members.filter((member) => !gone.includes(member)), lastId });
  }

  private save(roll: Coordinators): void {
    this.roll = roll;
    this.registers.set('coordinators', Coordinators.encode(roll).finish());
  }
}
