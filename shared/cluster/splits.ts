/** Calls that name a partition which may have split since its name was noted. */
import type { Insistence, Resolve } from '../../proto/partition.js';
import { errors } from '../errors/index.js';
import { limits } from '../limits.js';
import { type Runtime, sleep } from '../runtime/runtime.js';
import type { Clock } from './clock.js';
import { isRefusal } from './contract.js';
import { partitionMethods } from './methods.js';
import { QUICK, type RouteOptions, type Router } from './router.js';

const PAUSE_MS = 10;

/** A process's way to the cluster. */
export interface Reach {
  readonly router: Router;
  readonly clock: Clock;
  readonly runtime: Runtime;
}

/** Makes the attempt again, with a newer map, for as long as it meets a partition that has split. */
export async function acrossSplits<Result>(reach: Reach, attempt: () => Result | Promise<Result>): Promise<Result> {
  const { clock, runtime } = reach;
  let deadline = 0;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (!isRefusal(error, 'split')) throw error;
    }
    if (deadline > 0) await sleep(runtime, PAUSE_MS);
    deadline ||= runtime.now() + limits.unavailableMs;
    if (runtime.now() > deadline) throw errors.unavailable('a partition has split, and its heirs are not known yet');
    // A timestamp brings the latest topology with it.
    await clock.stamp();
  }
}

/** After a split, the first heir decides for a primary. */
export function askOutcomes(
  reach: Reach,
  primary: number,
  transactions: readonly number[],
  insistence: Insistence,
  options: RouteOptions,
): Promise<readonly number[]> {
  const { router } = reach;
  return acrossSplits(reach, async () => {
    const partition = router.map.heirsOf(primary)[0]!;
    const request = { partition, transactions, insistence };
    return (await router.callLeader(partition, partitionMethods.outcome, request, options)).outcomes;
  });
}

/** Resolves once the secondary has applied the decision: also each of its descendants, and itself while it is still read. */
export function tellDecision(reach: Reach, secondary: number, resolve: Resolve): Promise<unknown> {
  const { router } = reach;
  return acrossSplits(reach, () => {
    const { map, topology } = router;
    const family = map.hasSplit(secondary)
      ? topology.placements
          .filter(({ partition, ancestors }) => partition === secondary || ancestors.includes(secondary))
          .map(({ partition }) => partition)
      : [secondary];
    const tell = (partition: number) =>
      router.callLeader(
        partition,
        partitionMethods.resolve,
        { partition, resolve, tellsHeirs: map.hasSplit(partition) },
        QUICK,
      );
    return Promise.all(family.map(tell));
  });
}
