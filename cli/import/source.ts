/** What the readers of CSV and JSON have in common. */

import type { ClientOptions } from '../client.js';

export interface ImportOptions extends ClientOptions {
  readonly database: string;
  readonly format?: 'csv' | 'json' | undefined;
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly columns?: readonly string[];
  readonly ignoreColumns?: readonly string[];
  /** First and last line of each range. */
  readonly skipLines?: readonly (readonly [number, number])[];
  readonly decimal?: 'point' | 'comma';
  readonly dates?: 'dmy' | 'mdy' | 'serial';
  readonly timeZone: string;
  readonly null?: string;
  readonly onDuplicate: 'fail' | 'replace';
}

/** Text as a person or a spreadsheet wrote it, or JSON other than a string, whose spelling is beyond doubt. */
export type Field = string | { readonly json: string } | null;

export interface SourceRecord {
  /** Where it starts, from 1. */
  readonly line: number;
  /** Records that have the same names may share the array. */
  readonly names: readonly string[];
  readonly fields: readonly Field[];
}

/** Tells the user of something that was assumed or left out. */
export type Notify = (message: string) => void;

/** A fault that the user can mend. It is printed as one line, with no stack. */
export class ImportError extends Error {
  constructor(cause: string, line?: number, column?: string) {
    const place = line === undefined ? '' : `line ${line}${column === undefined ? '' : `, column ${quoted(column)}`}: `;
    super(place + cause);
  }
}

/** What is wrong with a value, from code that does not know where it stands. */
export class BadValue extends Error {}

const MAX_QUOTED_CHARS = 60;

/** Short, and safe to print. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTED_CHARS ? `${text.slice(0, MAX_QUOTED_CHARS)}…` : text);
}

export const LINE_END = /\r\n|\r|\n/g;

export function countLineEnds(text: string): number {
  return text.match(LINE_END)?.length ?? 0;
}

export function isSkipped(line: number, { skipLines }: ImportOptions): boolean {
  return skipLines?.some(([first, last]) => first <= line && line <= last) ?? false;
}

/** Reads at least `length` bytes or characters ahead, if there are so many. `all` gives the stream from its start. */
export async function lookAhead<Chunk extends { readonly length: number }>(
  chunks: AsyncIterable<Chunk>,
  length: number,
): Promise<{ readonly head: readonly Chunk[]; readonly all: AsyncIterable<Chunk> }> {
  const iterator = chunks[Symbol.asyncIterator]();
  const head: Chunk[] = [];
  for (let seen = 0; seen < length; ) {
    const next = await iterator.next();
    if (next.done) break;
    head.push(next.value);
    seen += next.value.length;
  }
  async function* all() {
    yield* head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { head, all: all() };
}
