/**
 * What the coordinator knows of databases and tables.
 *
 * Each definition is a JSON record in the meta group, under a name such as `database/shop`. Every coordinator has a
 * copy of all records, which is brought up to date before a statement is planned. A `Catalog` reads one such copy
 * and decodes a table when it is first asked for, so a change to one table costs nothing for the others.
 *
 * Definitions are never changed in place. Plans, layouts and parsed defaults are cached by the identity of the
 * definition they were made from, and so go out of date with it.
 */
export { nextAutoIncrement } from './auto-increment.js';
export {
  ACCOUNTS_DATABASE,
  type Catalog,
  catalogOf,
  INFORMATION_SCHEMA,
  isInformationSchema,
  isSystemDatabase,
  qualify,
} from './catalog.js';
export { currentTimestampSql, defaultOf } from './defaults.js';
export type { QualifiedName } from './records.js';
export { type CreationContext, fullName, type RoutineDef, type RoutineKey } from './routines.js';
export * from './schema.js';
export { findTrigger, type PlacedTrigger, sameMoment, type TriggerDef } from './triggers.js';
export { queryOf, type ViewDef } from './views.js';
