import type { Member, Whereabouts } from '../../proto/meta.js';

/**
 * Where each data node was last known to be. After a full stop all may have moved, with no meta leader to say where.
 * So nodes also tell each other, and the word from a node's latest start wins.
 */
export class AddressBook {
  private readonly byIdentity = new Map<string, Whereabouts>();
  private identities = new Map<number, string>();

  get all(): Whereabouts[] {
    return [...this.identities.values()].map((identity) => this.byIdentity.get(identity)!);
  }

  addressOf(nodeId: number): string | undefined {
    return this.byIdentity.get(this.identities.get(nodeId) ?? '')?.address;
  }

  adopt(members: readonly Member[]): void {
    this.identities = new Map(members.map(({ id, identity }) => [id, identity]));
    for (const member of members) this.learn(member);
  }

  learn({ identity, address, start }: Whereabouts): void {
    if (start > (this.byIdentity.get(identity)?.start ?? 0))
      this.byIdentity.set(identity, { identity, address, start });
  }
}
