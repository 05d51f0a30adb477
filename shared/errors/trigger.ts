import { defineError } from './sql-error.js';

export const triggerErrors = {
  triggerExists: defineError(1359, 'HY000', (name: string) => `Trigger '${name}' already exists`),
  unknownTrigger: defineError(1360, 'HY000', () => 'Trigger does not exist'),
  unfitForTriggers: defineError(
    1361,
    'HY000',
    (table: string) => `Trigger's '${table}' is a view, temporary table or sequence`,
  ),
  readOnlyTriggerRow: defineError(
    1362,
    'HY000',
    (row: string, timing: string) => `Updating of ${row} row is not allowed in ${timing}trigger`,
  ),
  noSuchTriggerRow: defineError(
    1363,
    'HY000',
    (row: string, event: string) => `There is no ${row} row in on ${event} trigger`,
  ),
  triggerInWrongSchema: defineError(1435, 'HY000', () => 'Trigger in wrong schema'),
  triggerOnSystemTable: defineError(1465, 'HY000', () => 'Triggers can not be created on system tables'),
  rowSkipped: defineError(4208, '02TRG', () => 'The row is skipped by a trigger implementation'),
  unknownReferencedTrigger: defineError(
    4031,
    'HY000',
    (name: string) => `Referenced trigger '${name}' for the given action time and event type does not exist`,
  ),
};
