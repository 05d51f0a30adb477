/** From a record of the file to a row of an INSERT: which column each field is for, and how SQL spells its value. */
import mysql from 'mysql2';
import { DateReader, readTime } from './dates.js';
import { NumberReader, wholeNumber } from './numbers.js';
import {
  BadValue,
  type Field,
  ImportError,
  type ImportOptions,
  type Notify,
  quoted,
  type SourceRecord,
} from './source.js';
import { type Column, looseName, type Table } from './table.js';

/** `isJson` says that the text is a JSON number, boolean, array or object. */
type Spelling = (text: string, isJson: boolean) => string;

const TEXT_TYPE = /^(\w*char|\w*text|json|enum|set)\b/;
const BYTES_TYPE = /^\w*(binary|blob)\b/;
const TRUTHS = new Map(Object.entries({ true: '1', false: '0', yes: '1', no: '0' }));
const FLOAT = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** Where an id of 0 is kept, DEFAULT would store that instead of making one. */
function fallbackOf(column: Column): string {
  return column.isAutomatic ? 'NULL' : 'DEFAULT';
}

function spellVector(text: string, dimensions: number): string {
  const inside = /^\[(.*)\]$/s.exec(text)?.[1];
  if (inside === undefined) throw new BadValue(`${quoted(text)} is not a vector such as [0.1, 0.2]`);
  const parts = inside.trim().split(inside.includes(',') ? ',' : /\s+/);
  if (parts.length !== dimensions) throw new BadValue(`the vector has ${parts.length} numbers, not ${dimensions}`);
  const bytes = Buffer.allocUnsafe(4 * dimensions);
  for (let index = 0; index < dimensions; index++) {
    const written = parts[index]!.trim();
    const part = written.startsWith('"') ? written.replaceAll('"', '') : written;
    const value = FLOAT.test(part) ? Math.fround(Number(part)) : Number.NaN;
    if (!Number.isFinite(value)) throw new BadValue(`${quoted(part)} in the vector is not a 32-bit number`);
    bytes.writeFloatLE(value, 4 * index);
  }
  return mysql.escape(bytes);
}

export class RowSpeller {
  private readonly numbers: NumberReader;
  private readonly dates: DateReader;
  /** One for each of `table.columns`. */
  private readonly spellers: readonly ((field: Field) => string)[];
  private readonly ignored: Set<string>;
  /** Positions in `table.columns` by the file's names: -1 if it is left out, and undefined if it is unknown. */
  private readonly positions = new Map<string, number | undefined>();

  /** `delimiter` is undefined for JSON. */
  constructor(
    private readonly table: Table,
    private readonly delimiter: string | undefined,
    private readonly options: ImportOptions,
    private readonly notify: Notify,
  ) {
    this.numbers = new NumberReader(options.decimal, delimiter === ';');
    this.dates = new DateReader(options);
    this.spellers = table.columns.map((column) => this.spellerFor(column));
    this.ignored = new Set(options.ignoreColumns?.map(looseName));
  }

  /** The values of `table.columns`, in brackets. */
  spell({ line, names, fields }: SourceRecord): string {
    const values = new Array<string | undefined>(this.spellers.length).fill(undefined);
    for (let index = 0; index < names.length; index++) {
      const name = names[index]!;
      const field = fields[index] ?? null;
      try {
        const position = this.positionOf(name);
        if (position === undefined && field) this.leaveOut(name, names);
        if (position === undefined || position < 0) continue;
        if (values[position]) throw new BadValue('an earlier field is for the same column; rename one of them');
        values[position] = this.spellers[position]!(field);
      } catch (error) {
        throw error instanceof BadValue ? new ImportError(error.message, line, name) : error;
      }
    }
    return `(${values.map((value, position) => value ?? fallbackOf(this.table.columns[position]!)).join()})`;
  }

  private positionOf(name: string): number | undefined {
    if (!this.positions.has(name)) {
      const column = this.table.find(name);
      if (column?.isGenerated) this.notify(`Leaving out ${quoted(name)}, which the table computes.`);
      this.positions.set(name, this.ignored.has(looseName(name)) ? -1 : column && this.table.columns.indexOf(column));
    }
    return this.positions.get(name);
  }

  /** A name that the table lacks is surplus if every column has its field. Otherwise it may be a misspelling. */
  private leaveOut(name: string, names: readonly string[]): void {
    const given = new Set(names.map((each) => this.table.find(each)));
    const open = this.table.columns.filter((column) => !given.has(column) && !column.isAutomatic);
    if (open.length > 0) {
      const advice = `rename it to ${open.map((column) => column.name).join(' or ')}, or give --ignore-columns ${quoted(name)}`;
      throw new BadValue(`${this.table.name} has no such column; ${advice}`);
    }
    this.notify(`Leaving out ${quoted(name)}, which is not a column of ${this.table.name}.`);
    this.positions.set(name, -1);
  }

  private spellerFor(column: Column): (field: Field) => string {
    const spelling = this.spellingOf(column.type);
    const isString = TEXT_TYPE.test(column.type) || BYTES_TYPE.test(column.type);
    const nullText = this.options.null;
    const isCsv = this.delimiter !== undefined;
    // CSV has one way to write both an empty string and no value.
    const emptyIsText = isString && (!isCsv || nullText !== undefined || !column.nullable);
    const missing = (): string => {
      if (column.nullable) return 'NULL';
      if (column.hasDefault || column.isAutomatic) return fallbackOf(column);
      throw new BadValue(
        'it has no value, and the column is NOT NULL with no default; fill it in, or use --skip-lines',
      );
    };
    return (field) => {
      if (field === null) return missing();
      if (typeof field !== 'string') return spelling(field.json, true);
      const text = isString ? field : field.trim();
      if (text === '') return emptyIsText ? "''" : missing();
      const isNull = text === nullText || (isCsv && text === '\\N') || (!isString && text.toUpperCase() === 'NULL');
      return isNull ? missing() : spelling(text, false);
    };
  }

  private spellingOf(type: string): Spelling {
    const number: Spelling = (text, isJson) => (isJson && FLOAT.test(text) ? text : this.numbers.read(text));
    if (/^(\w*int|bit|year)\b/.test(type)) {
      return (text, isJson) => TRUTHS.get(text.toLowerCase()) ?? wholeNumber(number(text, isJson));
    }
    // In quotes, a number with an exponent reaches a DECIMAL without becoming a double on the way.
    if (/^(decimal|float|double)/.test(type)) return (text, isJson) => `'${number(text, isJson)}'`;
    if (/^(date|timestamp)/.test(type)) return (text) => `'${this.dates.read(text, type !== 'date')}'`;
    if (type.startsWith('time')) return (text) => mysql.escape(readTime(text));
    const dimensions = /^vector\((\d+)\)/.exec(type)?.[1];
    if (dimensions) return (text) => spellVector(text, Number(dimensions));
    if (BYTES_TYPE.test(type))
      return (text) => (/^0x[\da-f]+$/i.test(text) ? `0x${text.slice(2)}` : mysql.escape(text));
    return (text) => mysql.escape(text);
  }
}
