/** Calls of aggregate and window functions, whose results do not depend on the order in which rows are read. */
import type { Chance } from '../history/chance.js';
import { canonical, type Expression, type Expressions, type Scope, typed } from './expressions.js';
import { commas, optional, type Part, sealed, sql, type Tree } from './tree.js';

const BOUNDS = [
  'UNBOUNDED PRECEDING',
  '2 PRECEDING',
  '1 PRECEDING',
  'CURRENT ROW',
  '1 FOLLOWING',
  '3 FOLLOWING',
  'UNBOUNDED FOLLOWING',
];

export class Aggregates {
  constructor(
    private readonly chance: Chance,
    private readonly expressions: Expressions,
  ) {}

  call(scope: Scope, mayBeDistinct: boolean): Expression {
    const { kind, parts } = this.bareCall(scope, mayBeDistinct ? 'distinct' : 'group');
    return typed(kind, sealed(...parts));
  }

  /** A sum of doubles depends on their order, so only columns are summed: their values add up exactly. */
  private bareCall(scope: Scope, use: 'distinct' | 'group' | 'window'): Expression {
    const { chance, expressions } = this;
    const inWindow = use === 'window';
    const distinct = use === 'distinct' && chance.oneIn(4) ? 'DISTINCT ' : '';
    const value = expressions.any(scope, chance.integer(0, 1));
    const real = scope.terms.find(({ kind }) => kind === 'real');
    switch (chance.integer(0, inWindow ? 5 : 6)) {
      case 0:
        return typed('int', 'COUNT(*)');
      case 1:
        return typed('int', sql`COUNT(${distinct}${value})`);
      case 2:
        return typed('dec', sql`${chance.pick(['SUM', 'AVG'])}(${distinct}${this.exactNumber(scope)})`);
      case 3:
        return typed(value.kind, sql`${chance.pick(['MIN', 'MAX'])}(${canonical(value)})`);
      case 4: {
        const name = chance.pick(['BIT_AND', 'BIT_OR', 'BIT_XOR']);
        const bits = expressions.of('int', scope, 0);
        // In a window, MariaDB loses count of NULLs, and its BIT_XOR has only 31 bits.
        const mask = name === 'BIT_XOR' ? '& 2147483647' : '| 0';
        return typed('int', sql`${name}(${inWindow ? sql`IFNULL(${bits}, 0) ${mask}` : bits})`);
      }
      case 5:
        return real ? typed('real', sql`SUM(${real})`) : typed('dec', sql`SUM(${expressions.condition(scope, 0)})`);
      default: {
        const listed = canonical(typed('text', sql`CONCAT(${value})`));
        return typed(
          'text',
          sql`GROUP_CONCAT(${distinct}${listed} ORDER BY ${listed}${this.direction()} SEPARATOR ';')`,
        );
      }
    }
  }

  /** `identity` tells any two rows apart. */
  window(scope: Scope, identity: readonly Part[]): Expression {
    const { chance, expressions } = this;
    // MariaDB may skip a sort that it needs if a window's keys are all constant: see docs/compatibility.md.
    const column = () => sealed(chance.pick(scope.terms));
    const key = () => sql`${chance.oneIn(3) ? sql`${expressions.any(scope, 1)}, ` : ''}${column()}${this.direction()}`;
    const partition = chance.oneIn(2) ? optional(sql`PARTITION BY ${column()} `) : '';
    const total = sql`${partition}ORDER BY ${optional(sql`${key()}, `)}${commas(identity)}`;
    const over = (call: Expression, window: Tree) => typed(call.kind, sealed(...call.parts, sql` OVER (${window})`));
    const value = expressions.any(scope, chance.integer(0, 1));
    switch (chance.integer(0, 7)) {
      case 0:
        return over(typed('int', chance.pick(['ROW_NUMBER()', 'NTILE(3)'])), total);
      case 1:
        return over(typed('int', chance.pick(['RANK()', 'DENSE_RANK()'])), sql`${partition}ORDER BY ${key()}`);
      case 2:
        return over(typed('real', chance.pick(['PERCENT_RANK()', 'CUME_DIST()'])), sql`${partition}ORDER BY ${key()}`);
      case 3:
        return over(
          typed(value.kind, sql`${chance.pick(['LAG', 'LEAD'])}(${value}${chance.pick(['', ', 0', ', 2'])})`),
          total,
        );
      case 4: {
        const call = chance.oneIn(3)
          ? sql`NTH_VALUE(${value}, 2)`
          : sql`${chance.pick(['FIRST', 'LAST'])}_VALUE(${value})`;
        return over(typed(value.kind, call), sql`${total}${this.frame('ROWS')}`);
      }
      case 5:
        return over(this.bareCall(scope, 'window'), sql`${total}${this.frame('ROWS')}`);
      case 6: {
        // MariaDB's frames wrap around at the ends of BIGINT, and fail below an unsigned zero.
        const number = chance.pick(scope.terms.filter(({ kind }) => ['int', 'dec', 'real'].includes(kind)));
        const small = number.kind === 'int' ? sql`CAST(${number} % 1000 AS SIGNED)` : number;
        const order = sql`ORDER BY ${sealed(small)}${this.direction()}`;
        return over(this.bareCall(scope, 'window'), sql`${partition}${order}${this.frame('RANGE')}`);
      }
      default:
        return over(this.bareCall(scope, 'window'), sql`${partition}${chance.oneIn(2) ? sql`ORDER BY ${key()}` : ''}`);
    }
  }

  direction(): string {
    return this.chance.pick(['', '', ' DESC']);
  }

  private exactNumber(scope: Scope): Tree {
    const number = this.expressions.of(this.chance.pick(['int', 'dec']), scope, 0);
    return scope.terms.includes(number) ? number : sql`(${number} + 0)`;
  }

  private frame(unit: string): Part {
    const { chance } = this;
    const start = chance.integer(0, BOUNDS.length - 2);
    const end = chance.integer(Math.max(start, 1), BOUNDS.length - 1);
    return chance.oneIn(4) ? '' : optional(` ${unit} BETWEEN ${BOUNDS[start]} AND ${BOUNDS[end]}`);
  }
}
