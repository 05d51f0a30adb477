/** Makers of nodes whose types are already settled. */
import { BOOLEAN } from '../values/type-facts.js';
import type { SqlType, Value } from '../values/types.js';
import type { Call, Expr, Trait } from './expr.js';

/** Where text got its collation. When two meet, the lower number wins. */
export const COERCIBILITY = {
  explicit: 0,
  /** The result of two collations that do not mix. */
  none: 1,
  implicit: 2,
  sysconst: 3,
  cast: 4,
  uservar: 5,
  coercible: 6,
  numeric: 7,
  ignorable: 8,
} as const;

export function constant(value: Value, type: SqlType): Expr {
  return { kind: 'constant', value, type, nullable: value === null, coercibility: COERCIBILITY.coercible };
}

export function column(slot: number, type: SqlType, nullable: boolean, label?: string): Expr {
  return { kind: 'column', slot, type, nullable, label };
}

export function parameter(index: number, type: SqlType, nullable = type.kind === 'null'): Expr {
  return { kind: 'parameter', index, type, nullable, coercibility: COERCIBILITY.coercible };
}

export interface CallDetails {
  /** By default, whether any argument may be NULL. */
  readonly nullable?: boolean | undefined;
  readonly coercibility?: number | undefined;
  readonly option?: string | number | undefined;
  readonly trait?: Trait | undefined;
}

/** `args` must already have the types that the function runs on. */
export function call(name: string, args: readonly Expr[], type: SqlType, details: CallDetails = {}): Call {
  const { nullable = args.some((arg) => arg.nullable), coercibility, option, trait } = details;
  return { kind: 'call', name, args, type, nullable, coercibility, option, trait };
}

export function isCall(expr: Expr, name: string): expr is Call {
  return expr.kind === 'call' && expr.name === name;
}

function chain(name: 'and' | 'or', conditions: readonly Expr[]): Expr {
  if (conditions.length === 0) return constant(name === 'and' ? 1 : 0, BOOLEAN);
  if (conditions.length === 1) return conditions[0]!;
  const flat = conditions.flatMap((condition) => (isCall(condition, name) ? condition.args : condition));
  return call(name, flat, BOOLEAN);
}

/** The AND of any number of numeric conditions. */
export function conjunction(conditions: readonly Expr[]): Expr {
  return chain('and', conditions);
}

export function disjunction(conditions: readonly Expr[]): Expr {
  return chain('or', conditions);
}

export function negation(condition: Expr): Expr {
  return call('not', [condition], BOOLEAN);
}
