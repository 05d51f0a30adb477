import { conjunction, constant, convert, createBinding } from '../../../shared/expression/index.js';
import { DOUBLE } from '../../../shared/values/type-facts.js';
import type { BindContext } from '../expression/index.js';
import type { RowLimit } from '../plan.js';
import type { Pipeline } from './pipeline.js';
import type { WindowGroup } from './windows.js';

const ZERO = constant(0, DOUBLE);

/** FETCH … WITH TIES keeps the rows whose rank is within the limit. `ranking` sorts them, and has that one function. */
export function limitWithTies(pipeline: Pipeline, ranking: WindowGroup, limit: RowLimit, context: BindContext): void {
  const binding = createBinding(context.settings, (index) => context.pin(index));
  const count = convert(limit.count, DOUBLE);
  const lastRank = binding.call('+', [count, limit.offset ?? ZERO]);
  pipeline.window(ranking);
  pipeline.filter(conjunction([binding.call('>', [count, ZERO]), binding.call('<=', [ranking.results[0]!, lastRank])]));
  pipeline.limit({ count: constant(Number.MAX_SAFE_INTEGER, DOUBLE), offset: limit.offset });
}
