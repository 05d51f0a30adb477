/** The package `sys.DBMS_OUTPUT`: lines that a program leaves in its session, for the client to fetch later. */
import { errors } from '../../shared/errors/index.js';
import { convert } from '../../shared/expression/index.js';
import { limits } from '../../shared/limits.js';
import { BIGINT, INT, lobText, varchar } from '../../shared/values/type-facts.js';
import type { SqlType, TypedValue, Value } from '../../shared/values/types.js';
import type { ProcedureCall } from '../parser/index.js';
import { Execution } from '../session/execution.js';
import type { SessionState } from '../session/state.js';
import type { Instruction } from './code.js';
import { Computation } from './computation.js';
import type { Frame } from './frame.js';
import { isTarget, returnThrough } from './targets.js';

const PACKAGE = 'DBMS_OUTPUT';
const DEFAULT_BUFFER_BYTES = 20_000;
const MIN_BUFFER_BYTES = 2000;
const MAX_LINE_BYTES = 32_767;
/** What a line takes besides its text, when the bound on memory is applied. */
const LINE_OVERHEAD_BYTES = 32;
const TEXT = lobText('long', 'utf8mb4_bin');
const LINE = varchar(MAX_LINE_BYTES);

type Line = string | null;

const bytesOf = (line: Line) => Buffer.byteLength(line ?? '');

/** One session's. Lines are only ever added to an array, so a shallow copy is a checkpoint. */
class OutputBuffer {
  /** Undefined while the package is disabled. */
  private limitBytes: number | undefined;
  private lines: Line[] = [];
  private partial: Line = null;
  private partialBytes = 0;
  /** Of all the text, with the partial line. */
  private bytes = 0;
  /** Undefined until a line is asked for. */
  private linesRead: number | undefined;

  /** NULL stands for no limit. */
  enable(limitBytes: number | null): void {
    this.limitBytes = Math.max(limitBytes ?? Number.POSITIVE_INFINITY, MIN_BUFFER_BYTES);
  }

  disable(): void {
    this.limitBytes = undefined;
    this.clear();
  }

  /** Once reading has begun, more output discards what is unread, which would be taken for part of it. */
  put(text: Line, endsLine: boolean): void {
    if (this.limitBytes === undefined) return;
    if (this.linesRead !== undefined) this.clear();
    const added = bytesOf(text);
    const limitBytes = Math.min(this.limitBytes, limits.outputBufferBytes - this.lines.length * LINE_OVERHEAD_BYTES);
    if (this.partialBytes + added > MAX_LINE_BYTES) throw errors.outputLineOverflow(MAX_LINE_BYTES);
    if (this.bytes + added > limitBytes)
      throw errors.outputOverflow(Math.min(this.limitBytes, limits.outputBufferBytes));
    if (text !== null) this.partial = (this.partial ?? '') + text;
    this.partialBytes += added;
    this.bytes += added;
    if (!endsLine) return;
    this.lines.push(this.partial);
    this.partial = null;
    this.partialBytes = 0;
  }

  /** Undefined if no whole line is left. */
  take(): Line | undefined {
    this.linesRead ??= 0;
    return this.linesRead < this.lines.length ? this.lines[this.linesRead++] : undefined;
  }

  /** Returns a function that brings back the present contents. */
  checkpoint(): () => void {
    const saved = { ...this };
    const { length } = this.lines;
    return () => {
      Object.assign(this, saved);
      this.lines.length = length;
    };
  }

  private clear(): void {
    this.lines = [];
    this.partial = null;
    this.partialBytes = 0;
    this.bytes = 0;
    this.linesRead = undefined;
  }
}

interface Procedure {
  /** The types of its IN parameters, of which `optional` may be left out. */
  readonly takes: readonly SqlType[];
  readonly optional?: number;
  /** The names of its OUT parameters. */
  readonly gives?: readonly string[];
  /** Returns the values of those. */
  run(buffer: OutputBuffer, args: readonly Value[]): TypedValue[] | undefined;
}

const PROCEDURES = new Map(
  Object.entries<Procedure>({
    ENABLE: {
      takes: [BIGINT],
      optional: 1,
      run: (buffer, [size = DEFAULT_BUFFER_BYTES]) => void buffer.enable(size === null ? null : Number(size)),
    },
    DISABLE: { takes: [], run: (buffer) => void buffer.disable() },
    PUT: { takes: [TEXT], run: (buffer, [text]) => void buffer.put(text as Line, false) },
    PUT_LINE: { takes: [TEXT], run: (buffer, [text]) => void buffer.put(text as Line, true) },
    NEW_LINE: { takes: [], run: (buffer) => void buffer.put(null, true) },
    GET_LINE: {
      takes: [],
      gives: ['line', 'status'],
      run(buffer) {
        const line = buffer.take();
        return [
          { type: LINE, value: line ?? null },
          { type: INT, value: Number(line === undefined) },
        ];
      },
    },
  }),
);

const buffers = new WeakMap<SessionState, OutputBuffer>();

/** A statement that is run again must not leave the lines of its functions twice. */
function bufferOf({ state, host: innermost }: Frame): OutputBuffer {
  const buffer = buffers.get(state) ?? new OutputBuffer();
  buffers.set(state, buffer);
  for (let host = innermost; host; host = host.outer) host.execution.undoOutput ??= buffer.checkpoint();
  return buffer;
}

export function isOutputCall({ procedure }: ProcedureCall): boolean {
  return procedure.database?.toUpperCase() === PACKAGE;
}

export function compileOutputCall({ procedure, args }: ProcedureCall): Instruction {
  const name = procedure.name.toUpperCase();
  const fullName = `sys.${PACKAGE}.${name}`;
  const called = PROCEDURES.get(name);
  if (name === 'GET_LINES') throw errors.notSupported(`${PACKAGE}.${name}`);
  if (!called) throw errors.unknownRoutine('PROCEDURE', fullName);
  const { takes, optional = 0, gives = [], run } = called;
  const count = takes.length + gives.length;
  if (args.length > count || args.length < count - optional) {
    throw errors.routineArgumentCount('PROCEDURE', fullName, count, args.length);
  }
  const inputs = args
    .slice(0, takes.length)
    .map((arg, i) => new Computation(arg, { place: 'CALL', finish: (bound) => convert(bound, takes[i]!) }));
  const targets = args.slice(takes.length).map((arg, i) => {
    if (!isTarget(arg)) throw errors.argumentNotVariable(takes.length + i + 1, fullName);
    return arg;
  });
  return async (frame) => {
    const values: Value[] = [];
    for (const input of inputs) values.push((await input.scalar(frame)).value);
    const results = run(bufferOf(frame), values);
    if (!results) return undefined;
    const execution = new Execution(frame.state, frame.request());
    for (const [i, target] of targets.entries())
      returnThrough(target, gives[i]!, results[i]!, execution, frame.assigning);
    return undefined;
  };
}
