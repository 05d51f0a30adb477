/** Where a query stands in its statement: what it can see of the queries around it, and what they all share. */
import { errors, type SqlError } from '../../../shared/errors/index.js';
import { type Expr, sameExpr } from '../../../shared/expression/index.js';
import { limits } from '../../../shared/limits.js';
import type { TableDef, ViewDef } from '../../catalog/index.js';
import type { Aggregate, ColumnReference } from '../../parser/index.js';
import type { Locking } from '../../transaction/api.js';
import type { PlanContext } from '../context.js';
import type { Block } from '../plan.js';
import { outerReference, type Subquery } from '../subquery.js';
import type { CommonTable } from './common-tables.js';
import type { Spelling } from './spelling.js';

/** What binding gathers from all the queries of one statement. */
export interface Findings {
  readonly tables: Set<TableDef>;
  /** Those that are not inside another. */
  readonly subqueries: Subquery[];
  readonly warnings: SqlError[];
  blockCount: number;
  joinCount: number;
  /** The size of the views and common tables that have been bound, in tokens. */
  expandedTokens: number;
}

export interface Nesting {
  readonly context: PlanContext;
  readonly findings: Findings;
  readonly block: Block;
  readonly depth: number;
  /** For a query with no locking clause of its own. */
  readonly locking: Locking | undefined;
  /** Inside a view, it looks tables up as that view's definer. */
  readonly resolveTable: PlanContext['resolveTable'];
  /** By name in lower case. */
  readonly commonTables: ReadonlyMap<string, CommonTable>;
  /** Set in a subquery. A derived table sees nothing of the queries around it. */
  readonly outer: Correlation | undefined;
  /** The views that it is inside. */
  readonly views: readonly ViewDef[];
  /** Set while a view is being defined. */
  readonly spelling?: Spelling | undefined;
}

/** The names of the clause in which a subquery stands. Each method gives undefined for a name that is unknown there. */
export interface OuterNames {
  column(reference: ColumnReference): Expr | undefined;
  aggregate(call: Aggregate): Expr | undefined;
}

/** Gathers a subquery's arguments as its names are resolved. */
export class Correlation implements OuterNames {
  readonly args: Expr[] = [];

  constructor(private readonly names: OuterNames) {}

  column(reference: ColumnReference): Expr | undefined {
    return this.capture(this.names.column(reference));
  }

  aggregate(call: Aggregate): Expr | undefined {
    return this.capture(this.names.aggregate(call));
  }

  private capture(expr: Expr | undefined): Expr | undefined {
    if (!expr) return undefined;
    const known = this.args.findIndex((arg) => sameExpr(arg, expr));
    return outerReference(known < 0 ? this.args.push(expr) - 1 : known, expr);
  }
}

/** The nesting of a statement's outermost query. */
export function outermost(context: PlanContext, locking?: Locking): Nesting {
  return {
    context,
    findings: { tables: new Set(), subqueries: [], warnings: [], blockCount: 1, joinCount: 0, expandedTokens: 0 },
    block: { id: 1, role: 'PRIMARY' },
    depth: 0,
    locking,
    resolveTable: (...args) => context.resolveTable(...args),
    commonTables: NO_COMMON_TABLES,
    outer: undefined,
    views: [],
  };
}

export const NO_COMMON_TABLES: Nesting['commonTables'] = new Map();

/** The nesting of another query at the same depth. Views and CTEs count at each mention, as they are bound anew. */
export function nextBlock(nesting: Nesting, role: Block['role']): Nesting {
  const id = ++nesting.findings.blockCount;
  if (id > limits.queriesPerStatement) {
    throw errors.expressionTooLarge(`a statement may have at most ${limits.queriesPerStatement} queries in it`);
  }
  return { ...nesting, block: { id, role } };
}

export function nestedIn(nesting: Nesting, role: Block['role'], outer?: Correlation): Nesting {
  if (nesting.depth === limits.queryDepth) throw errors.queryTooDeep();
  return { ...nextBlock(nesting, role), depth: nesting.depth + 1, outer };
}

/** Counts a definition that is about to be bound once more. A few lines of SQL could otherwise stand for any amount. */
export function countExpansion({ findings }: Nesting, tokens: number): void {
  findings.expandedTokens += tokens;
  if (findings.expandedTokens > limits.expandedTokens)
    throw errors.expressionTooLarge('its views and common tables stand for too much');
}
