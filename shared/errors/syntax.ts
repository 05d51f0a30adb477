import { defineError } from './sql-error.js';

export const syntaxErrors = {
  syntax: defineError(
    1064,
    '42000',
    (near: string, line: number) =>
      'You have an error in your SQL syntax; check the manual that corresponds to your MariaDB server version for ' +
      `the right syntax to use near '${near}' at line ${line}`,
  ),
  emptyQuery: defineError(1065, '42000', () => 'Query was empty'),
  wrongUsage: defineError(1221, 'HY000', (a: string, b: string) => `Incorrect usage of ${a} and ${b}`),
  undeclaredVariable: defineError(1327, '42000', (name: string) => `Undeclared variable: ${name}`),
  illegalLiteral: defineError(
    1367,
    '22007',
    (type: string, text: string) => `Illegal ${type} '${text}' value found during parsing`,
  ),
  incorrectLiteral: defineError(1525, 'HY000', (type: string, text: string) => `Incorrect ${type} value: '${text}'`),
  unknownExplainFormat: defineError(1791, 'HY000', (name: string) => `Unknown EXPLAIN/ANALYZE format name: '${name}'`),
  unknownDataType: defineError(4161, 'HY000', (name: string) => `Unknown data type: '${name}'`),
};
