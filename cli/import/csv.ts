/** Records from delimited text. The table's own column names show where the header is, and what separates fields. */
import { pipeline, Readable } from 'node:stream';
import { CsvError, type Options, parse } from 'csv-parse';
import { parse as parseAtOnce } from 'csv-parse/sync';
import { limits } from '../../shared/limits.js';
import {
  countLineEnds,
  ImportError,
  type ImportOptions,
  isSkipped,
  LINE_END,
  type Notify,
  quoted,
  type SourceRecord,
} from './source.js';
import type { Table } from './table.js';

const DELIMITERS = [',', ';', '\t', '|'];
/** How far down the header may be. */
const MAX_HEADER_LINE = 50;

const DIALECT: Options = {
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  trim: true,
  max_record_size: limits.fileLineBytes,
};

export interface Layout {
  readonly delimiter: string;
  readonly names: readonly string[];
  /** How many lines come before the first record. */
  readonly headLines: number;
}

function split(line: string, delimiter: string): string[] {
  try {
    return parseAtOnce(line, { ...DIALECT, delimiter })[0] ?? [];
  } catch {
    return [];
  }
}

/** `sample` is the start of the file. */
export function findLayout(sample: string, table: Table, options: ImportOptions, notify: Notify): Layout {
  const lines = sample.split(LINE_END, MAX_HEADER_LINE);
  const announced = /^"?sep=(.)/i.exec(lines[0]!)?.[1];
  const stated = options.delimiter ?? announced;
  const hasText = (line: number) =>
    /[^\s,;|"]/.test(lines[line - 1]!) && !isSkipped(line, options) && !(announced && line === 1);
  const usable = lines.map((_, index) => index + 1).filter(hasText);
  const readings = usable.flatMap((line) =>
    (stated ? [stated] : DELIMITERS).map((delimiter) => ({
      line,
      delimiter,
      names: split(lines[line - 1]!, delimiter),
    })),
  );

  const { columns } = options;
  if (columns) {
    const fitting = readings.filter(({ line, names }) => line === usable[0] && names.length === columns.length);
    if (fitting.length > 1 && columns.length > 1) {
      throw new ImportError('more than one character could separate its fields; give --delimiter', usable[0]);
    }
    return { delimiter: stated ?? fitting[0]?.delimiter ?? ',', names: columns, headLines: announced ? 1 : 0 };
  }

  const scores = readings.map(({ names }) => new Set(names.flatMap((name) => table.find(name) ?? [])).size);
  const best = Math.max(1, ...scores);
  const header = readings[scores.indexOf(best)];
  if (!header) {
    const names = table.columns.map(({ name }) => name).join(',');
    throw new ImportError(`no line names a column of ${table.name}; if there is no header, give --columns ${names}`);
  }
  const above = usable.filter((line) => line < header.line);
  const isLikeData = (line: number) => split(lines[line - 1]!, header.delimiter).filter(Boolean).length > best;
  if (above.some(isLikeData)) {
    const advice = 'give --columns if there is no header, or else --skip-lines';
    throw new ImportError(`it looks like a header, but has records above it; ${advice}`, header.line);
  }
  if (above.length > 0) {
    notify(`The header is on line ${header.line}; skipping ${quoted(lines[above[0]! - 1]!)} and all else above it.`);
  }
  return { ...header, headLines: header.line };
}

/** A title need not be well-formed CSV, so it never reaches the parser. */
async function* afterLines(text: AsyncIterable<string>, count: number): AsyncGenerator<string> {
  let left = count;
  for await (const chunk of text) {
    let start = 0;
    for (const end of left > 0 ? chunk.matchAll(LINE_END) : []) {
      start = end.index + end[0].length;
      if (--left === 0) break;
    }
    if (left === 0) yield chunk.slice(start);
  }
}

export async function* readCsv(
  text: AsyncIterable<string>,
  { delimiter, names, headLines }: Layout,
  options: ImportOptions,
): AsyncGenerator<SourceRecord> {
  // The parser runs ahead of its reader, so lines are counted as it goes.
  const starts: number[] = [];
  let nextLine = headLines + 1;
  const parser = parse({
    ...DIALECT,
    delimiter,
    on_record(fields) {
      starts.push(nextLine);
      nextLine += 1 + countLineEnds(fields.join());
      return fields;
    },
  });
  // A failure of any stage destroys the parser, and so is thrown by the loop below.
  pipeline(Readable.from(afterLines(text, headLines)), parser, () => {});
  const needed = names.findLastIndex(Boolean) + 1;
  try {
    for await (const fields of parser as AsyncIterable<string[]>) {
      const line = starts.shift()!;
      const filled = fields.findLastIndex(Boolean) + 1;
      if (filled === 0 || isSkipped(line, options)) continue;
      if (fields.length < needed || filled > names.length) {
        const hint = filled > names.length ? `quote values that contain ${quoted(delimiter)}` : 'complete it';
        const counts = `it has ${fields.length} fields where ${names.length} are expected`;
        throw new ImportError(`${counts}; ${hint}, or give --skip-lines ${line}`, line);
      }
      yield { line, names, fields };
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const cause =
      error.code === 'CSV_NON_TRIMABLE_CHAR_AFTER_CLOSING_QUOTE'
        ? 'text follows a closing quote'
        : 'a quote is never closed';
    throw new ImportError(`${cause}; a quote inside a quoted value must be doubled`, nextLine);
  }
}
