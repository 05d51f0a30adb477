import { defineError } from './sql-error.js';

export const transactionErrors = {
  lockWaitTimeout: defineError(1205, 'HY000', () => 'Lock wait timeout exceeded; try restarting transaction'),
  deadlock: defineError(1213, '40001', () => 'Deadlock found when trying to get lock; try restarting transaction'),
  transactionLost: defineError(
    1213,
    '40001',
    (cause: string) => `The transaction was rolled back because ${cause}; try restarting transaction`,
  ),
  recordChanged: defineError(
    1020,
    'HY000',
    (table: string) => `Record has changed since last read in table '${table}'; try restarting transaction`,
  ),
  tableDefinitionChanged: defineError(1412, 'HY000', () => 'Table definition has changed, please retry transaction'),
  commitOutcomeUnknown: defineError(
    1180,
    '08007',
    (cause: string) => `Got error during COMMIT: ${cause}. The outcome is unknown: it may or may not have committed`,
  ),
  unavailable: defineError(1297, 'HY000', (cause: string) => `Got temporary error from the cluster: ${cause}`),
  transactionTooLarge: defineError(
    1197,
    'HY000',
    (limit: string) => `The transaction is too large: it passes ${limit}`,
  ),
};
