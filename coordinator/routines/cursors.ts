/** Cursors. OPEN runs the whole query, so later changes to its tables do not show, and a commit leaves it open. */
import { errors } from '../../shared/errors/index.js';
import { rowBytes } from '../../shared/plan/row-size.js';
import { BIGINT, BOOLEAN } from '../../shared/values/type-facts.js';
import type { Row, TypedValue } from '../../shared/values/types.js';
import type { CursorDeclaration, Expression, Local } from '../parser/index.js';
import type { ResultColumn, ResultSink } from '../session/api.js';
import { StatementRun } from '../session/statement-run.js';
import { StatementTemplate } from '../session/template.js';
import type { Instruction } from './code.js';
import { Computation } from './computation.js';
import type { Datum, Frame } from './frame.js';
import { passArguments } from './parameters.js';
import { typedRow, wholeRowTarget, widthOf } from './targets.js';
import { compileParameters } from './types.js';

export class OpenCursor implements ResultSink {
  described: readonly ResultColumn[] = [];
  /** A FOR loop opened it. */
  belongsToLoop = false;
  fetchedRows = 0;
  private readonly all: Row[] = [];
  private bytes = 0;

  constructor(private readonly frame: Frame) {}

  columns(columns: readonly ResultColumn[]): void {
    this.described = columns;
  }

  rows(rows: readonly Row[]): undefined {
    for (const row of rows) {
      const bytes = rowBytes(row);
      this.frame.hold(bytes);
      this.bytes += bytes;
      this.all.push(row);
    }
  }

  end(): void {}

  next(): TypedValue[] | undefined {
    const row = this.all[this.fetchedRows];
    if (row) this.fetchedRows++;
    return row && typedRow(row, this.described);
  }

  release(): void {
    this.frame.hold(-this.bytes);
  }
}

export function compileOpen(cursor: CursorDeclaration, args: readonly Expression[], collation: string): Instruction {
  const template = new StatementTemplate(cursor.query, true);
  const parameters = compileParameters(cursor.parameters, collation);
  const computations = args.map((arg) => new Computation(arg, { place: 'SET', isAssigned: true }));
  return async (frame) => {
    if (frame.cursors[cursor.index]) throw errors.cursorIsOpen();
    const given: Datum[] = [];
    for (const computation of computations) given.push(await computation.evaluate(frame));
    await passArguments(parameters, given, frame, frame.assigning);
    const opened = new OpenCursor(frame);
    try {
      await new StatementRun(frame.state, frame.request(template, opened)).runInProgram(frame);
    } catch (error) {
      opened.release();
      throw error;
    }
    frame.cursors[cursor.index] = opened;
    setAttributes(cursor, frame, null);
    return undefined;
  };
}

export function openCursor({ index }: CursorDeclaration, frame: Frame): OpenCursor {
  const opened = frame.cursors[index];
  if (!opened) throw errors.cursorIsClosed();
  return opened;
}

/** Returns whether there was a row. */
export function fetchRow(cursor: CursorDeclaration, targets: readonly Local[], frame: Frame): boolean {
  const opened = openCursor(cursor, frame);
  if (widthOf(targets, frame) !== opened.described.length) throw errors.fetchTargetCount();
  const row = opened.next();
  setAttributes(cursor, frame, Number(row !== undefined));
  if (!row) return false;
  const whole = wholeRowTarget(targets, frame);
  if (whole !== undefined) frame.assign(whole, row);
  else for (const [i, { slot }] of targets.entries()) frame.assign(slot, row[i]!);
  return true;
}

/** Does nothing if it is closed. */
export function closeCursor(cursor: CursorDeclaration, frame: Frame): undefined {
  frame.cursors[cursor.index]?.release();
  frame.cursors[cursor.index] = undefined;
  setAttributes(cursor, frame, null);
}

/** `found` is NULL before the first FETCH. */
function setAttributes({ index, attributes }: CursorDeclaration, frame: Frame, found: number | null): void {
  if (!attributes) return;
  const opened = frame.cursors[index];
  frame.adopt(attributes.isOpen.slot, { type: BOOLEAN, value: Number(opened !== undefined) });
  frame.adopt(attributes.found.slot, { type: BOOLEAN, value: found });
  frame.adopt(attributes.rowCount.slot, { type: BIGINT, value: opened?.fetchedRows ?? null });
}
