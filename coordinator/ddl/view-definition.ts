/** From CREATE VIEW to what the catalog keeps. */
import { charCount } from '../../shared/collation/characters.js';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { type QualifiedName, qualify, queryOf, type ViewDef } from '../catalog/index.js';
import {
  type DefineView,
  isStoredCall,
  printQuery,
  type Query,
  type SelectItem,
  substituted,
} from '../parser/index.js';
import { withSequenceNames } from '../parser/sequences.js';
import { namesFor } from '../planner/bind/derived.js';
import { type Nesting, outermost } from '../planner/bind/nesting.js';
import { type BoundQuery, bindQuery } from '../planner/bind/select.js';
import { Spelling } from '../planner/bind/spelling.js';
import { isUpdatable } from '../planner/bind/view.js';
import type { StatementContext } from '../session/context.js';
import { checkColumnName } from './names.js';

const VARIABLES = new Set<unknown>(['parameter', 'local', 'userVariable', 'systemVariable', 'assignVariable']);

/** `altered` is the view that ALTER VIEW changes. */
export function viewDefinition(
  statement: DefineView,
  name: QualifiedName,
  altered: ViewDef | undefined,
  context: StatementContext,
): ViewDef {
  const { check } = statement;
  const written = withSequenceNames(statement.query, (sequence) => qualify(sequence, context.database));
  const { authority } = context;
  const definer =
    !statement.definer && altered ? authority.permittedDefiner(altered.definer) : authority.definer(statement.definer);
  const query = substituted(written, (node) => {
    if ('kind' in node && VARIABLES.has(node.kind)) throw errors.variableInView();
    return isStoredCall(node) ? { ...node, ...qualify(node, context.database) } : undefined;
  });
  const spelling = new Spelling();
  const bound = bindDefinition(query, name, spelling, context);
  const columnNames = namesFor(bound, statement.columns ?? madeUpNames(bound), errors.viewColumnCount);
  columnNames.forEach(checkColumnName);

  let algorithm = statement.algorithm ?? altered?.algorithm ?? 'UNDEFINED';
  if (algorithm === 'MERGE' && !bound.mergeable) {
    context.warn(errors.viewNotMerged());
    algorithm = 'UNDEFINED';
  }
  const updatable = algorithm !== 'TEMPTABLE' && isUpdatable(bound);
  if (check !== 'NONE' && !updatable) throw errors.checkOfReadOnlyView(name.database, name.name);
  const joins = bound.from.tables.length > 1 || bound.from.tables.some(({ view }) => view?.joins);
  if (check !== 'NONE' && joins) throw errors.notSupported('WITH CHECK OPTION on a join');

  const view: ViewDef = {
    kind: 'view',
    ...name,
    sql: printQuery(renamed(spelling.of(query), bound, columnNames)),
    columnNames,
    algorithm,
    definer,
    security: statement.security ?? altered?.security ?? 'DEFINER',
    check,
    updatable,
    clientCharset: context.settings.clientCharset,
    connectionCollation: context.settings.connectionCollation,
  };
  // With its parentheses, the text may nest more deeply than what was written. That must fail now, and not in use.
  queryOf(view);
  return view;
}

/** The view's own name means nothing while it is being defined, even if it is that of the view which it replaces. */
function bindDefinition(query: Query, own: QualifiedName, spelling: Spelling, context: StatementContext): BoundQuery {
  const base = outermost(context.planContext());
  let mentionsItself = false;
  const resolveTable: Nesting['resolveTable'] = (table, access) => {
    const { database, name } = qualify(table, context.database);
    if (context.catalog.findTemporary(database, name)) throw errors.temporaryInView(name);
    mentionsItself ||= database === own.database && name === own.name;
    return base.resolveTable(table, access);
  };
  const bound = bindQuery(query, { ...base, resolveTable, spelling }, { writable: true });
  if (mentionsItself) throw errors.noSuchTable(own.database, own.name);
  return bound;
}

/** An expression with no alias is named by its text, or by MariaDB's stand-ins where that is taken or unfit. */
function madeUpNames({ outputs }: BoundQuery): string[] {
  const isWritten = ({ syntax, aliased }: BoundQuery['outputs'][number]) =>
    aliased || !syntax || syntax.kind === 'column';
  const taken = new Set(outputs.filter(isWritten).map(({ label }) => label.toLowerCase()));
  return outputs.map((output, position) => {
    const { label } = output;
    if (isWritten(output)) return label;
    let name = label;
    for (let attempt = 0; taken.has(name.toLowerCase()); attempt++)
      name = `My_exp_${attempt ? `${attempt}_` : ''}${label}`;
    taken.add(name.toLowerCase());
    const isUnfit = name === '' || name.endsWith(' ') || charCount(name) > limits.identifierChars;
    return isUnfit ? `Name_exp_${position + 1}` : name;
  });
}

/** Gives the query's columns these names. Once it is spelt out, a name without a table is one of their old ones. */
function renamed(query: Query, { outputs }: BoundQuery, names: readonly string[]): Query {
  const byLabel = new Map(outputs.map(({ label }, i) => [label.toLowerCase(), names[i]!]));
  const rename = (select: Query): Query => {
    const { from, with: tables } = select;
    if (from?.kind === 'values') return select;
    const clauses = substituted({ ...select, from: undefined, with: undefined }, (node) => {
      const isAlias = 'kind' in node && node.kind === 'column' && 'table' in node && node.table === undefined;
      const name = isAlias && 'name' in node ? byLabel.get(String(node.name).toLowerCase()) : undefined;
      return name === undefined ? undefined : { ...node, name };
    });
    if (from?.kind === 'compound') {
      const first = rename(from.first);
      return { ...(leadsWithValues(first) ? select : clauses), with: tables, from: { ...from, first } };
    }
    const items = clauses.items.map((item, i) => ({ ...item, alias: names[i] }) as SelectItem);
    return { ...clauses, with: tables, from, items };
  };
  return rename(query);
}

/** The columns of VALUES cannot be given other names. */
function leadsWithValues({ from }: Query): boolean {
  return from?.kind === 'values' || (from?.kind === 'compound' && leadsWithValues(from.first));
}
