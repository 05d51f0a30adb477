/** Filters over a JSON column, for Rookery and for MariaDB. */
import { FilterConverter } from './converter.js';
import { described, FilterError } from './error.js';

const PLAIN_NAME = /^[A-Za-z_]\w*$/;

export class MariaDBFilterConverter extends FilterConverter {
  /** Quoted, and ready for SQL. */
  protected readonly column: string;

  /** `column` is a name, or the parts of a qualified one, such as `['doc', 'metadata']`. */
  constructor(column: string | readonly string[]) {
    super();
    const names: readonly unknown[] = Array.isArray(column) && column.length > 0 ? column : [column];
    this.column = names.map(identifier).join('.');
  }

  /** A path with any unusual name is a parameter, since no way of writing it as a literal suits every `sql_mode`. */
  protected key(key: string): string {
    const names = key.split('.');
    const isPlain = names.every((name) => PLAIN_NAME.test(name));
    const path = isPlain ? `'$.${key}'` : this.parameter(`$.${names.map((name) => JSON.stringify(name)).join('.')}`);
    return `JSON_VALUE(${this.column}, ${path})`;
  }
}

function identifier(name: unknown): string {
  if (typeof name !== 'string' || name === '' || name.includes('\0')) {
    throw new FilterError(`${described(name)} is not the name of a column`);
  }
  return `\`${name.replaceAll('`', '``')}\``;
}
