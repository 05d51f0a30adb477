import { assert } from '../../shared/runtime/assert.js';
import { Pacer } from '../../shared/runtime/pacer.js';
import type { Statement, SystemSetting } from '../parser/index.js';
import type { StatementContext } from './context.js';
import { type Assumptions, Planning } from './planning.js';
import { isPlannable, type Plan, planStatement } from './plans.js';
import { countRows } from './table-sizes.js';

const PLANS_KEPT = 8;

export interface Planned {
  readonly plan: Plan;
  readonly assumptions: Assumptions;
}

/** A syntax tree, and the latest plans that were made for it. Sessions may share it. */
export class StatementTemplate {
  /** What is left inside any SET STATEMENT … FOR. */
  readonly statement: Exclude<Statement, { kind: 'setStatement' }>;
  /** The settings of those. */
  readonly overrides: readonly SystemSetting[] = [];
  private plans: Planned[] = [];

  constructor(
    whole: Statement,
    readonly assignsUserVariables: boolean,
  ) {
    let statement = whole;
    for (; statement.kind === 'setStatement'; statement = statement.statement) {
      this.overrides = this.overrides.concat(statement.settings);
    }
    this.statement = statement;
  }

  /** A plan that suits the catalog, settings and parameters of `context`. It is a promise only if it is new. */
  planFor(context: StatementContext): Planned | Promise<Planned> {
    for (const planned of this.plans) if (planned.assumptions.holdFor(context)) return planned;
    return this.replan(context);
  }

  private async replan(context: StatementContext, counted = false): Promise<Planned> {
    assert(isPlannable(this.statement), 'only queries and writes are planned');
    const pacer = new Pacer();
    const planning = new Planning(
      context,
      this.assignsUserVariables,
      this.statement.kind === 'explain' ? 'explanation' : 'statement',
    );
    const { assumptions } = planning;
    const planned = { plan: await planStatement(this.statement, planning, context), assumptions };
    // What took long to plan will take as long to compile.
    if (pacer.due()) await pacer.rest();
    if (assumptions.sizes.wereMissed && !counted) {
      await countRows(context.cluster);
      return this.replan(context, true);
    }
    const current = this.plans.filter((each) => each.assumptions.catalog.records === assumptions.catalog.records);
    this.plans = [planned, ...current.slice(0, PLANS_KEPT - 1)];
    return planned;
  }
}
