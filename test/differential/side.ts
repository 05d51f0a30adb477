/** One of the two servers, and what it answers. */
import mysql, { type Connection } from 'mysql2/promise';
import { showCell } from '../golden/client.js';
import type { Probe } from './queries.js';
import type { Table } from './schema.js';
import { print } from './tree.js';

export interface Answer {
  /** The error's number, or 0. */
  readonly error: number;
  /** The labels or the count of affected rows, and then the rows. An error has its message, which is not compared. */
  readonly lines: readonly string[];
  /** The numbers of its warnings, without the notes. They are not fetched for a plain query. */
  readonly warnings?: readonly number[];
}

/** The ids of the rows that each table is to keep. */
export type KeptRows = ReadonlyMap<string, readonly number[]>;

const ANSWER_MS = 60_000;
const DOUBLE = 5;
/** The last digits of a double depend on the library that computed it. */
const DOUBLE_DIGITS = 13;

export class Side {
  private tables: readonly Table[] = [];

  private constructor(
    private readonly connection: Connection,
    private readonly database: string,
    private readonly host: string,
  ) {}

  static async open(url: string, database: string): Promise<Side> {
    const { hostname, port, username, password } = new URL(url);
    const connection = await mysql.createConnection({
      host: hostname,
      port: Number(port || 3306),
      user: decodeURIComponent(username),
      password: decodeURIComponent(password),
      flags: ['-FOUND_ROWS', '-IGNORE_SPACE'],
      rowsAsArray: true,
      typeCast: (field) => field.buffer(),
    });
    // A lost connection shows as the failure of the next statement.
    connection.on('error', () => {});
    await connection.query("SET NAMES utf8mb4, time_zone = '+00:00', timestamp = 1700000000, max_statement_time = 10");
    for (const command of ['CREATE DATABASE', 'USE']) await connection.query(`${command} ${database}`);
    return new Side(connection, database, `${hostname}:${port}`);
  }

  async load(tables: readonly Table[]): Promise<void> {
    this.tables = tables;
    for (const { name, create, rows } of tables) {
      await this.connection.query(create.replace('CREATE', 'CREATE OR REPLACE'));
      if (rows.length > 0) await this.connection.query(`INSERT INTO ${name} VALUES ${rows.join(', ')}`);
    }
  }

  /** Leaves the tables as they were. */
  async answer({ tree, ordered = false, writes }: Probe, kept?: KeptRows): Promise<Answer> {
    const text = print(tree);
    if (!writes && !kept) return this.run(text, ordered);
    return this.withRows(kept, async () => {
      const { error, lines } = await this.run(text, ordered);
      const warnings = await this.warnings();
      const after = writes && !error ? (await this.run(`SELECT * FROM ${writes}`, false)).lines : [];
      return { error, lines: [...lines, ...after], warnings };
    });
  }

  /** Whether any of the statements gives the error. Each table gets its spare row, so that every operand is needed. */
  raises(error: number, statements: readonly string[], mayWarn: boolean, kept?: KeptRows): Promise<boolean> {
    return this.withRows(kept, async () => {
      for (const { name, spareRow } of this.tables)
        await this.connection.query(`INSERT INTO ${name} VALUES ${spareRow}`);
      for (const text of statements) {
        if ((await this.run(text, false)).error === error) return true;
        if (mayWarn && (await this.warnings()).includes(error)) return true;
      }
      return false;
    });
  }

  async close(): Promise<void> {
    await this.connection.query(`DROP DATABASE ${this.database}`);
    await this.connection.end();
  }

  /** Undoes what `use` changes. */
  private async withRows<Result>(kept: KeptRows | undefined, use: () => Promise<Result>): Promise<Result> {
    await this.connection.query('BEGIN');
    for (const [name, ids] of kept ?? []) {
      await this.connection.query(`DELETE FROM ${name} WHERE id NOT IN (${[0, ...ids].join(', ')})`);
    }
    const result = await use();
    await this.connection.query('ROLLBACK');
    return result;
  }

  private async warnings(): Promise<number[]> {
    const [rows] = await this.connection.query('SHOW WARNINGS');
    return rows.filter(([level]) => String(level) === 'Warning').map(([, code]) => Number(code));
  }

  private async run(text: string, ordered: boolean): Promise<Answer> {
    try {
      const [result, fields] = await this.connection.query({ sql: text, timeout: ANSWER_MS });
      if (!fields) return { error: 0, lines: [`${result.affectedRows} affected`] };
      const show = (cell: Buffer | null, i: number) =>
        cell && fields[i].columnType === DOUBLE
          ? String(Number(Number(cell).toPrecision(DOUBLE_DIGITS)))
          : showCell(cell);
      const rows = result.map((row) => row.map(show).join(' | '));
      return { error: 0, lines: [fields.map(({ name }) => name).join(' | '), ...(ordered ? rows : rows.sort())] };
    } catch (error) {
      if (error.sqlState) return { error: error.errno, lines: [`error ${error.errno}: ${error.sqlMessage}`] };
      this.connection.destroy();
      throw new Error(`${this.host} gave no answer to ${text}`, { cause: error });
    }
  }
}
