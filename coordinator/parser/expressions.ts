/** Operators, by precedence climbing. */
import type { BinaryOperator, Call, Expression, Quantified } from './ast.js';
import type { Cursor } from './cursor.js';
import { intervalUnit } from './intervals.js';
import { words } from './keywords.js';
import { negativeLiteral } from './literals.js';
import { primary } from './primaries.js';
import { atSubquery, subquery } from './queries.js';
import { Token } from './tokens.js';

/** From the loosest binding to the tightest. */
export const Precedence = {
  or: 1,
  xor: 2,
  and: 3,
  not: 4,
  comparison: 5,
  between: 6,
  predicate: 7,
  bitOr: 8,
  bitAnd: 9,
  shift: 10,
  sum: 11,
  product: 12,
  bitXor: 13,
  concat: 14,
  unary: 15,
  collate: 16,
} as const;

export const BINARY_PRECEDENCE: Readonly<Record<BinaryOperator, number>> = {
  xor: Precedence.xor,
  '=': Precedence.comparison,
  '<=>': Precedence.comparison,
  '<>': Precedence.comparison,
  '<': Precedence.comparison,
  '<=': Precedence.comparison,
  '>': Precedence.comparison,
  '>=': Precedence.comparison,
  '|': Precedence.bitOr,
  '&': Precedence.bitAnd,
  '<<': Precedence.shift,
  '>>': Precedence.shift,
  '+': Precedence.sum,
  '-': Precedence.sum,
  '*': Precedence.product,
  '/': Precedence.product,
  '%': Precedence.product,
  div: Precedence.product,
  '^': Precedence.bitXor,
};

const BINARY_OPERATORS = new Map<string, BinaryOperator>([
  ...(Object.keys(BINARY_PRECEDENCE) as BinaryOperator[]).map((name) => [name.toUpperCase(), name] as const),
  ['!=', '<>'],
  ['MOD', '%'],
]);

const INFIX_PRECEDENCE = new Map<string, number>([
  ...[...BINARY_OPERATORS].map(([word, operator]) => [word, BINARY_PRECEDENCE[operator]] as const),
  ['OR', Precedence.or],
  ['AND', Precedence.and],
  ['&&', Precedence.and],
  ['IS', Precedence.comparison],
  ['BETWEEN', Precedence.between],
  ['IN', Precedence.predicate],
  ['LIKE', Precedence.predicate],
  ['REGEXP', Precedence.predicate],
  ['RLIKE', Precedence.predicate],
  ['SOUNDS', Precedence.predicate],
  ['COLLATE', Precedence.collate],
]);

const NEGATABLE = words('BETWEEN IN LIKE REGEXP RLIKE');
const QUANTIFIERS = words('ALL ANY SOME');

export function call(name: string, ...args: Expression[]): Call {
  return { kind: 'call', name, args };
}

export function expression(cursor: Cursor): Expression {
  return expressionFrom(cursor, Precedence.or);
}

/** An expression whose operators, outside parentheses, bind at least as tightly as `least`. */
export function expressionFrom(cursor: Cursor, least: number): Expression {
  const outer = cursor.descend();
  const result = operators(cursor, prefixed(cursor, least), least);
  cursor.ascend(outer);
  return result;
}

function operators(cursor: Cursor, first: Expression, least: number): Expression {
  let left = first;
  for (let precedence = infixPrecedence(cursor); precedence >= least; precedence = infixPrecedence(cursor)) {
    cursor.deepen();
    left = infix(cursor, left, precedence);
  }
  return left;
}

/** 0 if no operator is here. */
function infixPrecedence(cursor: Cursor): number {
  if (cursor.is('||') && cursor.isOracle) return Precedence.sum;
  if (cursor.is('||')) return cursor.tokens.dialect.pipesAsConcat ? Precedence.concat : Precedence.or;
  const word = cursor.is('NOT') && NEGATABLE.has(cursor.peek()) ? cursor.peek() : cursor.word;
  return INFIX_PRECEDENCE.get(word) ?? 0;
}

function infix(cursor: Cursor, left: Expression, precedence: number): Expression {
  if (precedence === Precedence.or || precedence === Precedence.and) return chain(cursor, left, precedence);
  const negated = cursor.accept('NOT');
  const word = cursor.advance();
  switch (word) {
    case 'IS':
      return truthTest(cursor, left);
    case 'BETWEEN': {
      const low = expressionFrom(cursor, Precedence.between);
      cursor.expect('AND');
      return { kind: 'between', negated, operand: left, low, high: expressionFrom(cursor, Precedence.between) };
    }
    case 'IN':
      if (atSubquery(cursor)) return quantified(cursor, left, negated ? '<>' : '=', negated);
      return { kind: 'in', negated, operand: left, list: cursor.parenthesized(() => cursor.list(expression)) };
    case 'LIKE': {
      const pattern = expressionFrom(cursor, Precedence.bitOr);
      const mark = cursor.accept('ESCAPE')
        ? cursor.withLifting('none', () => expressionFrom(cursor, Precedence.bitOr))
        : undefined;
      return { kind: 'like', negated, operand: left, pattern, escape: mark };
    }
    case 'REGEXP':
    case 'RLIKE': {
      const match = call('regexp', left, expressionFrom(cursor, Precedence.bitOr));
      return negated ? { kind: 'unary', operator: 'not', operand: match } : match;
    }
    case 'SOUNDS': {
      cursor.expect('LIKE');
      const right = call('soundex', expressionFrom(cursor, Precedence.bitOr));
      return { kind: 'binary', operator: '=', left: call('soundex', left), right };
    }
    case 'COLLATE':
      return { kind: 'collate', operand: left, collation: cursor.charsetName() };
    case '||':
      return call(cursor.isOracle ? 'concat_operator_oracle' : 'concat', left, expressionFrom(cursor, precedence + 1));
    default:
      return binary(cursor, left, BINARY_OPERATORS.get(word)!);
  }
}

function chain(cursor: Cursor, first: Expression, precedence: number): Expression {
  const operands = [first];
  while (infixPrecedence(cursor) === precedence) {
    cursor.advance();
    operands.push(expressionFrom(cursor, precedence + 1));
  }
  return { kind: 'logical', operator: precedence === Precedence.or ? 'or' : 'and', operands };
}

function truthTest(cursor: Cursor, operand: Expression): Expression {
  const negated = cursor.accept('NOT');
  const word = cursor.expectAny('NULL', 'UNKNOWN', 'TRUE', 'FALSE');
  return { kind: 'is', negated, operand, test: word === 'TRUE' ? 'true' : word === 'FALSE' ? 'false' : 'null' };
}

function binary(cursor: Cursor, left: Expression, operator: BinaryOperator): Expression {
  const precedence = BINARY_PRECEDENCE[operator];
  if (precedence === Precedence.comparison && QUANTIFIERS.has(cursor.word) && cursor.peek() === '(') {
    const all = cursor.advance() === 'ALL';
    if (operator === '<=>') throw cursor.error();
    return quantified(cursor, left, operator as Quantified['operator'], all);
  }
  if (precedence === Precedence.sum && cursor.is('INTERVAL')) {
    const operand = afterInterval(cursor);
    if (operand.kind === 'call')
      return { kind: 'binary', operator, left, right: operators(cursor, operand, precedence + 1) };
    return { ...call(operator === '+' ? 'date_add' : 'date_sub', left, operand.amount), unit: operand.unit };
  }
  return { kind: 'binary', operator, left, right: expressionFrom(cursor, precedence + 1) };
}

function quantified(cursor: Cursor, operand: Expression, operator: Quantified['operator'], all: boolean): Quantified {
  return { kind: 'quantified', operator, all, operand, query: subquery(cursor) };
}

interface Interval {
  readonly kind: 'interval';
  readonly amount: Expression;
  readonly unit: NonNullable<Call['unit']>;
}

/** Reads what the word INTERVAL starts: an amount with its unit, or a call of the function of that name. */
export function afterInterval(cursor: Cursor): Interval | Call {
  cursor.expect('INTERVAL');
  const outer = cursor.descend();
  const result = cursor.withLifting('vectors', (): Interval | Call => {
    const first = prefixed(cursor, Precedence.or);
    if (first.kind === 'row') return { kind: 'call', name: 'interval', args: first.items };
    const amount = operators(cursor, first, Precedence.or);
    return { kind: 'interval', amount, unit: intervalUnit(cursor) };
  });
  cursor.ascend(outer);
  return result;
}

function prefixed(cursor: Cursor, least: number): Expression {
  switch (cursor.word) {
    case 'NOT':
      if (cursor.tokens.dialect.sqlMode.has('HIGH_NOT_PRECEDENCE'))
        return { kind: 'unary', operator: 'not', operand: unaryOperand(cursor) };
      if (least > Precedence.not) throw cursor.error();
      cursor.advance();
      return { kind: 'unary', operator: 'not', operand: expressionFrom(cursor, Precedence.not) };
    case '!':
      return { kind: 'unary', operator: 'not', operand: unaryOperand(cursor) };
    case '~':
      return { kind: 'unary', operator: '~', operand: unaryOperand(cursor) };
    case '+':
      return unaryOperand(cursor);
    case '-':
      return negation(cursor);
    case 'BINARY':
      return { kind: 'cast', operand: cursor.withLifting('vectors', unaryOperand), target: { name: 'binary' } };
    case 'INTERVAL': {
      const operand = afterInterval(cursor);
      if (operand.kind === 'call') return operand;
      cursor.expect('+');
      return { ...call('date_add', expressionFrom(cursor, Precedence.product), operand.amount), unit: operand.unit };
    }
    default:
      return primary(cursor);
  }
}

function unaryOperand(cursor: Cursor): Expression {
  cursor.advance();
  return expressionFrom(cursor, Precedence.unary);
}

function negation(cursor: Cursor): Expression {
  const next = cursor.peekKind();
  // The sign decides the type of a long integer, so that one is never lifted.
  const stays = cursor.lifting !== 'operands' && (next === Token.integer || next === Token.number);
  if (!stays && next !== Token.longInteger) return { kind: 'unary', operator: '-', operand: unaryOperand(cursor) };
  cursor.advance();
  return negativeLiteral(cursor.literal());
}
