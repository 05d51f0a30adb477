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
  noSuchSavepoint: defineError(1305, '42000', (name: string) => `SAVEPOINT ${name.slice(0, 192)} does not exist`),
  unknownXid: defineError(1397, 'XAE04', () => 'XAER_NOTA: Unknown XID'),
  wrongXaArguments: defineError(1398, 'XAE05', () => 'XAER_INVAL: Invalid arguments (or unsupported command)'),
  wrongXaState: defineError(
    1399,
    'XAE07',
    (state: string) => `XAER_RMFAIL: The command cannot be executed when global transaction is in the  ${state} state`,
  ),
  workOutsideBranch: defineError(1400, 'XAE09', () => 'XAER_OUTSIDE: Some work is done outside global transaction'),
  branchRolledBack: defineError(1402, 'XA100', () => 'XA_RBROLLBACK: Transaction branch was rolled back'),
  duplicateXid: defineError(1440, 'XAE08', () => 'XAER_DUPID: The XID already exists'),
  branchDeadlocked: defineError(
    1614,
    'XA102',
    () => 'XA_RBDEADLOCK: Transaction branch was rolled back: deadlock was detected',
  ),
  unknownRecoverFormat: defineError(1791, 'HY000', (name: string) => `Unknown XA RECOVER format name: '${name}'`),
  replicasNotHonoured: defineError(
    1478,
    'HY000',
    (asked: string, used: number) =>
      `REPLICAS=${asked} cannot be honoured: REPLICAS=${used} is used, as for every table`,
  ),
  memoryBudgetReached: defineError(
    1041,
    'HY000',
    (mebibytes: number) =>
      `Out of memory: a data node is at its budget of ${mebibytes} MiB. Delete rows, drop a vector index, or raise --memory-mib`,
  ),
  transactionTooLarge: defineError(
    1197,
    'HY000',
    (limit: string) => `The transaction is too large: it passes ${limit}`,
  ),
};
