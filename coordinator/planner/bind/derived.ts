/** A query as a table: in FROM, or behind the name of a CTE or a view. */
import { errors, type SqlError } from '../../../shared/errors/index.js';
import { call, type Expr } from '../../../shared/expression/index.js';
import type { DerivedTable } from '../../parser/index.js';
import type { PlanNode } from '../plan.js';
import type { FromOptions } from './from.js';
import type { Nesting } from './nesting.js';
import { slotFor } from './pipeline.js';
import { type BoundQuery, bindQuery } from './select.js';
import { madeColumn, Source, type SourceColumn } from './source.js';

/** `locking` is that of the query around it, which reaches the tables of a query that only filters and joins. */
export function derivedSource(
  { query, alias, columns }: Omit<DerivedTable, 'kind'>,
  nesting: Nesting,
  { locking, ordered }: FromOptions,
  wrongCount: () => SqlError,
): Source {
  const bound = bindQuery(query, nesting, { locking, orderedIfSearch: ordered });
  return sourceOfQuery(bound, alias, namesFor(bound, columns, wrongCount));
}

/** The names in the list, or else the labels of the query. */
export function namesFor(
  { outputs }: Pick<BoundQuery, 'outputs'>,
  listed: readonly string[] | undefined,
  wrongCount: () => SqlError,
): readonly string[] {
  if (listed && listed.length !== outputs.length) throw wrongCount();
  const names = listed ?? outputs.map((output) => output.label);
  const seen = new Set<string>();
  const repeated = names.find((name) => seen.size === seen.add(name.toLowerCase()).size);
  if (repeated !== undefined) throw errors.duplicateColumn(repeated);
  return names;
}

/** A mergeable query's columns are its expressions under other names. Any other's are as if they had been stored. */
export function sourceOfQuery(bound: BoundQuery, alias: string, names: readonly string[], database = ''): Source {
  const { outputs, values, mergeable } = bound;
  const columns = values.map((value, slot): SourceColumn => {
    const { column } = outputs[slot]!;
    const name = names[slot]!;
    if (!mergeable) {
      const stored = madeColumn(slotFor(value, slot), name, {
        database,
        table: column?.origin.table ?? '',
        tableAlias: alias,
      });
      return column ? { ...stored, origin: { ...stored.origin, hasDefault: column.origin.hasDefault } } : stored;
    }
    const place = { database: database || (column?.origin.database ?? ''), table: alias, tableAlias: alias };
    const made = madeColumn(slotFor(value, slot), name, place);
    if (!column) return made;
    const definition = column.definition && { ...column.definition, invisible: undefined };
    return { ...column, expr: made.expr, definition, origin: { ...column.origin, ...place, column: name } };
  });
  return Source.ofTable(mergeable ? bound.node : asStored(bound.node, values), columns, alias, database);
}

/** Drops the digits that quotients carry beyond their types. */
function asStored(node: PlanNode, values: readonly Expr[]): PlanNode {
  if (node.kind !== 'project' || !values.some(({ type }) => type.kind === 'decimal')) return node;
  return { ...node, outputs: node.outputs.map(roundedValue) };
}

/** Unlike `roundedToType`, this also rounds a slot, which may hold an average. */
export function roundedValue(expr: Expr): Expr {
  return expr.kind !== 'constant' && expr.type.kind === 'decimal' ? call('round_to_type', [expr], expr.type) : expr;
}
