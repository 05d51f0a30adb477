/**
 * `rookery-db/filter`: conditions on a document's metadata, as data, and their translation into SQL.
 *
 * A filter often comes from a user of the application, so none of it may become syntax. It is checked as it is built,
 * from calls or from a dictionary, and a converter then writes it with every value as a parameter:
 *
 *     both(either(eq('kind', 'shoe'), eq('kind', 'boot')), lt('price', 50))
 *     { $or: [{ kind: 'shoe' }, { kind: 'boot' }], price: { $lt: 50 } }
 *
 *     ((JSON_VALUE(`meta`, '$.kind') = ? OR JSON_VALUE(`meta`, '$.kind') = ?) AND JSON_VALUE(`meta`, '$.price') < ?)
 *
 * This folder imports nothing, so it also runs in a browser, and serves a real MariaDB as well.
 */
export { type ConvertedFilter, FilterConverter } from './converter.js';
export { type FieldConditions, type FilterDictionary, parseFilter } from './dictionary.js';
export { FilterError } from './error.js';
export {
  both,
  type Comparison,
  type ComparisonOperator,
  either,
  eq,
  excludes,
  type Filter,
  type FilterValue,
  type Group,
  group,
  gt,
  gte,
  includes,
  type Junction,
  like,
  lt,
  lte,
  type Membership,
  type Negation,
  ne,
  negate,
  nlike,
} from './expression.js';
export { MariaDBFilterConverter } from './mariadb.js';
