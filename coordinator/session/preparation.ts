/** What both kinds of prepared statement are made of: those of the protocol, and those of PREPARE. */
import { errors } from '../../shared/errors/index.js';
import type { Cancellation } from '../../shared/runtime/cancellation.js';
import { NULL_TYPE } from '../../shared/values/type-facts.js';
import type { TypedValue } from '../../shared/values/types.js';
import { parse, scan } from '../parser/index.js';
import type { ResultColumn, ResultSink } from './api.js';
import { Execution } from './execution.js';
import { isPlannable, needsOf } from './plans.js';
import type { SessionState } from './state.js';
import { StatementTemplate } from './template.js';

const UNKNOWN: TypedValue = { type: NULL_TYPE, value: null };
const NOWHERE: ResultSink = { columns() {}, rows: () => undefined, end() {} };
const NOT_PREPARABLE = new Set(['prepare', 'execute', 'deallocate']);

/** It keeps the database that was current when it was made, and is planned again whenever a plan no longer suits. */
export interface Preparation {
  readonly source: Buffer;
  readonly template: StatementTemplate;
  readonly database: string | undefined;
  readonly parameterCount: number;
  readonly columns: readonly ResultColumn[];
}

export async function prepareText(
  source: Buffer,
  state: SessionState,
  cancellation: Cancellation,
): Promise<Preparation> {
  const scanned = await scan(source, 0, state.settings);
  const { statement, parameterCount, assignsUserVariables } = parse(scanned, 'prepare');
  if (scanned.next !== undefined) throw scanned.trailingError();
  const template = new StatementTemplate(statement, assignsUserVariables);
  if (NOT_PREPARABLE.has(template.statement.kind)) throw errors.notInBulk();
  const { database } = state;
  const unknowns = new Array<TypedValue>(parameterCount).fill(UNKNOWN);
  const request = { source, template, database, arguments: unknowns, cancellation, sink: NOWHERE };
  return { source, template, database, parameterCount, columns: await describe(new Execution(state, request)) };
}

/** Plans with NULL for every parameter, which finds unknown names now, and the result's columns. */
async function describe(execution: Execution): Promise<readonly ResultColumn[]> {
  const { template, database } = execution.request;
  if (!isPlannable(template.statement)) return [];
  if (needsOf(template.statement, database) !== 'nothing') await execution.cluster.refreshCatalog();
  const { plan } = await template.planFor(execution);
  if (plan.kind === 'explain' || (plan.kind === 'select' && plan.into)) return [];
  return plan.kind === 'select' ? plan.query.columns : (plan.returning?.columns ?? []);
}
