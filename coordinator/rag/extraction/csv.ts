/** Delimited text as a table. */
import { type Options, parse } from 'csv-parse/sync';
import type { Block } from './blocks.js';
import { damaged } from './failure.js';

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE_RECORDS = 50;
const DIALECT: Options = { relax_column_count: true, relax_quotes: true };

export function readCsv(text: string): Block[] {
  const [announcement = '', announced] = /^"?sep=(.).*\n/i.exec(text) ?? [];
  const body = text.slice(announcement.length);
  const scores = DELIMITERS.map((delimiter) => regularity(body, delimiter));
  const delimiter = announced ?? DELIMITERS[scores.indexOf(Math.max(...scores))]!;
  let records: string[][];
  try {
    records = parse(body, { ...DIALECT, delimiter });
  } catch (error) {
    throw damaged('CSV', error);
  }
  // Lines of a single cell above the header are a title.
  const header = Math.max(
    0,
    records.findIndex((record) => record.filter((cell) => cell.trim()).length > 1),
  );
  return [
    ...records.slice(0, header).map((record): Block => ({ kind: 'paragraph', text: record.join(' ') })),
    { kind: 'table', rows: records.slice(header) },
  ];
}

/** How many of the first records agree on a number of fields above one. More fields break a tie. */
function regularity(text: string, delimiter: string): number {
  let sample: string[][];
  try {
    sample = parse(text, { ...DIALECT, delimiter, to: SAMPLE_RECORDS });
  } catch {
    return 0;
  }
  const widths = sample.map(({ length }) => length).filter((width) => width > 1);
  return Math.max(0, ...widths.map((width) => widths.filter((other) => other === width).length + 1 - 1 / width));
}
