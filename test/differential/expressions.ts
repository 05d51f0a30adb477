import type { Chance } from '../history/chance.js';
import { CHOICES, CONDITIONS, CRASHES_MARIADB, FORMS } from './forms.js';
import { type Kind, VALUES } from './schema.js';
import { type Part, print, sealed, sql, type Tree } from './tree.js';

export interface Expression extends Tree {
  readonly kind: Kind;
}

export interface Scope {
  /** The columns, or after grouping the keys and aggregates. */
  readonly terms: readonly Expression[];
  /** Make subqueries, where they are allowed. */
  readonly scalar?: (kind: Kind, scope: Scope) => Tree;
  readonly predicate?: (scope: Scope) => Tree;
}

const KINDS: readonly Kind[] = [
  'int',
  'int',
  'int',
  'text',
  'text',
  'text',
  'dec',
  'real',
  'date',
  'datetime',
  'time',
  'bytes',
  'json',
];
const FAMILIES = { number: ['int', 'int', 'dec', 'real'], moment: ['date', 'datetime'], any: KINDS };
const TYPED_LITERALS = { date: 'DATE', datetime: 'TIMESTAMP', time: 'TIME' };
const COERCION_ODDS = 15;

export const typed = (kind: Kind, ...parts: Part[]): Expression => ({ kind, parts });
export const asCondition = (test: Tree): Expression => ({ ...typed('int', test), role: 'condition' });

/** For where one of several equal values is chosen: makes values that compare as equal also look the same. */
export function canonical(expression: Expression): Expression {
  const { kind } = expression;
  if (kind === 'real') return typed(kind, sql`(CAST(${sealed(expression)} AS DOUBLE) + 0)`);
  if (kind === 'bytes') return typed(kind, sql`CAST(${sealed(expression)} AS BINARY)`);
  if (kind !== 'text' && kind !== 'json') return expression;
  return typed(kind, sql`(CONVERT(${sealed(expression)} USING utf8mb4) COLLATE utf8mb4_nopad_bin)`);
}

export class Expressions {
  constructor(private readonly chance: Chance) {}

  kind(scope: Scope): Kind {
    return scope.terms.length > 0 && !this.chance.oneIn(4)
      ? this.chance.pick(scope.terms).kind
      : this.chance.pick(KINDS);
  }

  any(scope: Scope, depth: number): Expression {
    return this.of(this.kind(scope), scope, depth);
  }

  of(kind: Kind, scope: Scope, depth: number): Expression {
    const { chance } = this;
    if (depth <= 0 || chance.oneIn(4)) {
      const terms = scope.terms.filter((term) => term.kind === kind);
      return terms.length > 0 && !chance.oneIn(4) ? chance.pick(terms) : this.literal(kind);
    }
    if (scope.scalar && chance.oneIn(12)) return typed(kind, scope.scalar(kind, scope));
    return typed(kind, this.fill(chance.pick(chance.oneIn(5) ? CHOICES : FORMS[kind]), scope, depth - 1, kind));
  }

  condition(scope: Scope, depth: number): Expression {
    const { chance } = this;
    if (scope.predicate && chance.oneIn(5)) return asCondition(scope.predicate(scope));
    return asCondition(this.fill(chance.pick(depth < 0 ? CONDITIONS.slice(0, 8) : CONDITIONS), scope, depth - 1));
  }

  literal(kind: Kind): Expression {
    if (this.chance.oneIn(20)) return typed(kind, kind in TYPED_LITERALS ? `CAST(NULL AS ${kind})` : 'NULL');
    return typed(kind, `${TYPED_LITERALS[kind] ?? ''}${this.chance.pick(VALUES[kind])}`);
  }

  /** See forms.ts. */
  fill(form: string, scope: Scope, depth: number, same = this.kind(scope)): Tree {
    const { chance } = this;
    const hole = (name: string): Part => {
      if (name.includes('|')) return chance.pick(name.split('|'));
      if (name === 'condition') return this.condition(scope, depth);
      if (name === 'same') return this.of(same, scope, depth);
      if (name.endsWith('!')) return this.of(name.slice(0, -1) as Kind, scope, depth);
      const kind = chance.pick<Kind>(FAMILIES[name] ?? [name]);
      return this.of(chance.oneIn(COERCION_ODDS) ? chance.pick(KINDS) : kind, scope, depth);
    };
    const tree = { parts: form.split(/[{}]/).map((piece, i) => (i % 2 === 0 ? piece : hole(piece))) };
    return CRASHES_MARIADB.test(print(tree)) ? this.fill(form, scope, depth, same) : tree;
  }
}
