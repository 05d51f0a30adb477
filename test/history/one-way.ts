/** Partitions that the two sides see differently, made between network namespaces. */
import type { ServerProcess } from '../support/server-process.js';
import type { Chance } from './chance.js';
import type { Drop, Namespaces } from './namespaces.js';
import { type Fault, namesOf } from './nemesis.js';

/**
 * Lost `packets` stall TCP in both directions, though one side still hears the other for a while. Lost `calls` are a
 * firewall's doing: connections that the senders open carry nothing, and those that are opened to them work as ever.
 */
type Loss = 'packets' | 'calls';

export class OneWayCuts {
  constructor(
    private readonly network: Namespaces,
    private readonly chance: Chance,
  ) {}

  /** The others must get on without the node. */
  around(node: ServerProcess, dataNodes: readonly ServerProcess[], coordinators: readonly ServerProcess[]): Fault {
    const loss = this.pickLoss();
    const peers = dataNodes.filter((other) => other !== node);
    const others = [...peers, ...coordinators];
    const fault = this.chance.oneIn(2)
      ? this.cut(loss, others, [node])
      : // Nobody calls a coordinator.
        this.cut(loss, [node], loss === 'calls' ? peers : others);
    return { ...fault, isTolerated: true };
  }

  /** One or two processes lose their way to one or two data nodes, which the rest still reach. */
  among(dataNodes: readonly ServerProcess[], coordinators: readonly ServerProcess[]): Fault {
    const some = (processes: readonly ServerProcess[]) =>
      this.chance.shuffled(processes).slice(0, this.chance.integer(1, 2));
    const receivers = some(dataNodes);
    const senders = some([...dataNodes, ...coordinators].filter((process) => !receivers.includes(process)));
    return this.cut(this.pickLoss(), senders, receivers);
  }

  private pickLoss(): Loss {
    return this.chance.pick(['packets', 'calls']);
  }

  private cut(loss: Loss, senders: readonly ServerProcess[], receivers: readonly ServerProcess[]): Fault {
    const drops = senders.flatMap((sender) =>
      receivers.map(({ host, port }): Drop => ({ from: sender.host, to: host, ...(loss === 'calls' && { port }) })),
    );
    return {
      description: `drop ${loss} from ${namesOf(senders)} to ${namesOf(receivers)}`,
      isTolerated: false,
      inject: () => this.network.drop(drops),
      heal: () => this.network.restore(drops),
    };
  }
}
