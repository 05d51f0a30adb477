/**
 * MariaDB's known bugs, each as another way to write a statement that means the same and steers clear of the bug.
 * If MariaDB changes its answer to Rookery's when it is asked that way, it has contradicted itself, and Rookery's
 * answer has been checked all the same. docs/compatibility.md has an example of each.
 */
import { isTree, print, reprint, type Tree } from './tree.js';

/** Takes the text of a part of a statement, and of its operands. Gives its new text, if that differs. */
type Restatement = (text: string, node: Tree, operands: readonly string[]) => string | undefined;

const OPTIMIZATIONS =
  `derived_merge derived_with_keys semijoin materialization subquery_cache exists_to_in table_elimination
  condition_pushdown_for_derived condition_pushdown_for_subquery condition_pushdown_from_having split_materialized
  index_condition_pushdown index_merge outer_join_with_cache join_cache_hashed sargable_casefold`.split(/\s+/);
const UNOPTIMIZED = `SET STATEMENT optimizer_switch = '${OPTIMIZATIONS.map((name) => `${name}=off`)}' FOR `;

/** Its own text, with a `?` for each operand. */
const formOf = ({ parts }: Tree) => parts.map((part) => (isTree(part) ? '?' : part)).join('');

const kindOfLast = ({ parts }: Tree) => parts.findLast(isTree)?.kind;

function ofForm(form: RegExp, restate: (text: string, ...operands: string[]) => string): Restatement {
  return (text, node, operands) => (form.test(formOf(node)) ? restate(text, ...operands) : undefined);
}

/** COALESCE of one operand is that operand, evaluated in its own type and hidden from the optimizer. */
const coalesced = (text: string) => `COALESCE(${text})`;
const unlessHuge = (count: string, text: string, otherwise: string) =>
  `IF(ABS(${count} + 0e0) > 4e9, ${otherwise}, ${text})`;

/** A CASE, COALESCE, ROUND or the like that gives a TIME. */
function choosesTime(node: Tree): boolean {
  const isChoice = /^(COALESCE|IF|NULLIF|CASE|ROUND|TRUNCATE|FLOOR|CEILING)/.test(formOf(node));
  return isChoice && kindOfLast(node) === 'time';
}

const RESTATEMENTS: Readonly<Record<string, Restatement>> = {
  optimizer: (text, { role }) => {
    if (role === 'statement') return UNOPTIMIZED + text;
    return role === 'source' && /^t\d/.test(text) ? `${text} USE INDEX ()` : undefined;
  },
  condition: (text, { role }) => (role === 'condition' ? `(${coalesced(text)} <> 0)` : undefined),
  'GREATEST or LEAST': ofForm(/^(GREATEST|LEAST)\(/, coalesced),
  JSON_COMPACT: ofForm(/^JSON_COMPACT\(/, coalesced),
  JSON_TYPE: ofForm(/^JSON_TYPE\(/, (text) => `UPPER(${text})`),
  'string without decimals': ofForm(
    /^(CAST\(\? AS (CHAR|BINARY)|HEX|(DATE|TIME)_FORMAT|(DAY|MONTH)NAME)/,
    (text) => `CONCAT(${text})`,
  ),
  'declared too short': ofForm(
    /^(CONCAT|UNHEX|JSON_(SET|INSERT|REPLACE|ARRAY_APPEND))\(/,
    (text) => `CONCAT(${text}, IF(TRUE, '', SPACE(200)))`,
  ),
  'JSON_UNQUOTE of latin1': ofForm(/^JSON_UNQUOTE\(/, (_text, json) => `JSON_UNQUOTE(CONVERT(${json} USING utf8mb4))`),
  'EXTRACT from JSON': (text, node, [operand]) =>
    formOf(node).startsWith('EXTRACT') && kindOfLast(node) === 'json'
      ? text.replace(/FROM .*/s, () => `FROM CONCAT(${operand}))`)
      : undefined,
  FROM_UNIXTIME: ofForm(/^FROM_UNIXTIME\(/, (text) => `CONCAT(${text})`),
  'NULL under ROLLUP': ofForm(/ IS (NOT NULL|NULL|UNKNOWN)\)$/, (text) =>
    text.replace(/ IS (NOT )?\w+\)$/, (_, negated) => ` <=> NULL ${negated ? 'IS FALSE' : 'IS TRUE'})`),
  ),
  'sign of a bit aggregate': (text, { isSealed }) =>
    isSealed && text.startsWith('BIT_') ? `(${text} | 0)` : undefined,
  'two extracts': (_text, node, operands) => {
    const isComparison = /^(NULLIF|\(\? [<=>]+ \?\))/.test(formOf(node));
    if (!isComparison || !operands.every((operand) => operand.startsWith('JSON_EXTRACT'))) return undefined;
    return formOf(node)
      .replace('?', () => operands[0])
      .replace(/\?(?=\)$)/, () => `JSON_UNQUOTE(${operands[1]})`);
  },
  'FIELD of mixed signs': (_text, node, operands) =>
    formOf(node).startsWith('(FIELD') && kindOfLast(node) === 'int'
      ? formOf(node).replace(/\?, \?, \?/, () => operands.map((operand) => `${operand} + 0.0`).join(', '))
      : undefined,
  ORD: ofForm(/^ORD\(/, (text) => `CAST(${text} AS DECIMAL(20))`),
  TIMEDIFF: ofForm(/^TIMEDIFF\(/, coalesced),
  'negative time': (text, node) => (choosesTime(node) ? `ADDTIME(${text}, TIME'00:00:00')` : undefined),
  'negative zero': ofForm(/^\(\? [%/] \?\)/, (text) => `(${text} + 0)`),
  'huge interval': ofForm(/^\(\? [+-] INTERVAL \? /, (text, moment, count) =>
    unlessHuge(count, text, `${moment} + INTERVAL 99999 YEAR`),
  ),
  'huge index': ofForm(/^ELT\(/, (text, index) => unlessHuge(index, text, 'NULL')),
  'huge shift': ofForm(/^\(\? (<<|>>) \?\)/, (text, _bits, places) => `(${text} * (ABS(${places} + 0e0) < 1e9))`),
  'NULL replacement': ofForm(/^REPLACE\(/, (text, _text, _from, to) => `IF(${to} IS NULL, NULL, ${text})`),
  'NULL member': ofForm(
    /^MAKE_SET\(/,
    (_text, bits, ...members) =>
      `MAKE_SET(${[bits, ...members.map((member) => `IF(${member} IS NULL, NULL, ${member})`)]})`,
  ),
  'short list': ofForm(
    /^FIND_IN_SET\(/,
    (text, member, list) =>
      `IF(LENGTH(${list}) = 0, ${text}, FIND_IN_SET(${member}, CONCAT(${list}, ',${'~'.repeat(40)}')))`,
  ),
};

function restate(tree: Tree, restatements: readonly Restatement[]): string {
  return reprint(tree, (own, node, operands) =>
    restatements.reduce((text, each) => each(text, node, operands) ?? text, own),
  );
}

/** The statement under each restatement that changes it, and then under all of them at once. */
export function restatementsOf(tree: Tree): [bug: string, text: string][] {
  const statement: Tree = { parts: [tree], role: 'statement' };
  const each = Object.entries(RESTATEMENTS).map(([bug, one]): [string, string] => [bug, restate(statement, [one])]);
  const all = restate(statement, Object.values(RESTATEMENTS));
  return [...each.filter(([, text]) => text !== print(tree)), ['several', all]];
}
