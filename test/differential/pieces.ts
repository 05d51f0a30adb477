/** Takes a statement apart, to learn whether it holds an error that a server may or may not come upon. */
import { descendants, print, type Tree, withoutOptional } from './tree.js';

/** An outer join to this gives a table's rows and a row of NULLs. */
const BOTH_WAYS = '(SELECT TRUE AS matches UNION SELECT FALSE) AS way';

/** Queries that each evaluate one expression for all rows of its tables, or run one nested query. Shortest first. */
export function piecesOf(statement: Tree): string[] {
  const nodes = descendants(statement);
  const withRole = (wanted: Tree['role']) => nodes.filter(({ role }) => role === wanted).map(print);
  const sources = withRole('source');
  const overAllRows = (expression: string) => {
    const names = [...new Set(expression.match(/\b[at]\d+(?=\.)/g))];
    const outer = names.filter((name) => !new RegExp(` AS ${name}\\b`).test(expression));
    const tables = outer.map((name) => sources.find((source) => source.endsWith(` AS ${name}`)) ?? name);
    return `SELECT ${expression} FROM ${[BOTH_WAYS, ...tables.map((table) => `${table} ON way.matches`)].join(' LEFT JOIN ')}`;
  };
  const queries = nodes.flatMap((node) => {
    const texts = [print(node), print(withoutOptional(node))];
    return node.role === 'query' ? texts : node.kind ? texts.map(overAllRows) : [];
  });
  const [common = ''] = withRole('common');
  return [...new Set(queries)].sort((a, b) => a.length - b.length).map((query) => common + query);
}
