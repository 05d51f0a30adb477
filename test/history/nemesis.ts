/** The faults that a cluster is put through. */
import type { ServerProcess } from '../support/server-process.js';
import type { TestCluster } from '../support/servers.js';
import type { Chance } from './chance.js';
import type { Network } from './network.js';

export interface Fault {
  readonly description: string;
  /** Whether every client must get on with its work while the fault lasts. */
  readonly isTolerated: boolean;
  inject(): unknown;
  heal(): unknown;
}

export function namesOf(processes: readonly ServerProcess[]): string {
  return processes.map(({ name }) => name).join(', ');
}

function isOneDataNode({ dataNodes }: TestCluster, victims: readonly ServerProcess[]): boolean {
  return victims.length === 1 && dataNodes.includes(victims[0]);
}

export function kill(cluster: TestCluster, victims: readonly ServerProcess[]): Fault {
  return {
    description: `kill -9 ${namesOf(victims)}`,
    isTolerated: isOneDataNode(cluster, victims),
    inject: () => Promise.all(victims.map((victim) => victim.kill())),
    heal: () => Promise.all(victims.map((victim) => victim.start())),
  };
}

export class Nemesis {
  constructor(
    private readonly cluster: TestCluster,
    private readonly network: Network,
    private readonly chance: Chance,
  ) {}

  /** Each data node is struck alone, in a way of its own, so every group loses its leader. So is a coordinator. */
  essentials(): Fault[] {
    const [first, second, third] = this.chance.shuffled(this.cluster.dataNodes);
    const coordinator = this.chance.pick(this.cluster.coordinators);
    return this.chance.shuffled([
      this.kill([first]),
      this.pause([second]),
      this.isolate([third]),
      this.chance.pick([this.kill, this.pause, this.isolate]).call(this, [coordinator]),
    ]);
  }

  /** Faults that take away a quorum, or that the two sides see differently. */
  hardships(): Fault[] {
    const { chance, cluster } = this;
    const some = () => chance.shuffled(cluster.processes).slice(0, chance.integer(2, 3));
    const [one, another] = chance.shuffled(cluster.dataNodes);
    return chance.shuffled([
      this.kill(chance.oneIn(3) ? cluster.processes : some()),
      this.pause(some()),
      this.isolate(some()),
      this.separate([one], [another]),
      this.separate([chance.pick(cluster.coordinators)], [one]),
      { description: 'reset every connection', isTolerated: true, inject: () => this.network.reset(), heal() {} },
    ]);
  }

  private kill(victims: readonly ServerProcess[]): Fault {
    return kill(this.cluster, victims);
  }

  private pause(victims: readonly ServerProcess[]): Fault {
    return {
      description: `SIGSTOP ${namesOf(victims)}`,
      isTolerated: isOneDataNode(this.cluster, victims),
      inject: () => victims.map((victim) => victim.pause()),
      heal: () => victims.map((victim) => victim.resume()),
    };
  }

  private isolate(victims: readonly ServerProcess[]): Fault {
    const others = this.cluster.processes.filter((process) => !victims.includes(process));
    return { ...this.separate(victims, others), isTolerated: isOneDataNode(this.cluster, victims) };
  }

  private separate(left: readonly ServerProcess[], right: readonly ServerProcess[]): Fault {
    const crosses = (from: ServerProcess, to: ServerProcess) => left.includes(from) && right.includes(to);
    const loseHeldBytes = this.chance.oneIn(3);
    return {
      description: `partition ${namesOf(left)} from ${namesOf(right)}`,
      isTolerated: false,
      inject: () => this.network.partition((caller, callee) => crosses(caller, callee) || crosses(callee, caller)),
      heal: () => {
        if (loseHeldBytes) this.network.reset();
        this.network.heal();
      },
    };
  }
}
