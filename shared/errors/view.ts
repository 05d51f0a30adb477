import { defineError } from './sql-error.js';

export const viewErrors = {
  wrongObjectType: defineError(
    1347,
    'HY000',
    (database: string, name: string, type: string) => `'${database}.${name}' is not of type '${type}'`,
  ),
  variableInView: defineError(1351, 'HY000', () => "View's SELECT contains a variable or parameter"),
  temporaryInView: defineError(1352, 'HY000', (name: string) => `View's SELECT refers to a temporary table '${name}'`),
  viewColumnCount: defineError(1353, 'HY000', () => "View's SELECT and view's field list have different column counts"),
  viewNotMerged: defineError(
    1354,
    'HY000',
    () => "View merge algorithm can't be used here for now (assumed undefined algorithm)",
  ),
  invalidView: defineError(
    1356,
    'HY000',
    (database: string, name: string) =>
      `View '${database}.${name}' references invalid table(s) or column(s) or function(s) or definer/invoker of view lack rights to use them`,
  ),
  checkOfReadOnlyView: defineError(
    1368,
    'HY000',
    (database: string, name: string) => `CHECK OPTION on non-updatable view \`${database}\`.\`${name}\``,
  ),
  viewChangesDatabase: defineError(
    1450,
    'HY000',
    (from: string, to: string) => `Changing schema from '${from}' to '${to}' is not allowed`,
  ),
  viewRecursion: defineError(
    1462,
    'HY000',
    (database: string, name: string) => `\`${database}\`.\`${name}\` contains view recursion`,
  ),
  isView: defineError(1965, '42S02', (name: string) => `'${name}' is a view`),
  unknownView: defineError(4092, '42S02', (names: string) => `Unknown VIEW: '${names}'`),
};
