/** Bound expressions as SQL, for people to read in plans and error messages. Implicit conversions are left out. */
import { formatter } from '../values/format.js';
import { collationOf, isNumeric, typeToSql } from '../values/type-facts.js';
import type { SqlType, Value } from '../values/types.js';
import type { Call, Expr } from './expr.js';

const MAX_LITERAL_CHARS = 64;
const ATOM = 20;

/** Calls that the binder adds around their first argument. */
const IMPLICIT = new Set([
  'convert',
  'recode',
  'compared_as',
  'from_utc',
  'to_utc',
  'on_date',
  'round_to_type',
  'bits_of',
  'moment_digits',
  'full_year',
  'without_zeros',
  'padded',
  'json_text',
  'json_numeral',
  'json_unquoted',
]);

/** Infix operators, from the loosest to the tightest. */
const INFIX_LEVELS = [
  ['or'],
  ['xor'],
  ['and'],
  ['=', '<=>', '<>', '<', '<=', '>', '>='],
  ['|'],
  ['&'],
  ['<<', '>>'],
  ['+', '-'],
  ['*', '/', 'div', '%'],
  ['^'],
];
const PRECEDENCE = new Map(INFIX_LEVELS.flatMap((names, level) => names.map((name) => [name, level] as const)));
const PREDICATE = PRECEDENCE.get('=')!;
const SPELLING = new Map(Object.entries({ div: 'DIV', '%': 'MOD' }));

function literal(value: Value, type: SqlType): string {
  if (value === null) return 'NULL';
  const text = formatter(type)(value);
  if (isNumeric(type) && typeof text === 'string') return text;
  const more = text.length > MAX_LITERAL_CHARS ? '...' : '';
  if (typeof text !== 'string') return `X'${text.toString('hex', 0, MAX_LITERAL_CHARS)}${more}'`;
  return `'${text.slice(0, MAX_LITERAL_CHARS).replace(/['\\]/g, '\\$&')}${more}'`;
}

function caseText(args: readonly string[]): string {
  const word = (position: number) => (position % 2 === 1 ? 'then' : position === args.length - 1 ? 'else' : 'when');
  return `${args.map((arg, position) => `${word(position)} ${arg}`).join(' ')} end`;
}

/** The text of a call, and how tightly it binds. */
function callText(call: Call, print: (arg: Expr, level: number) => string): [string, number] {
  const { name, option } = call;
  const args = (level: number) => call.args.map((arg) => print(arg, level));
  const level = PRECEDENCE.get(name);
  if (level !== undefined) {
    const operands = call.args.map((arg, position) => print(arg, position === 0 ? level : level + 1));
    return [operands.join(` ${SPELLING.get(name) ?? name} `), level];
  }
  const predicate = (text: (operands: string[]) => string): [string, number] => [text(args(PREDICATE + 1)), PREDICATE];
  switch (name) {
    case 'between':
      return predicate(([subject, low, high]) => `${subject} between ${low} and ${high}`);
    case 'in':
      return predicate(([subject, ...list]) => `${subject} in (${list.join(',')})`);
    case 'like':
      return predicate(([subject, pattern]) => `${subject} like ${pattern}`);
    case 'isnull':
      return predicate(([subject]) => `${subject} is null`);
    case 'is_true':
    case 'is_false':
      return predicate(([subject]) => `${subject} ${name.replace('_', ' ')}`);
    case 'date_add':
    case 'date_sub':
      return [`${name}(${args(0).join(',interval ')} ${option})`, ATOM];
    case 'extract':
    case 'timestampdiff':
      return [`${name}(${option}${name === 'extract' ? ' from ' : ','}${args(0)})`, ATOM];
    case 'match': {
      const [search, ...columns] = args(0);
      return [`match(${columns}) against(${search})`, ATOM];
    }
    case 'negate':
      return [`-${args(ATOM)}`, ATOM];
    case '~':
      return [`~${args(ATOM)}`, ATOM];
    case 'cast':
    case 'cast_to_bytes':
      return [`cast(${args(0)} as ${typeToSql(call.type)})`, ATOM];
    case 'retype':
      return [`${args(ATOM)} collate ${collationOf(call.type) ?? 'binary'}`, ATOM];
    case 'case':
      return [`case ${caseText(args(0))}`, ATOM];
    case 'case_of': {
      const [subject, ...branches] = args(0);
      return [`case ${subject} ${caseText(branches)}`, ATOM];
    }
    case '@':
    case '@@':
      return [`${name}${option}`, ATOM];
    case ':=':
      return [`(@${option} := ${args(0)})`, ATOM];
    default:
      return [`${name}(${args(0)})`, ATOM];
  }
}

/** A parameter is shown as its value if `parameters` has one, else as `?`. Long literals are cut short. */
export function toSql(expr: Expr, parameters: readonly Value[] = []): string {
  const print = (node: Expr, level: number): string => {
    switch (node.kind) {
      case 'constant':
        return literal(node.value, node.type);
      case 'column':
        return node.label ?? `#${node.slot}`;
      case 'parameter': {
        const value = parameters[node.index];
        return value === undefined ? '?' : literal(value, node.type);
      }
      case 'call': {
        if (IMPLICIT.has(node.name)) return print(node.args[0]!, level);
        const [text, binds] = callText(node, print);
        return binds < level ? `(${text})` : text;
      }
    }
  };
  return print(expr, 0);
}
