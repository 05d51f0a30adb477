/** WITH. A common table is bound anew at each mention, as a derived table there would be. */
import { errors } from '../../../shared/errors/index.js';
import type { Expr } from '../../../shared/expression/index.js';
import { type CommonTableDefinition, type Query, tablesNamedIn, type With } from '../../parser/index.js';
import { inputsOf, nodesOf, type PlanNode } from '../plan.js';
import { combine } from './compound.js';
import { derivedSource, namesFor } from './derived.js';
import type { FromOptions } from './from.js';
import { countExpansion, type Nesting, nestedIn, nextBlock } from './nesting.js';
import { slotFor } from './pipeline.js';
import { bindQuery } from './select.js';
import { madeColumn, Source } from './source.js';

interface Definition {
  readonly kind: 'definition';
  readonly syntax: CommonTableDefinition;
  readonly recursive: boolean;
  /** The common tables that its query can see. */
  readonly visible: () => Nesting['commonTables'];
  state: 'unused' | 'binding' | 'used';
}

/** Inside a recursive definition, its name stands for the rows that the last round found. */
interface WorkingTable {
  readonly kind: 'working';
  readonly id: number;
  readonly names: readonly string[];
  readonly columns: readonly Expr[];
  mentions: number;
}

export type CommonTable = Definition | WorkingTable;

/** Runs `bind` with the clause's tables in sight. Those that it does not mention are bound too, for their errors. */
export function withCommonTables<Result>(
  { recursive, tables }: With,
  nesting: Nesting,
  bind: (nesting: Nesting) => Result,
): Result {
  const own = new Map<string, Definition>();
  const firstOwn = (count: number) => new Map([...nesting.commonTables, ...[...own].slice(0, count)]);
  for (const [position, syntax] of tables.entries()) {
    const key = syntax.name.toLowerCase();
    if (own.has(key)) throw errors.duplicateCommonTable(syntax.name);
    const visible = () => firstOwn(recursive ? tables.length : position);
    own.set(key, { kind: 'definition', syntax, recursive, visible, state: 'unused' });
  }
  const result = bind({ ...nesting, commonTables: firstOwn(tables.length) });

  const findings = { ...nesting.findings, tables: new Set<never>(), subqueries: [], warnings: [] };
  for (const table of [...own.values()].reverse()) {
    if (table.state === 'unused') commonTableSource(table, table.syntax.name, { ...nesting, findings }, {});
  }
  nesting.findings.blockCount = findings.blockCount;
  nesting.findings.expandedTokens = findings.expandedTokens;
  return result;
}

export function commonTableSource(
  table: CommonTable,
  alias: string,
  mentioning: Nesting,
  options: FromOptions,
): Source {
  if (table.kind === 'working') {
    table.mentions++;
    return sourceFor(
      {
        kind: 'workingTable',
        id: table.id,
        alias,
        names: table.names,
        columns: table.columns,
        block: mentioning.block,
      },
      table,
      alias,
    );
  }
  if (table.state === 'binding') throw errors.notSupported('common tables that refer to each other');
  table.state = 'binding';
  countExpansion(mentioning, table.syntax.tokenCount);
  const { name, query, columns } = table.syntax;
  const nesting = { ...nestedIn(mentioning, 'DERIVED'), commonTables: table.visible() };
  const source =
    table.recursive && mentions(query, name)
      ? recursiveSource(table.syntax, alias, nesting)
      : derivedSource({ query, alias, columns }, nesting, options, errors.commonTableColumnCount);
  table.state = 'used';
  return source;
}

function mentions(query: Query, table: string): boolean {
  return tablesNamedIn(query).some(({ database, name }) => !database && name.toLowerCase() === table.toLowerCase());
}

function recursiveSource(syntax: CommonTableDefinition, alias: string, nesting: Nesting): Source {
  const { query } = syntax;
  return query.with
    ? withCommonTables(query.with, nesting, (inner) => bindRecursion(syntax, alias, inner))
    : bindRecursion(syntax, alias, nesting);
}

/** The members that do not mention the table are its anchors: they give the first rows, and the columns' types. */
function bindRecursion(
  { name, query, columns: listed }: CommonTableDefinition,
  alias: string,
  nesting: Nesting,
): Source {
  if (query.from?.kind !== 'compound') throw errors.noAnchor(name);
  if (query.limit || query.orderBy.length > 0) throw errors.notSupported('ORDER BY or LIMIT in a recursive CTE');
  const { first, steps } = query.from;
  if (steps.some(({ operator }) => operator !== 'union')) throw errors.forbiddenRecursion(name);
  const members = [{ operator: 'union', all: true, query: first } as const, ...steps];
  const anchors = members.filter((member) => !mentions(member.query, name));
  const recursions = members.filter((member) => mentions(member.query, name));
  if (anchors.length === 0) throw errors.noAnchor(name);
  const distinct = recursions.some(({ all }) => !all) || (recursions[0] === members[0] && !steps[0]!.all);

  const bound = anchors.map((anchor, i) => bindQuery(anchor.query, i === 0 ? nesting : nextBlock(nesting, 'UNION')));
  const anchor = combine(bound, anchors.slice(1), nesting.context.settings);
  const names = namesFor(bound[0]!, listed, errors.commonTableColumnCount);
  const columns = anchor.columns.map((column, slot) => slotFor({ ...column, nullable: true }, slot));
  const { id } = nesting.block;

  const rounds = recursions.map((member) => {
    const working: WorkingTable = { kind: 'working', id, names, columns, mentions: 0 };
    const commonTables = new Map(nesting.commonTables).set(name.toLowerCase(), working);
    const { node, values } = bindQuery(member.query, { ...nextBlock(nesting, 'RECURSIVE UNION'), commonTables });
    if (values.length !== columns.length) throw errors.unequalSelects();
    if (working.mentions > 1 || !growsWith(node, id)) throw errors.forbiddenRecursion(name);
    return { node, values: values.map(slotFor) };
  });
  const node: PlanNode = {
    kind: 'recursive',
    id,
    name,
    names,
    columns,
    distinct,
    strict: ['STRICT_TRANS_TABLES', 'STRICT_ALL_TABLES'].some((mode) => nesting.context.settings.sqlMode.has(mode)),
    inputs: [anchor.node, ...rounds.map((round) => round.node)],
    found: rounds.map((round) => round.values),
  };
  return sourceFor(node, { names, columns }, alias);
}

/** Whether the plan reads the working table, and only where more rows in it cannot mean other or fewer rows out. */
function growsWith(node: PlanNode, id: number): boolean {
  if (node.kind === 'workingTable') return node.id === id;
  if (node.kind === 'aggregate' || node.kind === 'recursive') return false;
  const reads = (input: PlanNode) => nodesOf(input).some((each) => each.kind === 'workingTable' && each.id === id);
  if (node.kind === 'join' && node.type === 'left' && reads(node.right)) return false;
  return inputsOf(node).some((input) => growsWith(input, id));
}

function sourceFor(node: PlanNode, { names, columns }: Pick<WorkingTable, 'names' | 'columns'>, alias: string): Source {
  const place = { database: '', table: '', tableAlias: alias };
  const made = columns.map((expr, slot) => madeColumn(expr, names[slot]!, place));
  return Source.ofTable(node, made, alias);
}
