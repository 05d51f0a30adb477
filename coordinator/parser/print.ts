/** Writes expressions back as SQL, in the style of SHOW CREATE TABLE. Parsing the result gives the same tree. */

import { getCollation } from '../../shared/collation/index.js';
import { unreachable } from '../../shared/runtime/assert.js';
import { formatter } from '../../shared/values/format.js';
import type { Aggregate, Call, Case, CastTarget, ColumnReference, Expression, Literal, Quantified } from './ast.js';
import { BINARY_PRECEDENCE, Precedence } from './expressions.js';
import { printQuery, printTableName } from './print-query.js';
import { printWindowCall } from './print-windows.js';

const ESCAPES = new Map([
  ["'", "''"],
  ['\\', '\\\\'],
  ['\0', '\\0'],
  ['\n', '\\n'],
  ['\r', '\\r'],
]);
const TRIM_SIDES = new Map([
  ['trim', 'both'],
  ['ltrim', 'leading'],
  ['rtrim', 'trailing'],
]);
/** The precedence of whatever needs no parentheses anywhere. */
export const SEARCH_MODES = { natural: '', boolean: ' in boolean mode', expansion: ' with query expansion' };
const OPERAND = Precedence.collate + 1;

export function quoteIdentifier(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

export function quoteString(text: string): string {
  return `'${text.replace(/['\\\0\n\r]/g, (character) => ESCAPES.get(character)!)}'`;
}

/** The expression, in parentheses unless it is a single operand. */
export function printOperand(node: Expression): string {
  return within(node, OPERAND);
}

export function printExpression(node: Expression): string {
  const not = 'negated' in node && node.negated ? 'not ' : '';
  switch (node.kind) {
    case 'literal':
      return printLiteral(node);
    case 'parameter':
      return '?';
    case 'column':
      return printColumn(node);
    case 'local':
      return quoteIdentifier(node.name);
    case 'storedCall':
      return `${printTableName(node)}(${printList(node.args)})`;
    case 'userVariable':
      return `@${quoteIdentifier(node.name)}`;
    case 'assignVariable':
      return `@${quoteIdentifier(node.name)} := ${printExpression(node.value)}`;
    case 'systemVariable':
      return `@@${node.scope ? `${node.scope}.` : ''}${printName(node.name)}`;
    case 'call':
      return node.sequence ? printSequenceCall(node, node.sequence) : printCall(node);
    case 'aggregate':
      return printAggregate(node);
    case 'window':
      return printWindowCall(node);
    case 'case':
      return printCase(node);
    case 'unary':
      return (node.operator === 'not' ? '!' : node.operator) + printOperand(node.operand);
    case 'binary': {
      const precedence = BINARY_PRECEDENCE[node.operator];
      const operator = node.operator === '%' ? 'MOD' : node.operator === 'div' ? 'DIV' : node.operator;
      return `${within(node.left, precedence)} ${operator} ${within(node.right, precedence + 1)}`;
    }
    case 'logical':
      return node.operands.map((operand) => within(operand, precedenceOf(node) + 1)).join(` ${node.operator} `);
    case 'is':
      return `${within(node.operand, Precedence.comparison)} is ${not}${node.test}`;
    case 'between':
      return `${side(node.operand)} ${not}between ${side(node.low)} and ${side(node.high)}`;
    case 'in':
      return `${side(node.operand)} ${not}in (${printList(node.list)})`;
    case 'like':
      return `${side(node.operand)} ${not}like ${side(node.pattern)}${node.escape ? ` escape ${side(node.escape)}` : ''}`;
    case 'cast':
      return `cast(${printExpression(node.operand)} as ${printCastTarget(node.target)})`;
    case 'convert':
      return `convert(${printExpression(node.operand)} using ${printName(node.charset)})`;
    case 'collate':
      return `${printOperand(node.operand)} collate ${printName(node.collation)}`;
    case 'row':
      return `(${printList(node.items)})`;
    case 'subquery':
      return `(${printQuery(node.query)})`;
    case 'exists':
      return `exists(${printQuery(node.query)})`;
    case 'quantified':
      return `${side(node.operand)} ${printQuantifier(node)} (${printQuery(node.query)})`;
    case 'match':
      return `(match ${printList(node.columns)} against (${within(node.against, Precedence.bitOr)}${SEARCH_MODES[node.mode]}))`;
    case 'defaultOf':
      return `default(${printColumn(node.column)})`;
    case 'insertedValue':
      return `value(${printColumn(node.column)})`;
    default:
      return unreachable(node);
  }
}

function precedenceOf(node: Expression): number {
  switch (node.kind) {
    case 'assignVariable':
      return 0;
    case 'logical':
      return Precedence[node.operator];
    case 'binary':
      return BINARY_PRECEDENCE[node.operator];
    case 'is':
    case 'quantified':
      return Precedence.comparison;
    case 'between':
      return Precedence.between;
    case 'in':
    case 'like':
      return Precedence.predicate;
    case 'unary':
    case 'collate':
      return Precedence[node.kind];
    case 'call':
      if (node.name === 'date_add' || node.name === 'date_sub') return Precedence.sum;
      return node.name === 'regexp' ? Precedence.predicate : OPERAND;
    default:
      return OPERAND;
  }
}

function within(node: Expression, least: number): string {
  return precedenceOf(node) >= least ? printExpression(node) : `(${printExpression(node)})`;
}

/** An operand of BETWEEN, IN, LIKE or REGEXP. */
function side(node: Expression): string {
  return within(node, Precedence.bitOr);
}

function printQuantifier({ operator, all }: Quantified): string {
  if (operator === (all ? '<>' : '=')) return all ? 'not in' : 'in';
  return `${operator} ${all ? 'all' : 'any'}`;
}

function printList(nodes: readonly Expression[]): string {
  return nodes.map(printExpression).join(',');
}

/** The name of a function, variable or collation, which is quoted only if it must be. */
function printName(name: string): string {
  return /^[a-z]\w*$/.test(name) ? name : quoteIdentifier(name);
}

function printColumn({ database, table, name }: ColumnReference): string {
  return [database, table, name].flatMap((part) => (part === undefined ? [] : quoteIdentifier(part))).join('.');
}

function printLiteral({ type, value }: Literal): string {
  if (value === null) return 'NULL';
  const printed = formatter(type)(value);
  if (typeof printed !== 'string') {
    const digits = printed.toString('hex');
    return type.kind === 'binary' && type.hexNumber && digits ? `0x${digits}` : `X'${digits}'`;
  }
  switch (type.kind) {
    case 'text':
      return printText(printed, type.collation);
    case 'double':
      return printed.includes('e') ? printed : `${printed}e0`;
    case 'date':
    case 'time':
      return `${type.kind.toUpperCase()}'${printed}'`;
    case 'datetime':
      return `TIMESTAMP'${printed}'`;
    default:
      return printed;
  }
}

/** Text outside ASCII keeps its character set, which decides its bytes. */
function printText(text: string, collation: string): string {
  const { charset } = getCollation(collation);
  if (charset.maxBytes > 1 || Buffer.byteLength(text) === text.length) return quoteString(text);
  return `_${charset.name} X'${charset.encode(text).toString('hex')}'`;
}

function printSequenceCall({ name, args }: Call, sequence: NonNullable<Call['sequence']>): string {
  return `${name}(${[printTableName(sequence), ...args.map((arg) => printExpression(arg))].join(',')})`;
}

function printCall({ name, args, unit }: Call): string {
  const [first, second] = args;
  if (unit && first) {
    if (!second) return `extract(${unit} from ${printExpression(first)})`;
    if (name === 'timestampdiff') return `${name}(${unit.toUpperCase()},${printList(args)})`;
    const sign = name === 'date_add' ? '+' : '-';
    return `${within(first, Precedence.sum)} ${sign} interval ${printOperand(second)} ${unit}`;
  }
  if (first && second && args.length === 2) {
    const trimSide = TRIM_SIDES.get(name);
    if (trimSide) return `trim(${trimSide} ${printExpression(second)} from ${printExpression(first)})`;
    if (name === 'regexp') return `${side(first)} regexp ${side(second)}`;
    if (name === 'get_format' && first.kind === 'literal') return `${name}(${first.value},${printExpression(second)})`;
  }
  return `${name === 'now' ? 'current_timestamp' : printName(name)}(${printList(args)})`;
}

function printAggregate({ name, distinct, args, orderBy, separator, limit }: Aggregate): string {
  let inside = (distinct ? 'distinct ' : '') + (printList(args) || '*');
  const order = (orderBy ?? []).map((item) => printExpression(item.expression) + (item.descending ? ' desc' : ''));
  if (order.length > 0) inside += ` order by ${order.join(',')}`;
  if (separator !== undefined) inside += ` separator ${quoteString(separator)}`;
  if (limit) inside += ` limit ${printList(limit.offset ? [limit.offset, limit.count] : [limit.count])}`;
  return `${name}(${inside})`;
}

function printCase({ operand, branches, otherwise }: Case): string {
  const parts = branches.map(({ when, result }) => `when ${printExpression(when)} then ${printExpression(result)}`);
  if (operand) parts.unshift(printExpression(operand));
  if (otherwise) parts.push(`else ${printExpression(otherwise)}`);
  return `case ${parts.join(' ')} end`;
}

function printCastTarget({ name, length, scale, charset, collation }: CastTarget): string {
  let text: string = name;
  if (length !== undefined) text += scale === undefined ? `(${length})` : `(${length},${scale})`;
  if (charset !== undefined) text += ` charset ${printName(charset)}`;
  if (collation !== undefined) text += ` collate ${printName(collation)}`;
  return text;
}
