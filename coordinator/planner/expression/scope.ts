/** What the binder asks of the statement, and of the clause, in which an expression stands. */

import { errors } from '../../../shared/errors/index.js';
import type { BindSettings, Expr, VariableScope } from '../../../shared/expression/index.js';
import type { SqlType, Value } from '../../../shared/values/types.js';
import type { VectorMetric } from '../../catalog/index.js';
import type {
  Aggregate,
  ColumnReference,
  Local,
  Match,
  Quantified,
  Query,
  StoredCall,
  WindowCall,
} from '../../parser/ast.js';
import type { Operand } from './rows.js';

/** One for each statement that is bound. Whatever it is asked becomes a condition for reusing the plan. */
export interface BindContext {
  readonly settings: BindSettings;
  readonly database: string | undefined;
  parameterType(index: number): SqlType;
  /** A parameter's value, where it decides a type, as in `ROUND(x, ?)`. The plan then holds for that value only. */
  pin(index: number): Value;
  /** The type of the present value, or undefined if there is none. Names are in lower case. */
  userVariableType(name: string): SqlType | undefined;
  /** Whether `@name := value` occurs inside the statement, so that a variable may differ from row to row. */
  readonly assignsUserVariables: boolean;
  /** Throws if there is no such variable in that scope. */
  systemVariableType(name: string, scope: VariableScope): SqlType;
  /** A variable of the program that the statement stands in. */
  local?(reference: Local): Operand;
  isStoredAggregate?(syntax: StoredCall): boolean;
  /** Throws if there is no such function, or no privilege to run it. An aggregate's one argument is its `group_rows`. */
  storedCall?(syntax: StoredCall, args: readonly Operand[]): Expr;
}

export interface SubqueryBinder {
  /** One expression for each of the query's columns. */
  row(query: Query): Expr[];
  exists(query: Query): Expr;
  /** Has an expression that reads no row worked out once, before the statement starts. */
  settled(expr: Expr): Expr;
  /** `operands` are the left side, bound. */
  quantified(operands: readonly Expr[], syntax: Quantified): Expr;
}

/** One for each clause. A hook that is absent makes its construct an error there. */
export interface Scope {
  readonly context: BindContext;
  /** Throws if the name is unknown or ambiguous. */
  column(reference: ColumnReference): Expr;
  /** Binds the call with `bindAggregate`, and returns what stands for its result. */
  aggregate?(call: Aggregate): Expr | undefined;
  readonly subqueries?: SubqueryBinder | undefined;
  /** Binds the call, and returns what stands for its result. */
  window?(call: WindowCall): Expr;
  match?(syntax: Match): Expr;
  /** `VALUES(column)`. Without this hook it is NULL. */
  insertedValue?(reference: ColumnReference): Expr;
  /** `DEFAULT(column)`. */
  defaultOf?(reference: ColumnReference): Expr;
  /** The metric of the vector index on the column that `expr` stands for, if there is one. */
  vectorMetric?(expr: Expr): VectorMetric | undefined;
}

/** The scope of an expression that has no table to read. `place` names the clause in error messages. */
export function constantScope(context: BindContext, place: string): Scope {
  return {
    context,
    column({ database, table, name }) {
      throw errors.unknownColumn([database, table, name].filter((part) => part !== undefined).join('.'), place);
    },
  };
}
