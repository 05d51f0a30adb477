import { defineError } from './sql-error.js';

const NAME_SHOWN_CHARS = 67;

export const accountErrors = {
  noMatchingUser: defineError(1133, '28000', () => "Can't find any matching row in the user table"),
  noSuchGrant: defineError(
    1141,
    '42000',
    (user: string, host: string) => `There is no such grant defined for user '${user}' on host '${host}'`,
  ),
  tableAccessDenied: defineError(
    1142,
    '42000',
    (command: string, user: string, host: string, database: string, table: string) =>
      `${command} command denied to user '${user}'@'${host}' for table \`${database}\`.\`${table}\``,
  ),
  columnAccessDenied: defineError(
    1143,
    '42000',
    (command: string, user: string, host: string, column: string, table: string) =>
      `${command} command denied to user '${user}'@'${host}' for column '${column}' in table '${table}'`,
  ),
  privilegeNotForTables: defineError(
    1144,
    '42000',
    () => 'Illegal GRANT/REVOKE command; please consult the manual to see which privileges can be used',
  ),
  noSuchRoutineGrant: defineError(
    1403,
    '42000',
    (user: string, host: string, routine: string) =>
      `There is no such grant defined for user '${user}' on host '${host}' on routine '${routine}'`,
  ),
  noSuchTableGrant: defineError(
    1147,
    '42000',
    (user: string, host: string, table: string) =>
      `There is no such grant defined for user '${user}' on host '${host}' on table '${table}'`,
  ),
  tooManyUserConnections: defineError(
    1203,
    '42000',
    (user: string) => `User ${user} already has more than 'max_user_connections' active connections`,
  ),
  userLimitReached: defineError(
    1226,
    '42000',
    (user: string, limit: number) =>
      `User '${user}' has exceeded the 'max_user_connections' resource (current value: ${limit})`,
  ),
  privilegeNeeded: defineError(
    1227,
    '42000',
    (privilege: string) => `Access denied; you need (at least one of) the ${privilege} privilege(s) for this operation`,
  ),
  cannotRevokeAll: defineError(
    1269,
    'HY000',
    () => "Can't revoke all privileges for one or more of the requested users",
  ),
  viewNotExplainable: defineError(
    1345,
    'HY000',
    () => 'ANALYZE/EXPLAIN/SHOW can not be issued; lacking privileges for underlying table',
  ),
  badPasswordHash: defineError(1372, 'HY000', (shape: string) => `Password hash should be ${shape}`),
  accountOperationFailed: defineError(
    1396,
    'HY000',
    (operation: string, accounts: string) => `Operation ${operation} failed for ${accounts}`,
  ),
  cannotCreateUserWithGrant: defineError(1410, '42000', () => 'You are not allowed to create a user with GRANT'),
  noSuchDefiner: defineError(
    1449,
    'HY000',
    (user: string, host: string) => `The user specified as a definer ('${user}'@'${host}') does not exist`,
  ),
  accountNameTooLong: defineError(
    1470,
    'HY000',
    (name: string, what: string, maxChars: number) =>
      `String '${name.slice(0, NAME_SHOWN_CHARS)}...' is too long for ${what} (should be no longer than ${maxChars})`,
  ),
  unknownPlugin: defineError(1524, 'HY000', (name: string) => `Plugin '${name}' is not loaded`),
  userDenied: defineError(1698, '28000', (user: string, host: string) => `Access denied for user '${user}'@'${host}'`),
  invalidRole: defineError(1959, 'OP000', (role: string, notGrantedTo?: { user: string; host: string }) =>
    notGrantedTo
      ? `User \`${notGrantedTo.user}\`@\`${notGrantedTo.host}\` has not been granted role \`${role}\``
      : `Invalid role specification \`${role}\``,
  ),
  cannotGrantRole: defineError(1961, 'HY000', (role: string, to: string) => `Cannot grant role '${role}' to: ${to}`),
  cannotRevokeRole: defineError(
    1962,
    'HY000',
    (role: string, from: string) => `Cannot revoke role '${role}' from: ${from}`,
  ),
  userExists: defineError(1973, 'HY000', (user: string) => `Can't create user ${user}; it already exists`),
  noUserToDrop: defineError(1974, 'HY000', (user: string) => `Can't drop user ${user}; it doesn't exist`),
  roleExists: defineError(1975, 'HY000', (role: string) => `Can't create role ${role}; it already exists`),
  noRoleToDrop: defineError(1976, 'HY000', (role: string) => `Can't drop role ${role}; it doesn't exist`),
  insecureTransport: defineError(
    3159,
    '08004',
    () => 'Connections using insecure transport are prohibited while --require_secure_transport=ON.',
  ),
  accountLocked: defineError(4151, 'HY000', () => 'Access denied, this account is locked'),
};
