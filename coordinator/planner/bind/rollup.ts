/**
 * WITH ROLLUP is an ordinary grouping for each prefix of the keys, so data nodes do their part of every level. The
 * levels are then sorted together, each total after the groups that it sums up.
 */
import { errors } from '../../../shared/errors/index.js';
import { constant } from '../../../shared/expression/index.js';
import { limits } from '../../../shared/limits.js';
import type { Grouping } from '../../../shared/plan/grouping.js';
import { BOOLEAN } from '../../../shared/values/type-facts.js';
import { columnsOf, exprsOf, nodesOf, type PlanNode } from '../plan.js';
import { isReproducible } from '../subquery.js';
import { slotFor } from './pipeline.js';

/** Its rows are finished groups, followed by a flag for each key that says whether it is rolled up. */
export function rollUp(input: PlanNode, grouping: Grouping, descending: readonly boolean[]): PlanNode {
  const { keys } = grouping;
  const nodes = nodesOf(input);
  if (keys.length * (nodes.length + keys.length) > limits.rollupSteps) {
    throw errors.expressionTooLarge('its ROLLUP has too many levels');
  }
  if (!nodes.flatMap(exprsOf).every(isReproducible))
    throw errors.notSupported('ROLLUP of rows that differ at each reading');

  const level = (kept: number): PlanNode => {
    // With no key at all, there would be a group even where there are no rows.
    const ownKeys = kept > 0 ? keys.slice(0, kept) : [constant(0, BOOLEAN)];
    const groups: PlanNode = { kind: 'aggregate', input, grouping: { ...grouping, keys: ownKeys }, merges: false };
    const columns = columnsOf(groups);
    const outputs = [
      ...keys.map((key, i) => (i < kept ? columns[i]! : constant(null, key.type))),
      ...columns.slice(ownKeys.length),
      ...keys.map((_, i) => constant(Number(i >= kept), BOOLEAN)),
    ];
    return { kind: 'project', input: groups, outputs };
  };
  const inputs = Array.from({ length: keys.length + 1 }, (_, kept) => level(kept));
  const columns = columnsOf(inputs[0]!).map(slotFor);
  const firstFlag = columns.length - keys.length;
  const order = keys.flatMap(({ type }, i) => [
    { slot: firstFlag + i, type: BOOLEAN, descending: false },
    { slot: i, type, descending: descending[i]! },
  ]);
  return { kind: 'sort', input: { kind: 'union', inputs, columns }, order };
}
