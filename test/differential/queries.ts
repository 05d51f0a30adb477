/**
 * Random statements with one right answer. SQL leaves some things open, and these are kept out:
 * - LIMIT always follows an ORDER BY of everything that is selected, or of the rows' ids.
 * - Where DISTINCT, UNION, GROUP BY, MIN or MAX would pick one of several equal values ('a' or 'A'), the value is made
 *   `canonical`, or the rows are only counted.
 * - A grouped query selects only its keys and aggregates, and a scalar subquery has at most one row.
 */
import type { Chance } from '../history/chance.js';
import { Aggregates } from './aggregates.js';
import { asCondition, canonical, type Expression, Expressions, type Scope, typed } from './expressions.js';
import { INEXACT } from './forms.js';
import type { Column, Kind, Table } from './schema.js';
import { commas, inRole, optional, type Part, sql, type Tree } from './tree.js';

export const TOPICS = ['scalar', 'filter', 'join', 'subquery', 'group', 'set', 'cte', 'window', 'write'] as const;
export type Topic = (typeof TOPICS)[number];

export interface Probe {
  readonly tree: Tree;
  readonly ordered?: boolean;
  /** The table that it changes, to be compared afterwards. */
  readonly writes?: string;
}

interface Relation {
  readonly tree: Tree;
  readonly columns: readonly Column[];
}

interface From extends Scope {
  readonly tree: Tree;
  /** Tells its rows apart, if it is made of tables. */
  readonly ids: readonly Expression[];
}

const JOINS = ['JOIN', 'JOIN', 'LEFT JOIN', 'LEFT JOIN', 'RIGHT JOIN'];
const SET_OPERATORS = ['UNION', 'UNION ALL', 'INTERSECT', 'EXCEPT'];
/** Never in a chain: on `… INTERSECT ALL … EXCEPT ALL …` MariaDB may loop for ever, and ignore KILL. */
const LONE_SET_OPERATORS = ['INTERSECT ALL', 'EXCEPT ALL'];
const NO_SCOPE: Scope = { terms: [] };

export class Queries {
  private readonly expressions: Expressions;
  private readonly aggregates: Aggregates;
  private aliases = 0;
  /** How many more subqueries and derived tables the statement may have. */
  private nestings = 0;
  private common: readonly Pick<Table, 'name' | 'columns'>[] = [];

  constructor(
    private readonly chance: Chance,
    private readonly tables: readonly Table[],
  ) {
    this.expressions = new Expressions(chance);
    this.aggregates = new Aggregates(chance, this.expressions);
  }

  next(topic: Topic): Probe {
    const { chance } = this;
    this.aliases = 0;
    this.common = [];
    this.nestings = topic === 'subquery' ? 3 : topic === 'scalar' || topic === 'filter' ? 0 : chance.integer(0, 1);
    switch (topic) {
      case 'scalar':
        return { tree: this.scalars() };
      case 'filter':
        return this.ordered(this.plain(1, NO_SCOPE));
      case 'join':
        return this.ordered(this.plain(chance.integer(2, 3), NO_SCOPE));
      case 'subquery':
        return this.ordered(this.plain(chance.integer(1, 2), NO_SCOPE));
      case 'group':
        return this.ordered(this.grouped(true));
      case 'set':
        return this.ordered(this.compound());
      case 'cte':
        return { tree: this.withCommonTables() };
      case 'window':
        return this.ordered(this.windowed());
      case 'write':
        return this.write();
    }
  }

  private scalars(): Tree {
    const { chance, expressions } = this;
    const from = this.stored(chance.pick(this.tables));
    const item = chance.oneIn(20)
      ? typed('real', expressions.fill(chance.pick(INEXACT), from, 1))
      : expressions.any(from, 3);
    return sql`SELECT ${from.ids[0]}, ${item} FROM ${from.tree}`;
  }

  private ordered({ tree, columns }: Relation): Probe {
    const { chance } = this;
    if (!chance.oneIn(3)) return { tree };
    const keys = columns.map(({ name, kind }) => sql`${canonicalKey(name, kind)}${this.aggregates.direction()}`);
    const limit = chance.pick(['', ' LIMIT 3', ' LIMIT 2, 4', ' OFFSET 1 ROWS FETCH FIRST 2 ROWS ONLY']);
    return {
      tree: sql`SELECT * FROM (${tree}) AS q ORDER BY ${commas(chance.shuffled(keys))}${optional(limit)}`,
      ordered: true,
    };
  }

  private plain(tableCount: number, outer: Scope, kinds?: readonly Kind[]): Relation {
    const { chance, expressions } = this;
    const from = this.from(tableCount, outer);
    const wanted = kinds ?? this.several(3, () => expressions.kind(from));
    const items = wanted.map((kind) => expressions.of(kind, from, chance.integer(0, 2)));
    const clauses = sql` FROM ${from.tree}${this.where(from)}`;
    if (chance.oneIn(6)) return this.select('SELECT DISTINCT', items.map(canonical), clauses);
    if (kinds || from.ids.length < tableCount || !chance.oneIn(4)) return this.select('SELECT', items, clauses);
    const order = commas(
      [expressions.of(expressions.kind(from), from, 0), ...from.ids].map((key) => this.sortKey(key, from)),
    );
    return this.select('SELECT', items, sql`${clauses} ORDER BY ${order} LIMIT ${chance.integer(0, 5)}`);
  }

  /** A bare integer would be a position in the select list. */
  private sortKey(key: Expression, from: From): Tree {
    return sql`${from.terms.includes(key) ? { parts: key.parts } : 'NULL'}${this.aggregates.direction()}`;
  }

  private select(head: string, items: readonly Expression[], clauses: Tree): Relation {
    const columns = items.map(({ kind }, i) => ({ name: `c${i}`, kind }));
    const list = commas(items.map((item, i) => sql`${item} AS c${i}`));
    return { columns, tree: inRole('query', sql`${head} ${list}${clauses}`) };
  }

  private grouped(mayRollUp: boolean): Relation {
    const { chance, expressions } = this;
    const from = this.from(chance.integer(1, 2), NO_SCOPE);
    const rows: Scope = { terms: from.terms };
    const keys = chance.oneIn(5) ? [] : chance.shuffled(from.terms).slice(0, chance.integer(1, 2));
    const shown = keys.filter((key) => canonical(key) === key);
    const rollsUp = mayRollUp && chance.oneIn(4);
    // Under ROLLUP, MariaDB forgets DISTINCT if a key is unique, and rolls up only the first mention of a key.
    const mayBeDistinct = !rollsUp || !keys.some((key) => from.ids.includes(key));
    const groups: Scope = { terms: [...shown, ...this.several(3, () => this.aggregates.call(rows, mayBeDistinct))] };
    const extra = chance.oneIn(2) ? [expressions.any(groups, 1)] : [];
    const items = [...groups.terms, ...extra.filter((item) => !rollsUp || !keys.includes(item))];
    const rollup = rollsUp ? optional(' WITH ROLLUP') : '';
    const groupBy = keys.length > 0 ? sql` GROUP BY ${commas(keys)}${rollup}` : '';
    const having = chance.oneIn(3) ? optional(sql` HAVING ${expressions.condition(groups, 0)}`) : '';
    return this.select('SELECT', items, sql` FROM ${from.tree}${this.where(from)}${groupBy}${having}`);
  }

  private compound(): Relation {
    const { chance } = this;
    const kinds = this.several(2, () => this.expressions.kind(NO_SCOPE));
    const member = () => {
      const from = this.from(1, NO_SCOPE);
      const items = kinds.map((kind) => canonical(this.expressions.of(kind, from, chance.integer(0, 1))));
      return this.select('SELECT', items, sql` FROM ${from.tree}${this.where(from)}`);
    };
    const { tree, columns } = member();
    if (chance.oneIn(4)) return { columns, tree: sql`${tree} ${chance.pick(LONE_SET_OPERATORS)} ${member().tree}` };
    const rest = this.several(2, () => optional(sql` ${chance.pick(SET_OPERATORS)} ${member().tree}`));
    return { columns, tree: sql`${tree}${rest}` };
  }

  private windowed(): Relation {
    const { chance } = this;
    this.nestings = 0;
    const from = this.from(chance.integer(1, 2), NO_SCOPE);
    const calls = this.several(2, () => this.aggregates.window({ terms: from.terms }, from.ids));
    return this.select('SELECT', [...from.ids, ...calls], sql` FROM ${from.tree}${this.where(from)}`);
  }

  private withCommonTables(): Tree {
    const { chance } = this;
    const isRecursive = chance.oneIn(3);
    const { tree, columns } = isRecursive ? this.recursion() : this.relation();
    this.common = [{ name: 'w', columns }];
    const clause = inRole('common', sql`WITH ${isRecursive ? 'RECURSIVE ' : ''}w AS (${tree}) `);
    return sql`${clause}${this.plain(chance.integer(1, 2), NO_SCOPE).tree}`;
  }

  private recursion(): Relation {
    const { name } = this.chance.pick(this.tables);
    const step = `SELECT r.id, w.c1 + 1 FROM w JOIN ${name} AS r ON r.k = w.c0 WHERE w.c1 < ${this.chance.integer(1, 3)}`;
    const tree = sql`SELECT id AS c0, 0 AS c1 FROM ${name} WHERE id < 4 ${this.chance.pick(['UNION', 'UNION ALL'])} ${step}`;
    return { tree, columns: ['c0', 'c1'].map((column) => ({ name: column, kind: 'int' })) };
  }

  private relation(): Relation {
    const makers = [
      () => this.plain(1, NO_SCOPE),
      () => this.plain(2, NO_SCOPE),
      () => this.grouped(false),
      () => this.compound(),
    ];
    return this.chance.pick(makers)();
  }

  private from(count: number, outer: Scope): From {
    const { chance, expressions } = this;
    let { tree, terms, ids } = this.source();
    for (let joined = 1; joined < count; joined++) {
      const right = this.source();
      const both: Scope = { terms: [...terms, ...right.terms] };
      const key = chance.pick(right.terms);
      const equality = asCondition(sql`${key} = ${expressions.of(key.kind, { terms }, 0)}`);
      const extra = chance.oneIn(3)
        ? optional(sql` ${chance.pick(['AND', 'AND', 'OR'])} ${expressions.condition(both, 0)}`)
        : '';
      const on = chance.oneIn(5) ? expressions.condition(both, 1) : sql`${equality}${extra}`;
      const isUsing = joined === 1 && ids.length > 0 && right.ids.length > 0 && chance.oneIn(6);
      tree = sql`${tree} ${chance.pick(JOINS)} ${right.tree} ${isUsing ? 'USING (k)' : sql`ON ${on}`}`;
      terms = both.terms;
      ids = [...ids, ...right.ids];
    }
    return { tree, ids, terms: [...terms, ...outer.terms], ...this.subqueries() };
  }

  private source(): From {
    const { chance } = this;
    if (this.common.length > 0 && !chance.oneIn(3)) return this.stored(chance.pick(this.common));
    if (this.nestings <= 0 || !chance.oneIn(4)) return this.stored(chance.pick(this.tables));
    this.nestings--;
    const { tree, columns } = this.relation();
    return this.aliased(sql`(${tree})`, columns);
  }

  private stored({ name, columns }: Pick<Table, 'name' | 'columns'>): From {
    return this.aliased(name, columns);
  }

  private aliased(source: Part, columns: readonly Column[]): From {
    const alias = `a${this.aliases++}`;
    const terms = columns.map(({ name, kind }) => typed(kind, `${alias}.${name}`));
    return {
      tree: inRole('source', sql`${source} AS ${alias}`),
      terms,
      ids: columns[0].name === 'id' ? [terms[0]] : [],
    };
  }

  private subqueries(): Pick<Scope, 'scalar' | 'predicate'> {
    const { chance, expressions } = this;
    if (this.nestings <= 0) return {};
    const scalar = (kind: Kind, outer: Scope) => {
      this.nestings--;
      const from = this.stored(chance.pick(this.tables));
      const value = expressions.of(kind, from, 0);
      const rest = sql` FROM ${from.tree}${this.where({ terms: [...from.terms, ...outer.terms] })}`;
      if (chance.oneIn(2)) return sql`(SELECT ${value}${rest} ORDER BY ${from.ids[0]} LIMIT 1)`;
      return sql`(SELECT ${kind === 'int' && chance.oneIn(2) ? 'COUNT' : 'MAX'}(${canonical(value)})${rest})`;
    };
    const predicate = (outer: Scope) => {
      this.nestings--;
      const operands = chance.oneIn(5)
        ? [expressions.any(outer, 0), expressions.any(outer, 0)]
        : [expressions.any(outer, 0)];
      const { tree } = this.plain(
        1,
        chance.oneIn(2) ? outer : NO_SCOPE,
        operands.map(({ kind }) => kind),
      );
      if (chance.oneIn(3)) return sql`(${chance.pick(['', 'NOT '])}EXISTS (${tree}))`;
      const quantified = `${chance.pick(['=', '<>', '<', '>='])} ${chance.pick(['ANY', 'ALL'])}`;
      const operator = operands.length === 1 && chance.oneIn(3) ? quantified : chance.pick(['IN', 'NOT IN']);
      return sql`((${commas(operands)}) ${operator} (${tree}))`;
    };
    return { scalar, predicate };
  }

  /** Often a test of a bare column, which an index may serve. */
  private where(scope: Scope): Part {
    const { chance, expressions } = this;
    if (chance.oneIn(4)) return '';
    if (!chance.oneIn(3)) return optional(sql` WHERE ${expressions.condition(scope, chance.integer(0, 2))}`);
    const test = () => {
      const column = chance.pick(scope.terms);
      const value = () => expressions.literal(chance.oneIn(10) ? expressions.kind(scope) : column.kind);
      if (chance.oneIn(5)) return asCondition(sql`${column} IN (${value()}, ${value()})`);
      return asCondition(sql`${column} ${chance.pick(['=', '<', '<=', '>', '>=', '<>', '<=>'])} ${value()}`);
    };
    return optional(
      sql` WHERE ${test()}${chance.oneIn(2) ? optional(sql` ${chance.pick(['AND', 'OR'])} ${test()}`) : ''}`,
    );
  }

  private write(): Probe {
    const { chance, expressions } = this;
    const { name, columns } = chance.pick(this.tables);
    const terms = columns.map((column) => typed(column.kind, `${name}.${column.name}`));
    const target: Scope = { terms, ...this.subqueries() };
    const column = chance.pick(columns.slice(1));
    const ignore = chance.oneIn(3) ? ' IGNORE' : '';
    const assignment = () => sql`${name}.${column.name} = ${expressions.of(column.kind, { terms }, 1)}`;
    const limit = chance.oneIn(3) ? optional(` ORDER BY id${this.aggregates.direction()} LIMIT 3`) : '';
    const row = (scope: Scope) => columns.slice(1).map(({ kind }) => expressions.of(kind, scope, 0));
    const values = () =>
      sql`VALUES ${commas(this.several(2, () => sql`(${chance.integer(1, 15)}, ${commas(row(NO_SCOPE))})`))}`;
    const other = this.stored(chance.pick(this.tables.filter((table) => table.name !== name)));
    const both: Scope = { terms: [...terms, ...other.terms] };
    const join = sql`${name} JOIN ${other.tree} ON ${other.ids[0]} = ${name}.k`;
    const makers = [
      () => sql`UPDATE${ignore} ${name} SET ${assignment()}${this.where(target)}${limit}`,
      () => sql`DELETE FROM ${name}${this.where(target)}${limit}`,
      () => sql`INSERT${ignore} INTO ${name} ${values()}`,
      () => sql`REPLACE INTO ${name} ${values()}`,
      () => sql`INSERT INTO ${name} ${values()} ON DUPLICATE KEY UPDATE ${assignment()}`,
      () =>
        sql`INSERT${ignore} INTO ${name} SELECT ${other.ids[0]} + 8, ${commas(row(other))} FROM ${other.tree}${this.where(other)}`,
      () => sql`UPDATE ${join} SET ${name}.${column.name} = ${expressions.of(column.kind, both, 1)}${this.where(both)}`,
      () => sql`DELETE ${name} FROM ${join}${this.where(both)}`,
    ];
    return { tree: chance.pick(makers)(), writes: name };
  }

  private several<Item>(most: number, make: () => Item): Item[] {
    return Array.from({ length: this.chance.integer(1, most) }, make);
  }
}

/** Text is sorted in its own collation, and ties are then broken by its bytes. */
function canonicalKey(name: string, kind: Kind): string {
  return ['text', 'json', 'bytes'].includes(kind) ? `${name}, HEX(${name})` : name;
}
