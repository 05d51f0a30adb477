import type { RaftTuning } from './tuning.js';

/**
 * Which nodes are alive. Nodes that share any group send each other one pulse for each heartbeat period, however many
 * groups they share, so that those groups can doze.
 */
export class Pulses {
  /** The nodes that were heard recently. */
  private readonly heard = new Map<number, { readonly life: string; silentTicks: number }>();
  /** After this much silence a node counts as gone. */
  readonly patienceTicks: number;

  /** `onLost` is called when a node falls silent, or proves to have restarted. */
  constructor(
    tuning: RaftTuning,
    private readonly onLost: (nodeId: number) => void,
  ) {
    this.patienceTicks = 3 * tuning.heartbeatTicks;
  }

  isAlive(nodeId: number): boolean {
    return this.heard.has(nodeId);
  }

  /** `life` is different for each start of the node. */
  hear(nodeId: number, life: string): void {
    const former = this.heard.get(nodeId);
    this.heard.set(nodeId, { life, silentTicks: 0 });
    if (former && former.life !== life) this.onLost(nodeId);
  }

  tick(): void {
    for (const [nodeId, pulse] of this.heard) {
      if (++pulse.silentTicks <= this.patienceTicks) continue;
      this.heard.delete(nodeId);
      this.onLost(nodeId);
    }
  }
}
