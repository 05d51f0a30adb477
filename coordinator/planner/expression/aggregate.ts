/** Binds the call of an aggregate function. */
import { errors } from '../../../shared/errors/index.js';
import {
  type AggregateCall,
  aggregateCall,
  createBinding,
  type Expr,
  groupConcatCall,
  groupRowsCall,
  jsonAggregateCall,
} from '../../../shared/expression/index.js';
import type { Aggregate, Expression, Limit } from '../../parser/ast.js';
import { bindExpression } from './bind.js';
import type { Scope } from './scope.js';

function limitValue(written: Limit['offset'], scope: Scope): number | undefined {
  if (!written) return undefined;
  const value = Number(
    written.kind === 'literal'
      ? written.value
      : scope.context.pin(written.kind === 'local' ? written.slot : written.index),
  );
  if (!Number.isInteger(value) || value < 0) throw errors.wrongArguments('LIMIT');
  return value;
}

/** An integer in the ORDER BY of a GROUP_CONCAT stands for one of its arguments. */
function sortKey(written: Expression, args: readonly Expr[], scope: Scope): Expr {
  if (written.kind !== 'literal' || written.type.kind !== 'integer') return bindExpression(written, scope);
  const key = args[Number(written.value) - 1];
  if (!key) throw errors.unknownColumn(String(written.value), 'ORDER BY');
  return key;
}

/** `scope` is that of the rows which are aggregated. */
export function bindAggregate(syntax: Aggregate, scope: Scope): AggregateCall {
  const { name, distinct, orderBy = [], separator = ',', limit } = syntax;
  const { settings } = scope.context;
  const args = syntax.args.map((arg) => bindExpression(arg, scope));
  if (name === 'group_rows') return groupRowsCall(args);
  if (name !== 'group_concat' && name !== 'json_arrayagg' && name !== 'json_objectagg')
    return aggregateCall(name, args, distinct, settings);
  const keys = orderBy.map((item) => sortKey(item.expression, args, scope));
  const concatenation = {
    descending: orderBy.map((item) => item.descending),
    separator,
    offset: limitValue(limit?.offset, scope) ?? 0,
    limit: limitValue(limit?.count, scope) ?? Number.MAX_SAFE_INTEGER,
  };
  if (name === 'group_concat') return groupConcatCall(args, keys, distinct, concatenation, settings);
  const binding = createBinding(settings, (index) => scope.context.pin(index));
  return jsonAggregateCall(args, keys, distinct, concatenation, binding);
}
