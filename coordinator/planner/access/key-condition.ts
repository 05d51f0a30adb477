/** The part of a filter that index order can answer. Every row that passes the filter meets it; others may too. */
import { columnBounds, type Expr, isRowIndependent } from '../../../shared/expression/index.js';

export type KeyOperator = '=' | '<=>' | '<' | '<=' | '>' | '>=';

/** A test of the column at `position`. Its operands are row-independent subtrees of the filter. */
export type KeyTest = { readonly position: number } & (
  | { readonly kind: 'compare'; readonly operator: KeyOperator; readonly operand: Expr }
  | { readonly kind: 'in'; readonly operands: readonly Expr[] }
  | { readonly kind: 'null' | 'notNull' }
  /** The members of an ENUM for which `term`, an `=` or IN with `count` operands, holds. It compares them as text. */
  | { readonly kind: 'members'; readonly term: Expr; readonly count: number }
  | { readonly kind: 'like'; readonly pattern: Expr; readonly escape: Expr }
);

export type KeyCondition = KeyTest | { readonly kind: 'and' | 'or'; readonly terms: readonly KeyCondition[] };

const LONG_CALL_ARGUMENTS = 64;
const MIRRORED = { '=': '=', '<=>': '<=>', '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;

/** Several rules ask about the same filter, which may hold a long list. */
const conditions = new WeakMap<Expr, KeyCondition | undefined>();

/** Undefined if the filter says nothing that an index could use. */
export function keyConditionOf(filter: Expr): KeyCondition | undefined {
  if (filter.kind !== 'call' || filter.args.length < LONG_CALL_ARGUMENTS) return readCondition(filter);
  if (!conditions.has(filter)) conditions.set(filter, readCondition(filter));
  return conditions.get(filter);
}

function readCondition(filter: Expr): KeyCondition | undefined {
  if (filter.kind !== 'call') return undefined;
  const { name, args } = filter;
  const [subject, ...operands] = args;
  if (!subject) return undefined;
  const members = name === '=' || name === 'in' ? enumTest(filter, args) : undefined;
  if (members) return members;
  switch (name) {
    case 'and':
      return allOf(args.map(keyConditionOf));
    case 'or':
      return anyOf(args.map(keyConditionOf));
    case '=':
    case '<=>':
    case '<':
    case '<=':
    case '>':
    case '>=':
      return comparison(subject, name, operands[0]!);
    case '<>':
      return anyOf([comparison(subject, '<', operands[0]!), comparison(subject, '>', operands[0]!)]);
    case 'between':
      return allOf([comparison(subject, '>=', operands[0]!), comparison(subject, '<=', operands[1]!)]);
    case 'in':
      if (subject.kind !== 'column' || !operands.every((operand) => canBound(subject, operand))) return undefined;
      return { kind: 'in', position: subject.slot, operands };
    case 'isnull':
      return subject.kind === 'column' ? { kind: 'null', position: subject.slot } : undefined;
    case 'not': {
      const negated = subject.kind === 'call' && subject.name === 'isnull' ? subject.args[0]! : undefined;
      return negated?.kind === 'column' ? { kind: 'notNull', position: negated.slot } : undefined;
    }
    case 'like':
      if (subject.kind !== 'column' || !operands.every(isRowIndependent)) return undefined;
      if (subject.type.kind !== 'text' && subject.type.kind !== 'binary') return undefined;
      return { kind: 'like', position: subject.slot, pattern: operands[0]!, escape: operands[1]! };
    default:
      return undefined;
  }
}

/** What is left of the condition when only these columns may be tested. */
export function restrictTo(condition: KeyCondition, positions: readonly number[]): KeyCondition | undefined {
  if ('position' in condition) return positions.includes(condition.position) ? condition : undefined;
  const terms = condition.terms.map((term) => restrictTo(term, positions));
  return condition.kind === 'and' ? allOf(terms) : anyOf(terms);
}

/** The columns that have one value in all the rows that meet the condition. */
export function fixedColumns(condition: KeyCondition | undefined): Set<number> {
  const terms = condition?.kind === 'and' ? condition.terms : condition ? [condition] : [];
  return new Set(terms.flatMap((term) => (isFixing(term) ? [term.position] : [])));
}

/** Several members of an ENUM may equal one string. */
function isFixing(term: KeyCondition): term is KeyTest {
  return 'position' in term && term.kind !== 'members' && valueCount(term) === 1;
}

/** About how many values the test lets through; Infinity for a range. */
export function valueCount(test: KeyTest): number {
  if (test.kind === 'in') return test.operands.length;
  if (test.kind === 'members') return test.count;
  const isEquality = test.kind === 'compare' && (test.operator === '=' || test.operator === '<=>');
  return isEquality || test.kind === 'null' ? 1 : Infinity;
}

function enumTest(term: Expr, args: readonly Expr[]): KeyTest | undefined {
  const [varying, ...others] = args.filter((argument) => !isRowIndependent(argument));
  const column = varying?.kind === 'call' && varying.name === 'convert' ? varying.args[0]! : varying;
  if (column?.kind !== 'column' || column.type.kind !== 'enum' || others.length > 0) return undefined;
  return { kind: 'members', position: column.slot, term, count: args.length - 1 };
}

function comparison(left: Expr, operator: KeyOperator, right: Expr): KeyTest | undefined {
  if (left.kind === 'column' && canBound(left, right)) {
    return { kind: 'compare', position: left.slot, operator, operand: right };
  }
  if (right.kind === 'column' && canBound(right, left)) {
    return { kind: 'compare', position: right.slot, operator: MIRRORED[operator], operand: left };
  }
  return undefined;
}

function canBound(column: Expr, operand: Expr): boolean {
  if (!isRowIndependent(operand)) return false;
  return operand.type.kind === 'null' || columnBounds(column.type, operand.type) !== undefined;
}

function allOf(terms: readonly (KeyCondition | undefined)[]): KeyCondition | undefined {
  const known = terms.flatMap((term) => (term?.kind === 'and' ? term.terms : (term ?? [])));
  return known.length > 1 ? { kind: 'and', terms: known } : known[0];
}

function anyOf(terms: readonly (KeyCondition | undefined)[]): KeyCondition | undefined {
  const known = terms.filter((term) => term !== undefined);
  return known.length === terms.length ? { kind: 'or', terms: known } : undefined;
}
