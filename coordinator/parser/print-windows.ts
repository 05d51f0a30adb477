import { printExpression, quoteIdentifier } from './print.js';
import { printOrder } from './print-query.js';
import type { FrameBound, NamedWindow, WindowCall, WindowSpecification } from './windows.js';

export function printWindowCall({ call, over }: WindowCall): string {
  const head = call.kind === 'aggregate' ? printExpression(call) : `${call.name}(${call.args.map(printExpression)})`;
  if (typeof over === 'string') return `${head} over ${quoteIdentifier(over)}`;
  const unordered = printSpecification({ ...over, orderBy: [] });
  if (call.name === 'median') return `median(${printOrder(over.orderBy)}) over ${unordered}`;
  if (!call.name.startsWith('percentile')) return `${head} over ${printSpecification(over)}`;
  return `${head} within group (order by ${printOrder(over.orderBy)}) over ${unordered}`;
}

export function printNamedWindow(window: NamedWindow): string {
  return `${quoteIdentifier(window.name)} as ${printSpecification(window)}`;
}

function printSpecification({ base, partitionBy, orderBy, frame }: WindowSpecification): string {
  const clauses = [
    base !== undefined && quoteIdentifier(base),
    partitionBy.length > 0 && `partition by ${printOrder(partitionBy)}`,
    orderBy.length > 0 && `order by ${printOrder(orderBy)}`,
    frame && `${frame.unit} between ${printBound(frame.start)} and ${printBound(frame.end)}`,
  ];
  return `(${clauses.filter(Boolean).join(' ')})`;
}

function printBound({ side, offset }: FrameBound): string {
  return side === 'current' ? 'current row' : `${offset ? printExpression(offset) : 'unbounded'} ${side}`;
}
