/** One session of a golden script, which describes each answer in lines of text. */
import { isUtf8 } from 'node:buffer';
import { connect } from 'node:net';
import mysql, { type Connection, type FieldPacket, type ResultSetHeader } from 'mysql2/promise';
import { isOrdered, type Statement } from './script.js';

type Cell = Buffer | null;

const BINARY_COLLATION = 63;
const COLUMN_FLAGS = { 'not-null': 0x1, unsigned: 0x20 };
/** An EOF packet ends with a count of warnings and the status flags, two bytes each. */
const EOF_TAIL_BYTES = 4;

/** Plain text as it is, and anything that could be misread quoted or in hexadecimal. */
export function showCell(cell: Cell): string {
  if (cell === null) return 'NULL';
  const text = cell.toString();
  if (!isUtf8(cell) || /[^\P{Cc}\t\n\r]/u.test(text)) return `x'${cell.toString('hex')}'`;
  return /^$|^NULL$|^x'|^[\s"]|\s$|[\t\n\r]| \| /.test(text) ? JSON.stringify(text) : text;
}

function showType(field: FieldPacket): string {
  const flags = Object.entries(COLUMN_FLAGS).filter(([, bit]) => Number(field.flags) & bit);
  const size = `${mysql.Types[field.columnType]}(${field.columnLength},${field.decimals})`;
  return [size, ...(field.characterSet === BINARY_COLLATION ? [] : ['text']), ...flags.map(([name]) => name)].join(' ');
}

function showRows(rows: Cell[][], fields: FieldPacket[], statement: Statement): string[] {
  const lines = rows.map((row) => row.map(showCell).join(' | '));
  return [
    fields.map((field) => showCell(Buffer.from(field.name))).join(' | '),
    ...(statement.directives.has('types') ? [fields.map(showType).join(' | ')] : []),
    '--',
    ...(isOrdered(statement) ? lines : lines.sort()),
  ];
}

function showCompletion({ affectedRows, insertId, info }: ResultSetHeader): string[] {
  // Unless the server tracks session state, the driver leaves the length in front of the text.
  const text = info.charCodeAt(0) === info.length - 1 ? info.slice(1) : info;
  // The driver reads an id of 2^63 or more as negative.
  const id = BigInt.asUintN(64, BigInt(insertId));
  return [[`ok, ${affectedRows} affected`, id !== 0n && `insert id ${id}`, text].filter(Boolean).join(', ')];
}

export class Client {
  /** The last bytes received. The driver does not pass on the warning count that ends a result set. */
  private tail = Buffer.alloc(0);
  private connection: Connection;

  static async open(url: string): Promise<Client> {
    const client = new Client();
    const { hostname, port, username, password } = new URL(url);
    const socket = connect(Number(port || 3306), hostname).setNoDelay();
    client.connection = await mysql.createConnection({
      stream: socket,
      user: decodeURIComponent(username),
      password: decodeURIComponent(password),
      flags: ['-FOUND_ROWS', '-IGNORE_SPACE'],
      supportBigNumbers: true,
      rowsAsArray: true,
      typeCast: (field) => field.buffer(),
    });
    socket.prependListener('data', (chunk: Buffer) => {
      client.tail = Buffer.concat([client.tail, chunk.subarray(-EOF_TAIL_BYTES)]).subarray(-EOF_TAIL_BYTES);
    });
    // A lost connection shows as the failure of the next statement.
    client.connection.on('error', () => {});
    await client.run('SET NAMES utf8mb4');
    return client;
  }

  /** For the runner's own statements, which must succeed. */
  async run(sql: string): Promise<string[][]> {
    const [rows] = await this.connection.query(sql);
    return Array.isArray(rows) ? (rows as Cell[][]).map((row) => row.map(showCell)) : [];
  }

  async answer(statement: Statement): Promise<string[]> {
    let result;
    let fields;
    try {
      [result, fields] = await this.connection.query(statement.sql);
    } catch (error) {
      if (!error.sqlState) return [`connection lost: ${error.code}`];
      const message = statement.directives.has('code-only') ? '' : `: ${showCell(Buffer.from(error.sqlMessage))}`;
      return [`error ${error.errno} (${error.sqlState})${message}`];
    }
    const isSeveral = fields?.some((entry) => entry === undefined || Array.isArray(entry));
    const parts = isSeveral ? result.map((part, index) => [part, fields[index]]) : [[result, fields]];
    const lines = parts.flatMap(([part, columns]) =>
      columns ? showRows(part, columns, statement) : showCompletion(part),
    );
    const [last, lastColumns] = parts.at(-1);
    const warningCount = lastColumns ? this.tail.readUInt16LE(0) : last.warningStatus;
    return [...lines, ...(await this.showWarnings(warningCount, statement))];
  }

  close(): void {
    this.connection.destroy();
  }

  private async showWarnings(count: number, { sql, directives }: Statement): Promise<string[]> {
    if (count === 0 || /^SHOW (WARNINGS|ERRORS|COUNT)/i.test(sql)) return [];
    const listed = directives.has('warnings') ? await this.run('SHOW WARNINGS') : [];
    const shown = listed.map(([level, code, message]) =>
      directives.has('code-only') ? `${level} ${code}` : `${level} ${code}: ${message}`,
    );
    return [`warnings: ${count}`, ...shown];
  }
}
