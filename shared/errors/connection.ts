import { defineError } from './sql-error.js';

export const connectionErrors = {
  tooManyConnections: defineError(1040, '08004', () => 'Too many connections'),
  outOfResources: defineError(1041, 'HY000', (detail: string) => `Out of resources: ${detail}`),
  badHandshake: defineError(1043, '08S01', () => 'Bad handshake'),
  accessDenied: defineError(
    1045,
    '28000',
    (user: string, host: string, withPassword: boolean) =>
      `Access denied for user '${user}'@'${host}' (using password: ${withPassword ? 'YES' : 'NO'})`,
  ),
  unknownCommand: defineError(1047, '08S01', () => 'Unknown command'),
  packetTooLarge: defineError(1153, '08S01', () => "Got a packet bigger than 'max_allowed_packet' bytes"),
  packetsOutOfOrder: defineError(1156, '08S01', () => 'Got packets out of order'),
  unknownStatement: defineError(
    1243,
    'HY000',
    (handle: string, command: string) => `Unknown prepared statement handler (${handle}) given to ${command}`,
  ),
  clientTooOld: defineError(
    1251,
    '08004',
    () => 'Client does not support authentication protocol requested by server; consider upgrading MariaDB client',
  ),
  tooManyPlaceholders: defineError(1390, 'HY000', () => 'Prepared statement contains too many placeholders'),
  noOpenCursor: defineError(1421, 'HY000', (id: number) => `The statement (${id}) has no open cursor`),
  tooManyStatements: defineError(
    1461,
    '42000',
    (limit: number) => `Can't create more than max_prepared_stmt_count statements (current value: ${limit})`,
  ),
  malformedPacket: defineError(1835, 'HY000', () => 'Malformed communication packet'),
};
