/** Filters as trees. Only the builders here make them, and each checks its arguments, so every tree is valid. */
import { described, FilterError } from './error.js';

export type FilterValue = string | number | boolean;
export type ComparisonOperator = 'eq' | 'ne' | 'gt' | 'gte' | 'lt' | 'lte' | 'like' | 'nlike';

export interface Comparison {
  readonly kind: 'comparison';
  readonly operator: ComparisonOperator;
  /** Names joined by dots, from the outermost object inwards. */
  readonly key: string;
  readonly value: FilterValue;
}

export interface Membership {
  readonly kind: 'membership';
  readonly operator: 'in' | 'nin';
  readonly key: string;
  /** Of one type. There may be none. */
  readonly values: readonly FilterValue[];
}

/** With no operands, `and` holds for every document and `or` for none. */
export interface Junction {
  readonly kind: 'junction';
  readonly operator: 'and' | 'or';
  readonly operands: readonly Filter[];
}

export interface Negation {
  readonly kind: 'negation';
  readonly operand: Filter;
}

export interface Group {
  readonly kind: 'group';
  readonly operand: Filter;
}

export type Filter = Comparison | Membership | Junction | Negation | Group;

export const MAX_DEPTH = 64;
/** A value takes at most two parameters, with its key's, and a prepared statement has room for 65,535. */
export const MAX_TERMS = 30_000;
const MAX_KEY_CHARS = 1024;

/** The depth of every tree that was built, and its number of values. This also tells a tree from a dictionary. */
const measures = new WeakMap<object, { readonly depth: number; readonly terms: number }>();

export function isFilter(candidate: unknown): candidate is Filter {
  return typeof candidate === 'object' && candidate !== null && measures.has(candidate);
}

export const tooDeep = () => new FilterError(`it is nested more than ${MAX_DEPTH} deep`);
export const tooLarge = () => new FilterError(`it has more than ${MAX_TERMS} conditions and values`);

function built<Node extends Filter>(node: Node, operands: readonly Filter[], values = 0): Node {
  let depth = 1;
  let terms = values;
  for (const operand of operands) {
    const measure = measures.get(operand)!;
    depth = Math.max(depth, measure.depth + 1);
    terms += measure.terms;
  }
  if (depth > MAX_DEPTH) throw tooDeep();
  if (terms > MAX_TERMS) throw tooLarge();
  measures.set(node, { depth, terms: Math.max(1, terms) });
  return Object.freeze(node);
}

function checkedKey(key: unknown): string {
  if (typeof key !== 'string') throw new FilterError(`a key must be a string, not ${described(key)}`);
  if (key.length > MAX_KEY_CHARS) throw new FilterError(`a key is longer than ${MAX_KEY_CHARS} characters`);
  if (key.split('.').includes('')) throw new FilterError(`the key ${described(key)} has an empty name in it`);
  return key;
}

function checkedValue(key: string, value: unknown): FilterValue {
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  throw new FilterError(`${described(key)} takes a string, a finite number or a boolean, not ${described(value)}`);
}

function checkedFilter(operand: unknown): Filter {
  if (isFilter(operand)) return operand;
  throw new FilterError(`an operand must come from a builder or from parseFilter, and this is ${described(operand)}`);
}

export function comparison(operator: ComparisonOperator, key: string, value: unknown): Comparison {
  const node: Comparison = { kind: 'comparison', operator, key: checkedKey(key), value: checkedValue(key, value) };
  if (typeof value === 'boolean' && operator !== 'eq' && operator !== 'ne') {
    throw new FilterError(`${operator} on ${described(key)} takes a string or a number, not ${value}`);
  }
  return built(node, []);
}

export function membership(operator: Membership['operator'], key: string, list: unknown): Membership {
  checkedKey(key);
  if (!Array.isArray(list)) throw new FilterError(`${described(key)} takes an array of values, not ${described(list)}`);
  const values = Array.from(list, (value) => checkedValue(key, value));
  const odd = values.find((value) => typeof value !== typeof values[0]);
  if (odd !== undefined) {
    throw new FilterError(`the values for ${described(key)} mix ${typeof values[0]}s and ${typeof odd}s`);
  }
  return built({ kind: 'membership', operator, key, values: Object.freeze(values) }, [], values.length);
}

/** Operands with the same operator are taken in, so that a chain built in a loop does not grow deep. */
export function junction(operator: Junction['operator'], filters: readonly Filter[]): Junction {
  const operands: Filter[] = [];
  for (const filter of filters.map(checkedFilter)) {
    const parts = filter.kind === 'junction' && filter.operator === operator ? filter.operands : [filter];
    for (const part of parts) if (operands.push(part) > MAX_TERMS) throw tooLarge();
  }
  return built({ kind: 'junction', operator, operands: Object.freeze(operands) }, operands);
}

export const eq = (key: string, value: FilterValue): Comparison => comparison('eq', key, value);
export const ne = (key: string, value: FilterValue): Comparison => comparison('ne', key, value);
export const gt = (key: string, value: string | number): Comparison => comparison('gt', key, value);
export const gte = (key: string, value: string | number): Comparison => comparison('gte', key, value);
export const lt = (key: string, value: string | number): Comparison => comparison('lt', key, value);
export const lte = (key: string, value: string | number): Comparison => comparison('lte', key, value);

/** In the pattern, `%` stands for any text and `_` for one character. A backslash makes either literal. */
export const like = (key: string, pattern: string | number): Comparison => comparison('like', key, pattern);
export const nlike = (key: string, pattern: string | number): Comparison => comparison('nlike', key, pattern);

export type ValueList = readonly string[] | readonly number[] | readonly boolean[];

/** The key's value is one of these. */
export const includes = (key: string, values: ValueList): Membership => membership('in', key, values);
export const excludes = (key: string, values: ValueList): Membership => membership('nin', key, values);

export function both(left: Filter, right: Filter, ...more: Filter[]): Junction {
  return junction('and', [left, right, ...more]);
}

export function either(left: Filter, right: Filter, ...more: Filter[]): Junction {
  return junction('or', [left, right, ...more]);
}

export function negate(operand: Filter): Negation {
  return built({ kind: 'negation', operand }, [checkedFilter(operand)]);
}

/** Asks for parentheses. Nesting keeps its meaning without them. */
export function group(operand: Filter): Group {
  return built({ kind: 'group', operand }, [checkedFilter(operand)]);
}
