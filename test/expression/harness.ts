/** Binds and runs SQL expressions with no server around them. */
import { parse, scan } from '../../coordinator/parser/index.js';
import { bindAggregate, bindExpression, type Scope } from '../../coordinator/planner/expression/index.js';
import { DEFAULT_COLLATION } from '../../shared/collation/index.js';
import { type AggregateCall, column, type Expr, type SessionContext } from '../../shared/expression/index.js';
import { Cancellation } from '../../shared/runtime/cancellation.js';
import type { SqlType, TypedValue, Value } from '../../shared/values/types.js';

export type Columns = Record<string, SqlType>;

const settings = {
  collation: DEFAULT_COLLATION,
  sqlMode: new Set(['ERROR_FOR_DIVISION_BY_ZERO']),
  divPrecisionIncrement: 4,
  maxPacketBytes: 1 << 20,
  groupConcatMaxBytes: 1 << 20,
  defaultWeekFormat: 0,
};

function syntaxOf(sql: string) {
  const dialect = { clientCharset: 'utf8mb4', connectionCollation: DEFAULT_COLLATION, sqlMode: settings.sqlMode };
  return parse(scan(Buffer.from(`SELECT ${sql}`), 0, dialect), 'prepare');
}

function scopeOf(columns: Columns, parameters: TypedValue[], assignsUserVariables: boolean): Scope {
  return {
    context: {
      settings,
      assignsUserVariables,
      parameterType: (index) => parameters[index].type,
      pin: (index) => parameters[index].value,
      userVariableType: () => undefined,
    },
    column: ({ name }) => column(Object.keys(columns).indexOf(name), columns[name], true, name),
  };
}

/** Columns take slots in the order in which they are listed. */
export function bind(sql: string, columns: Columns = {}, parameters: TypedValue[] = []): Expr {
  const { statement, assignsUserVariables } = syntaxOf(sql);
  return bindExpression(statement.items[0].expression, scopeOf(columns, parameters, assignsUserVariables));
}

export function aggregate(sql: string, columns: Columns): AggregateCall {
  return bindAggregate(syntaxOf(sql).statement.items[0].expression, scopeOf(columns, [], false));
}

export function session(parameters: Value[] = []): SessionContext & { warnings: number[] } {
  const variables = new Map<string, TypedValue>();
  const warnings: number[] = [];
  return {
    parameters,
    warnings,
    warn: (condition) => void warnings.push(condition.code),
    cancellation: new Cancellation(),
    startedAt: '2024-06-01 12:00:00.000000',
    timeZone: '+02:00',
    userVariable: (name) => variables.get(name),
    setUserVariable: (name, value) => void variables.set(name, value),
  };
}
