import { defineError } from './sql-error.js';

export const sessionErrors = {
  unknownSystemVariable: defineError(1193, 'HY000', (name: string) => `Unknown system variable '${name}'`),
  sessionOnlyVariable: defineError(
    1228,
    'HY000',
    (name: string) => `Variable '${name}' is a SESSION variable and can't be used with SET GLOBAL`,
  ),
  globalOnlyVariable: defineError(
    1229,
    'HY000',
    (name: string) => `Variable '${name}' is a GLOBAL variable and should be set with SET GLOBAL`,
  ),
  variableWithoutDefault: defineError(
    1230,
    '42000',
    (name: string) => `Variable '${name}' doesn't have a default value`,
  ),
  wrongVariableValue: defineError(
    1231,
    '42000',
    (name: string, value: string) => `Variable '${name}' can't be set to the value of '${value.slice(0, 200)}'`,
  ),
  wrongStartupValue: defineError(
    1231,
    '42000',
    (name: string, value: string, choices: string) => `${name} must be ${choices}, not '${value.slice(0, 60)}'`,
  ),
  wrongVariableType: defineError(1232, '42000', (name: string) => `Incorrect argument type to variable '${name}'`),
  wrongVariableUse: defineError(
    1238,
    'HY000',
    (name: string, kind: 'GLOBAL' | 'SESSION' | 'read only') => `Variable '${name}' is a ${kind} variable`,
  ),
  sessionValueReadOnly: defineError(
    1621,
    'HY000',
    (name: string) => `SESSION variable '${name}' is read-only. Use SET GLOBAL to assign the value`,
  ),
  notInSetStatement: defineError(
    1971,
    '42000',
    (name: string) => `The system variable ${name} cannot be set in SET STATEMENT.`,
  ),
  deprecated: defineError(
    1287,
    'HY000',
    (old: string, successor?: string) =>
      `'${old}' is deprecated and will be removed in a future release${successor ? `. Please use '${successor}' instead` : ''}`,
  ),
  transactionInProgress: defineError(
    1568,
    '25001',
    () => "Transaction characteristics can't be changed while a transaction is in progress",
  ),
  readOnlyTransaction: defineError(1792, '25006', () => 'Cannot execute statement in a READ ONLY transaction'),
  statementTimeout: defineError(1969, '70100', () => 'Query execution was interrupted (max_statement_time exceeded)'),
  unknownThread: defineError(1094, 'HY000', (id: number) => `Unknown thread id: ${id}`),
  notOwnerOfThread: defineError(1095, 'HY000', (id: number) => `You are not owner of thread ${id}`),
  unknownQuery: defineError(1957, 'HY000', (id: number) => `Unknown query id: ${id}`),
  connectionKilled: defineError(1927, '70100', () => 'Connection was killed'),
  tableLockedForReading: defineError(
    1099,
    'HY000',
    (name: string) => `Table '${name}' was locked with a READ lock and can't be updated`,
  ),
  tableNotLocked: defineError(1100, 'HY000', (name: string) => `Table '${name}' was not locked with LOCK TABLES`),
  tablesLocked: defineError(
    1192,
    'HY000',
    () => "Can't execute the given command because you have active locked tables or an active transaction",
  ),
  conflictingReadLock: defineError(
    1223,
    'HY000',
    () => "Can't execute the query because you have a conflicting read lock",
  ),
  wrongSequenceStep: defineError(
    1030,
    'HY000',
    () => 'Got error 140 "Wrong create options" from storage engine SEQUENCE',
  ),
  noBinaryLogging: defineError(1381, 'HY000', () => 'You are not using binary logging'),
  severalRowsInto: defineError(1172, '42000', () => 'Result consisted of more than one row'),
  noRowInto: defineError(1329, '02000', () => 'No data - zero rows fetched, selected, or processed'),
  noSubqueriesIn: defineError(
    1970,
    '42000',
    (command: string) => `${command} does not support subqueries or stored functions`,
  ),
  misplacedOption: defineError(1234, '42000', (option: string) => `Incorrect usage/placement of '${option}'`),
  notInBulk: defineError(1295, 'HY000', () => 'This command is not supported in the prepared statement protocol yet'),
};
