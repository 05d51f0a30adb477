/**
 * A PDF says only where each piece of text is drawn. This finds paragraphs, lists, headings and tables in that.
 *
 * Text stays in the order in which it is drawn, which is how columns come out one after the other. Pieces that touch
 * make a run, and runs that stand side by side make a band. Bands whose runs line up are the rows of a table. Text
 * that is larger than most is a heading, whose level is the rank of its size. Distances are in font sizes.
 */
import type { Block } from './blocks.js';

/** In points, from the top left of the page. */
export interface Run {
  text: string;
  readonly left: number;
  right: number;
  baseline: number;
  size: number;
}

const SAME_LINE = 0.5;
const WORD_GAP = 0.15;
const CELL_GAP = 0.8;
const PARAGRAPH_GAP = 1.55;
const HEADING_RATIO = 1.12;
const MAX_HEADING_CHARS = 200;
const MAX_CELL_LINES = 8;
/** Word draws its bullets from a symbol font, where they have private code points. */
const BULLET = /^[•◦▪■●○‣\uf0a7\uf0b7]\s*|^[-–*]\s+/;
const NUMBER = /^\(?(\d{1,3}|[a-z])[.)](\s|$)/;
const LIST_MARKER = /^([•◦▪■●○‣\uf0a7\uf0b7]|\(?(\d{1,3}|[a-z])[.)])$/;

export function runsOf(pieces: readonly Run[]): Run[] {
  const runs: Run[] = [];
  let hadSpace = false;
  for (const piece of pieces) {
    const text = piece.text.trim();
    const run = runs.at(-1);
    hadSpace ||= /^\s/.test(piece.text);
    if (text === '') continue;
    if (run && continuesRun(run, piece)) {
      if (text.length > run.text.length) Object.assign(run, { size: piece.size, baseline: piece.baseline });
      run.text += hadSpace || piece.left - run.right > WORD_GAP * piece.size ? ` ${text}` : text;
      run.right = piece.right;
    } else runs.push({ ...piece, text });
    hadSpace = /\s$/.test(piece.text);
  }
  return runs;
}

function continuesRun(run: Run, piece: Run): boolean {
  const gap = (piece.left - run.right) / Math.max(run.size, piece.size);
  return isLevel(run, piece) && gap > -1 && (gap < CELL_GAP || LIST_MARKER.test(run.text));
}

function isLevel(a: Run, b: Run): boolean {
  return Math.abs(a.baseline - b.baseline) <= SAME_LINE * Math.max(a.size, b.size);
}

function isNextLine(above: Run, below: Run): boolean {
  return (
    !isLevel(above, below) &&
    below.baseline > above.baseline &&
    below.baseline - above.baseline <= PARAGRAPH_GAP * below.size
  );
}

export function layOut(pages: readonly (readonly Run[])[]): Block[] {
  const prose = new Prose(pages.flat());
  return pages.flatMap((runs): Block[] => [
    { kind: 'page' },
    ...stretchesOf(bandsOf(runs)).flatMap(
      (bands) => tableOf(bands) ?? prose.blocksOf(bands.flatMap(({ runs }) => runs)),
    ),
  ]);
}

interface Band {
  readonly runs: Run[];
  /** Whether some of its runs stand side by side. */
  isRow: boolean;
}

/** The lines of a cell are drawn before the next cell, which therefore starts beside an earlier line. */
function bandsOf(runs: readonly Run[]): Band[] {
  const bands: Band[] = [];
  for (const [index, run] of runs.entries()) {
    const previous = runs[index - 1];
    const last = bands.at(-1);
    if (previous && run.left >= previous.right && (isLevel(previous, run) || run.baseline < previous.baseline)) {
      const recent = bands.slice(-MAX_CELL_LINES);
      const first = recent.findIndex((band) => band.runs.at(-1)!.baseline > run.baseline - run.size);
      // The top of another column of the page is beside none of the last few lines.
      if (recent[first]!.runs[0]!.baseline < run.baseline + run.size) {
        const [row, ...below] = bands.splice(first - recent.length);
        row!.runs.push(...below.flatMap((band) => band.runs), run);
        bands.push({ runs: row!.runs, isRow: true });
        continue;
      }
    }
    if (previous && last?.isRow && run.left > last.runs[0]!.right && continuesCell(previous, run, runs[index + 1])) {
      last.runs.push(run);
    } else bands.push({ runs: [run], isRow: false });
  }
  return bands;
}

/** The other reading is a row whose first cells are empty. */
function continuesCell(previous: Run, run: Run, next: Run | undefined): boolean {
  const isUnderIt = run.right > previous.left;
  return isNextLine(previous, run) && run.left < previous.right && (isUnderIt || !next || !isLevel(run, next));
}

/** Cuts wherever rows begin or end. A row on its own is no table. */
function stretchesOf(bands: readonly Band[]): Band[][] {
  const stretches: Band[][] = [];
  let wasInTable: boolean | undefined;
  for (const [index, band] of bands.entries()) {
    const isInTable = band.isRow && Boolean(bands[index - 1]?.isRow || bands[index + 1]?.isRow);
    if (isInTable !== wasInTable) stretches.push([]);
    stretches.at(-1)!.push(band);
    wasInTable = isInTable;
  }
  return stretches;
}

type Extent = Pick<Run, 'left' | 'right'>;

function tableOf(bands: readonly Band[]): Block | undefined {
  if (bands.length < 2 || !bands.every(({ isRow }) => isRow)) return undefined;
  const columns = columnsOf(bands);
  if (columns.length < 2) return undefined;
  const rows = bands.map(({ runs }) => {
    const cells = columns.map(() => '');
    for (const run of runs) {
      const gaps = columns.map(({ left, right }) => Math.max(0, left - run.right, run.left - right));
      cells[gaps.indexOf(gaps.reduce((a, b) => Math.min(a, b)))] += ` ${run.text}`;
    }
    return cells;
  });
  return { kind: 'table', rows };
}

/**
 * The fullest rows show the columns, however their cells are aligned, provided that they agree. If not, a column
 * ends wherever no text crosses.
 */
function columnsOf(bands: readonly Band[]): Extent[] {
  const rows = bands.map(({ runs }) => united(runs));
  const width = rows.reduce((most, { length }) => Math.max(most, length), 0);
  const columns = rows
    .filter(({ length }) => length === width)
    .reduce((all, row) => all.map((column, index) => around(column, row[index]!)));
  return united(columns).length === width ? columns : united(rows.flat());
}

/** From left to right, with those that overlap made one. */
function united(extents: readonly Extent[]): Extent[] {
  const result: Extent[] = [];
  for (const extent of extents.toSorted((a, b) => a.left - b.left)) {
    result.push(extent.left <= (result.at(-1)?.right ?? -Infinity) ? around(result.pop()!, extent) : extent);
  }
  return result;
}

function around(a: Extent, b: Extent): Extent {
  return { left: Math.min(a.left, b.left), right: Math.max(a.right, b.right) };
}

/** Knows the sizes and the words of the whole document. */
class Prose {
  /** Largest first. */
  private readonly headingSizes: number[];
  private readonly words = new Set<string>();

  constructor(runs: readonly Run[]) {
    const charsBySize = new Map<number, number>();
    for (const run of runs) {
      charsBySize.set(sizeOf(run), (charsBySize.get(sizeOf(run)) ?? 0) + run.text.length);
      for (const word of run.text.toLowerCase().match(/\p{L}+/gu) ?? []) this.words.add(word);
    }
    const [bodySize] = [...charsBySize].reduce((most, entry) => (entry[1] > most[1] ? entry : most));
    this.headingSizes = [...charsBySize.keys()]
      .filter((size) => size >= bodySize * HEADING_RATIO)
      .sort((a, b) => b - a);
  }

  blocksOf(runs: readonly Run[]): Block[] {
    const paragraphs: Run[][] = [];
    for (const [index, run] of runs.entries()) {
      const previous = runs[index - 1];
      const wraps = previous && isNextLine(previous, run) && !BULLET.test(run.text) && !NUMBER.test(run.text);
      if (previous && (isLevel(previous, run) || (wraps && sizeOf(previous) === sizeOf(run))))
        paragraphs.at(-1)!.push(run);
      else paragraphs.push([run]);
    }
    return paragraphs.map((lines): Block => {
      const text = lines.map((line, index) => this.withEnding(line.text, lines[index + 1]?.text)).join('');
      const level = this.headingSizes.indexOf(sizeOf(lines[0]!)) + 1;
      if (level > 0 && text.length <= MAX_HEADING_CHARS) return { kind: 'heading', level, text };
      return BULLET.test(text)
        ? { kind: 'item', depth: 0, text: text.replace(BULLET, '') }
        : { kind: 'paragraph', text };
    });
  }

  /** A hyphen at the end of a line is dropped if the document has the word without it. */
  private withEnding(line: string, next: string | undefined): string {
    if (next === undefined) return line;
    const head = line.endsWith('-') && /\p{L}+(?=-$)/u.exec(line.slice(-40))?.[0];
    if (!head) return `${line} `;
    return this.words.has((head + /^\p{L}*/u.exec(next)![0]).toLowerCase()) ? line.slice(0, -1) : line;
  }
}

function sizeOf({ size }: Run): number {
  return Math.round(size * 2) / 2;
}
