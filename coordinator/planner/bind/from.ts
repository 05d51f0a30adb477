/** Binds FROM: finds what each name stands for, and joins the sources. */

import { errors } from '../../../shared/errors/index.js';
import { conjunction, createBinding, type Expr } from '../../../shared/expression/index.js';
import { limits } from '../../../shared/limits.js';
import type { TableAccess } from '../../accounts/index.js';
import type { Join, TableExpression, TableSource } from '../../parser/index.js';
import type { Locking } from '../../transaction/api.js';
import { bindCondition } from '../expression/index.js';
import { filtered, type JoinNode, type JsonTableNode, joinOf, type PlanNode } from '../plan.js';
import { commonTableSource } from './common-tables.js';
import { compoundSource, valuesSource } from './compound.js';
import { derivedSource } from './derived.js';
import { jsonTableSource } from './json-table.js';
import { sourceScope } from './names.js';
import { type Nesting, nestedIn } from './nesting.js';
import { indexChoice, Source, type SourceColumn, type StoredRows, tableSource, virtualSource } from './source.js';
import { viewSource } from './view.js';

/** What a query says about all the tables of its FROM. */
export interface FromOptions {
  readonly locking?: Locking | undefined;
  /** The query gives its rows in the order of its one table, so the ORDER BY of a view or a search counts. */
  readonly ordered?: boolean | undefined;
  /** `SELECT STRAIGHT_JOIN`. */
  readonly straight?: boolean | undefined;
  /** The statement writes, so a view gives access to the rows behind it. */
  readonly writable?: boolean | undefined;
  /** They are on the side of an outer join that may be NULL. */
  readonly outer?: boolean | undefined;
  /** What the statement needs of its one table, if that is not just SELECT. */
  readonly access?: TableAccess | undefined;
}

export function bindFrom(from: TableExpression | undefined, nesting: Nesting, options: FromOptions): Source {
  switch (from?.kind) {
    case undefined:
      return new Source({ kind: 'singleRow' }, []);
    case 'table':
      return namedSource(from, nesting, options);
    case 'derived':
      return derivedSource(from, nestedIn(nesting, 'DERIVED'), options, errors.derivedColumnCount);
    case 'jsonTable':
      return jsonTableSource(from, bindFrom(undefined, nesting, options), nesting);
    case 'join':
      return joinSource(from, nesting, options);
    case 'compound':
      return compoundSource(from, nesting, options.locking);
    case 'values':
      return valuesSource(from, nesting);
  }
}

function namedSource(from: TableSource, nesting: Nesting, options: FromOptions): Source {
  const { locking } = options;
  const { database, name } = from.table;
  const alias = from.alias ?? name;
  const common = database === undefined ? nesting.commonTables.get(name.toLowerCase()) : undefined;
  if (common) {
    indexChoice([], from.hints, alias);
    return commonTableSource(common, alias, nesting, options);
  }
  const table = nesting.resolveTable(from.table, {
    alias,
    exclusive: locking?.mode === 'exclusive',
    ...options.access,
  });
  const authorize: StoredRows['authorize'] = (privileges) =>
    void nesting.resolveTable(from.table, { alias, privileges });
  nesting.spelling?.table(from, table.database);
  if (!('kind' in table)) {
    nesting.findings.tables.add(table);
    return tableSource(
      table,
      alias,
      from.hints,
      locking,
      { block: nesting.block, sizes: nesting.context.sizes },
      authorize,
    );
  }
  indexChoice([], from.hints, alias);
  return table.kind === 'view'
    ? viewSource(table, alias, nesting, options, authorize)
    : virtualSource(table, alias, nesting.block);
}

/** `a RIGHT JOIN b` runs as `b LEFT JOIN a`, and differs only in the order of the columns of `*`. */
function joinSource(join: Join, nesting: Nesting, options: FromOptions): Source {
  if (++nesting.findings.joinCount > limits.joinsPerStatement) {
    throw errors.expressionTooLarge(`a statement may have at most ${limits.joinsPerStatement} joins`);
  }
  const side = (tables: TableExpression, outer: boolean) =>
    bindFrom(tables, nesting, { ...options, outer: outer || options.outer });
  const left = side(join.left, join.type === 'right');
  const lateral =
    join.right.kind === 'jsonTable' && join.type !== 'right' && jsonTableSource(join.right, left, nesting);
  const written = [left, lateral || side(join.right, join.type === 'left')] as const;
  checkAliases(...written);
  const swapped = join.type === 'right';
  const type = join.type === 'inner' ? 'inner' : 'left';
  const [kept, joined] = swapped ? [written[1], written[0]] : written;
  const added = joined.shifted(kept.columns.length, type === 'left');
  const [first, second] = swapped ? [added, kept] : [kept, added];

  const pairs = join.natural || join.using ? commonColumns(kept, added, join.using) : undefined;
  const unpaired = (source: Source) => source.visible.filter((each) => !pairs?.has(each) && !paired.has(each));
  const paired = new Set(pairs?.values());
  const visible = pairs
    ? [...pairs.keys(), ...unpaired(kept), ...unpaired(added)]
    : [...first.visible, ...second.visible];
  const straight = join.straight || options.straight;
  const node = { ...joinOf(type, kept.node, added.node), straight };
  const source = new Source(node, [...kept.columns, ...added.columns], visible, [...first.tables, ...second.tables]);

  const condition = join.on ? bindCondition(join.on, sourceScope(source, nesting, 'ON')) : equalities(pairs, nesting);
  nesting.spelling?.join(join, pairs, source);
  return source.readBy(lateral ? lateralJoin(lateral.node as JsonTableNode, type, condition) : { ...node, condition });
}

/** A JSON_TABLE does its own pairing. */
function lateralJoin(node: JsonTableNode, type: JoinNode['type'], condition: Expr | undefined): PlanNode {
  return type === 'left'
    ? { ...node, outerCondition: condition ?? conjunction([]) }
    : filtered(node, condition ? [condition] : []);
}

function checkAliases(left: Source, right: Source): void {
  for (const { alias, database } of right.tables) {
    const clashes = left.tables.some((other) => other.alias === alias && other.database === database);
    if (clashes) throw errors.tableNamedTwice(alias);
  }
}

/** Each column of `left` that USING names, or that NATURAL finds on both sides, with its namesake. */
function commonColumns(
  left: Source,
  right: Source,
  using: readonly string[] | undefined,
): Map<SourceColumn, SourceColumn> {
  const find = (source: Source, name: string) =>
    source.find({ kind: 'column', database: undefined, table: undefined, name }, 'FROM');
  const pairs = new Map<SourceColumn, SourceColumn>();
  for (const name of using ?? left.visible.map(({ origin }) => origin.column)) {
    const other = find(right, name);
    const own = other && find(left, name);
    if (own && other) pairs.set(own, other);
    else if (using) throw errors.unknownColumn(name, 'FROM');
  }
  return new Map(left.visible.flatMap((own) => (pairs.has(own) ? [[own, pairs.get(own)!] as const] : [])));
}

function equalities(
  pairs: ReadonlyMap<SourceColumn, SourceColumn> | undefined,
  { context }: Nesting,
): Expr | undefined {
  if (!pairs?.size) return undefined;
  const binding = createBinding(context.settings, (index) => context.pin(index));
  return conjunction([...pairs].map(([own, other]) => binding.call('=', [own.expr, other.expr])));
}
