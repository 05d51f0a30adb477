/** Writes queries back as SQL, in the style of SHOW CREATE VIEW. */

import type {
  Compound,
  IndexHint,
  Join,
  OrderItem,
  Query,
  SelectItem,
  TableExpression,
  TableName,
  With,
} from './ast.js';
import { printExpression, quoteIdentifier } from './print.js';
import { printNamedWindow } from './print-windows.js';

export function printQuery(query: Query): string {
  const { with: tables, orderBy, limit, lock } = query;
  let text = (tables ? printWith(tables) : '') + printBody(query);
  if (orderBy.length > 0) text += ` order by ${printOrder(orderBy)}`;
  if (limit?.withTies) {
    if (limit.offset) text += ` offset ${printExpression(limit.offset)} rows`;
    text += ` fetch first ${printExpression(limit.count)} rows with ties`;
  } else if (limit)
    text += ` limit ${limit.offset ? `${printExpression(limit.offset)},` : ''}${printExpression(limit.count)}`;
  if (lock) text += lock.mode === 'shared' ? ' lock in share mode' : ' for update';
  if (lock?.waitSeconds !== undefined) text += ` wait ${lock.waitSeconds}`;
  return lock?.skipLocked ? `${text} skip locked` : text;
}

function printWith({ recursive, tables }: With): string {
  const definitions = tables.map(
    ({ name, columns, query }) => `${quoteIdentifier(name)}${printNames(columns)} as (${printQuery(query)})`,
  );
  return `with ${recursive ? 'recursive ' : ''}${definitions.join(', ')}`;
}

function printBody({ distinct, straight, items, from, where, groupBy, rollup, having, windows }: Query): string {
  if (from?.kind === 'compound' || from?.kind === 'values') return printFrom(from);
  let text = `select ${straight ? 'straight_join ' : ''}${distinct ? 'distinct ' : ''}${items.map(printItem).join(',')}`;
  if (from) text += ` from ${printFrom(from)}`;
  if (where) text += ` where ${printExpression(where)}`;
  if (groupBy.length > 0) text += ` group by ${printOrder(groupBy)}${rollup ? ' with rollup' : ''}`;
  if (having) text += ` having ${printExpression(having)}`;
  if (windows) text += ` window ${windows.map(printNamedWindow).join(', ')}`;
  return text;
}

function printItem(item: SelectItem): string {
  if (item.kind === 'star') return item.table ? `${printTableName(item.table)}.*` : '*';
  return printExpression(item.expression) + (item.alias === undefined ? '' : ` AS ${quoteIdentifier(item.alias)}`);
}

export function printOrder(items: readonly OrderItem[]): string {
  return items.map(({ expression, descending }) => printExpression(expression) + (descending ? ' desc' : '')).join(',');
}

function printNames(names: readonly string[] | undefined): string {
  return names ? `(${names.map((name) => quoteIdentifier(name)).join(',')})` : '';
}

export function printTableName({ database, name }: TableName): string {
  return (database === undefined ? '' : `${quoteIdentifier(database)}.`) + quoteIdentifier(name);
}

function printFrom(from: TableExpression): string {
  switch (from.kind) {
    case 'table': {
      const alias = from.alias === undefined ? [] : [quoteIdentifier(from.alias)];
      return [printTableName(from.table), ...alias, ...from.hints.map(printHint)].join(' ');
    }
    case 'derived':
      return `(${printQuery(from.query)}) ${quoteIdentifier(from.alias)}${printNames(from.columns)}`;
    case 'jsonTable':
      return `JSON_TABLE(${printExpression(from.document)}, ${from.levelSql}) ${quoteIdentifier(from.alias)}`;
    case 'join':
      return printJoin(from);
    case 'compound':
      return printCompound(from);
    case 'values':
      return `values ${from.rows.map((row) => `(${row.map(printExpression).join(',')})`).join(',')}`;
  }
}

function printHint({ action, purpose, indexes }: IndexHint): string {
  const use = purpose ? ` FOR ${purpose.toUpperCase()}${purpose === 'join' ? '' : ' BY'}` : '';
  const names = indexes.map((name) => (name === 'PRIMARY' ? name : quoteIdentifier(name)));
  return `${action.toUpperCase()} INDEX${use} (${names.join(',')})`;
}

function printJoin({ type, left, right, on, using, natural, straight }: Join): string {
  const operator = straight ? 'straight_join' : `${natural ? 'natural ' : ''}${type === 'inner' ? '' : `${type} `}join`;
  const condition = on ? ` on(${printExpression(on)})` : using ? ` using ${printNames(using)}` : '';
  return `(${printFrom(left)} ${operator} ${printFrom(right)}${condition})`;
}

function printCompound({ first, steps }: Compound): string {
  const member = (query: Query) => {
    const isBare = !query.with && !query.limit && !query.lock && query.orderBy.length === 0;
    return isBare && query.from?.kind !== 'compound' ? printQuery(query) : `(${printQuery(query)})`;
  };
  return (
    member(first) +
    steps.map(({ operator, all, query }) => ` ${operator}${all ? ' all' : ''} ${member(query)}`).join('')
  );
}
