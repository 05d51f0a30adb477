/** Plans for writes. Like those for queries, they hold no values of parameters. */

import type { SqlError } from '../../shared/errors/index.js';
import type { AsyncEvaluator } from '../../shared/expression/index.js';
import type { Row } from '../../shared/values/types.js';
import type { TableLayout } from '../catalog/layout.js';
import type { QueryPlan } from '../planner/index.js';
import type { Subquery } from '../planner/subquery.js';
import type { BulkParameter } from '../session/api.js';
import type { StatementContext } from '../session/context.js';
import type { Isolation, Transaction } from '../transaction/api.js';
import type { Assigner, Cell } from './assigner.js';
import type { ColumnWriter } from './columns.js';
import type { KeyLookup } from './key-lookup.js';
import type { Returning } from './returning.js';
import type { RowUpdate } from './row-update.js';

interface Common {
  readonly layout: TableLayout;
  readonly ignore: boolean;
  readonly returning: Returning | undefined;
  /** Each row is written before the next is made, as a stored function may read the table in between. */
  readonly rowByRow?: boolean | undefined;
  /** Those in its own expressions. `query` sees to its own. */
  readonly subqueries: readonly Subquery[];
}

export interface InsertPlan extends Common {
  readonly kind: 'insert';
  /** The rows of VALUES. Without them, each row of `query` goes through `selected`. */
  readonly rows: readonly (readonly Cell[])[] | undefined;
  /** It takes shared locks. At READ COMMITTED and below, `snapshotQuery` stands in for it. */
  readonly query: QueryPlan | undefined;
  readonly snapshotQuery: QueryPlan | undefined;
  readonly selected: readonly Cell[];
  /** What a row starts as. */
  readonly blank: Readonly<Row>;
  readonly assigner: Assigner;
  /** Evaluates the defaults of the columns that are left out, as far as they are not constants. */
  readonly completer: Assigner;
  readonly completions: readonly Cell[];
  /** The columns that are left out, and have no default. */
  readonly missing: readonly ColumnWriter[];
  /** A duplicate is no error, so it must be found before the row is written. */
  readonly seeksConflicts: boolean;
  readonly replace: boolean;
  /** Its expressions read the existing row, then the row that was to be inserted, then the row of `query`. */
  readonly onDuplicate: RowUpdate | undefined;
  readonly check: ViewCheck | undefined;
}

export interface ModifyPlan extends Common {
  readonly kind: 'update' | 'delete';
  /** Gives the whole rows, locked. */
  readonly query: QueryPlan;
  /** Does the same in a way that can be batched, if the statement names one row by a unique key. */
  readonly lookup: KeyLookup | undefined;
  readonly update: RowUpdate | undefined;
  /** It has a LIMIT, or a WHERE that uses an index, as `sql_safe_updates` demands. */
  readonly isSafe: boolean;
}

/** WITH CHECK OPTION. */
export interface ViewCheck {
  readonly passes: AsyncEvaluator;
  failure(): SqlError;
}

/** One table that is changed, under one of its names. Its expressions read its own row, and then the joined one. */
export interface JoinedTarget {
  readonly layout: TableLayout;
  /** Where its row starts in the joined one. */
  readonly start: number;
  readonly update: RowUpdate | undefined;
  readonly check: ViewCheck | undefined;
  /** The correlated subqueries of its assignments, to be run for many rows at once ahead of their turn. */
  readonly prefetches: readonly AsyncEvaluator[];
}

/** An UPDATE or DELETE with joins, views or subqueries. `layout` is that of its first target. */
export interface JoinedPlan extends Common, Pick<ModifyPlan, 'kind' | 'query' | 'isSafe'> {
  readonly targets: readonly JoinedTarget[];
}

export type WritePlan = InsertPlan | ModifyPlan | JoinedPlan;

export interface Bulk {
  readonly rows: readonly (readonly BulkParameter[])[];
  readonly unitResults: boolean;
}

export interface WriteRequest<Plan extends WritePlan = WritePlan> {
  /** For the parameters that `context` starts with: in a bulk execution, the first row. */
  readonly plan: Plan;
  /** The plan for the parameters that `context` has now. */
  replan(): Plan | Promise<Plan>;
  readonly bulk: Bulk | undefined;
  readonly context: StatementContext;
  readonly transaction: Transaction;
  readonly isolation: Isolation;
  /** It is a part of its statement, and another follows. */
  readonly unfinished?: boolean;
}
