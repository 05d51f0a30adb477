/** The connection that an import writes through. All its rows are one transaction. */
import mysql, { type Connection, type QueryError, type ResultSetHeader } from 'mysql2/promise';
import { connect } from '../client.js';
import { ImportError, type ImportOptions, type Notify } from './source.js';
import { type ColumnFacts, Table } from './table.js';

export interface SpeltRow {
  readonly line: number;
  readonly sql: string;
}

/** Strict, so that no value is bent to fit, and an id of 0 stays 0. */
const SQL_MODE = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO';
const DUPLICATE_ENTRY = 1062;
const NO_DEFAULT = 1364;

function isAboutRow({ errno, sqlState = '' }: QueryError): boolean {
  return /^(01|22|23)/.test(sqlState) || errno === NO_DEFAULT;
}

/** The server counts rows within a statement, which means nothing to the user. */
const withoutRowNumber = (message: string) => message.replace(/ at row \d+$/, '');

export class Destination {
  private hasNotified = false;

  private constructor(
    private readonly connection: Connection,
    readonly table: Table,
    private readonly insertInto: string,
    private readonly notify: Notify,
  ) {}

  /** `name` is `table` or `database.table`. */
  static async open(name: string, options: ImportOptions, notify: Notify): Promise<Destination> {
    const connection = await connect(options);
    const fullName = name.includes('.') ? name : `${options.database}.${name}`;
    const target = mysql.escapeId(fullName);
    try {
      await connection.query('SET autocommit = 0, sql_mode = ?, time_zone = ?', [SQL_MODE, options.timeZone]);
      const [facts] = await connection.query({ sql: `SHOW COLUMNS FROM ${target}`, rowsAsArray: true });
      const table = new Table(fullName, facts as unknown as ColumnFacts[]);
      const columns = table.columns.map((column) => mysql.escapeId(column.name, true));
      const insertInto = `${options.onDuplicate === 'replace' ? 'REPLACE' : 'INSERT'} INTO ${target} (${columns.join()}) VALUES `;
      return new Destination(connection, table, insertInto, notify);
    } catch (error) {
      connection.destroy();
      const { code, message } = error as QueryError;
      throw new ImportError(code === 'ER_NO_SUCH_TABLE' ? `${message}; create it first, or give --database` : message);
    }
  }

  /** After a failure, nothing may be committed. */
  async write(rows: readonly SpeltRow[]): Promise<void> {
    try {
      const [result] = await this.connection.query<ResultSetHeader>(
        this.insertInto + rows.map(({ sql }) => sql).join(),
      );
      if (result.warningStatus > 0 && !this.hasNotified) await this.reportRounding(rows);
    } catch (thrown) {
      const error = thrown as QueryError;
      if (!isAboutRow(error)) throw new ImportError(`the server stopped near line ${rows[0]!.line}: ${error.message}`);
      const advice = error.errno === DUPLICATE_ENTRY ? '; give --on-duplicate replace to overwrite' : '';
      if (rows.length === 1) throw new ImportError(withoutRowNumber(error.message) + advice, rows[0]!.line);
      // Some errors, such as a duplicate, name no row. The statement was undone, so its halves can find the culprit.
      const middle = rows.length >> 1;
      await this.write(rows.slice(0, middle));
      await this.write(rows.slice(middle));
      throw new ImportError(`the server stopped near line ${rows[0]!.line}: ${error.message}`);
    }
  }

  /** If this fails, the rows may have been committed or not. */
  async commit(): Promise<void> {
    await this.connection.query('COMMIT');
  }

  /** Rolls back whatever is not committed. */
  async close(): Promise<void> {
    await Promise.allSettled([this.connection.query('ROLLBACK'), this.connection.end()]);
  }

  /** Strict mode lets through only losses that SQL calls harmless, such as a third decimal in a DECIMAL(8,2). */
  private async reportRounding(rows: readonly SpeltRow[]): Promise<void> {
    this.hasNotified = true;
    const [conditions] = await this.connection.query({ sql: 'SHOW WARNINGS', rowsAsArray: true });
    const message = (conditions as string[][])[0]?.[2] ?? '';
    const row = rows[Number(/ at row (\d+)$/.exec(message)?.[1] ?? 1) - 1];
    this.notify(`Some values are rounded to fit, the first on line ${row?.line}: ${withoutRowNumber(message)}.`);
  }
}
