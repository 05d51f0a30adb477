/** One activation of a stored program: its variables, its cursors, and where it stands. */
import { errors, type Level, type SqlError } from '../../shared/errors/index.js';
import type { EvalContext } from '../../shared/expression/index.js';
import { limits } from '../../shared/limits.js';
import { Pacer } from '../../shared/runtime/pacer.js';
import { type StoreContext, storer } from '../../shared/values/store.js';
import { sameType, typeName } from '../../shared/values/type-facts.js';
import type { SqlType, TypedValue, Value } from '../../shared/values/types.js';
import type { QualifiedName } from '../catalog/index.js';
import { DiagnosticsArea } from '../session/diagnostics.js';
import type { Execution, Request } from '../session/execution.js';
import type { Output } from '../session/output.js';
import type { SessionState } from '../session/state.js';
import type { Code } from './code.js';
import type { OpenCursor } from './cursors.js';
import type { Caught } from './handlers.js';

export interface RowType {
  readonly kind: 'row';
  readonly fields: readonly { readonly name: string; readonly type: SqlType }[];
}

/** The type of a variable. */
export type DataType = SqlType | RowType;

/** What a slot holds at present. The fields of a row have slots of their own. */
export type Shape =
  SqlType | { readonly kind: 'row'; readonly fields: readonly { readonly name: string; readonly slot: number }[] };

/** A value or a row of them. */
export type Datum = TypedValue | TypedValue[];

/** The statement in the middle of which a function runs. Whatever the function does is part of that statement. */
export interface Host {
  readonly execution: Execution;
  /** The tables that it uses, which the function therefore may not change. */
  tables(): readonly QualifiedName[];
  readonly outer: Host | undefined;
  /** The program is a trigger, or has been called by one. */
  readonly isTrigger: boolean;
}

const MIB = 1024 * 1024;
const STORES_KEPT = 8;
const NO_ARGUMENTS: readonly TypedValue[] = [];

export function sameShape(a: Shape | undefined, b: Shape | undefined): boolean {
  if (a === b || !a || !b) return a === b;
  if (a.kind !== 'row' && b.kind !== 'row') return sameType(a, b);
  if (a.kind !== 'row' || b.kind !== 'row' || a.fields.length !== b.fields.length) return false;
  return a.fields.every(({ slot }, i) => slot === b.fields[i]!.slot);
}

function bytesOf(value: Value | undefined): number {
  return typeof value === 'string' || value instanceof Uint8Array ? value.length : 0;
}

/** What evaluating and storing need of a frame. In strict mode, a warning on the way to a variable is an error. */
class Evaluation implements EvalContext, StoreContext {
  readonly parameters: readonly Value[] = [];
  readonly rowNumber = 0;

  constructor(
    private readonly frame: Frame,
    private readonly isAssignment: boolean,
  ) {}

  get strict(): boolean {
    return this.isAssignment && this.frame.state.settings.strict;
  }

  get noZeroDate(): boolean {
    return this.frame.state.settings.noZeroDate;
  }

  get noZeroInDate(): boolean {
    return this.frame.state.settings.noZeroInDate;
  }

  get timeZone(): string {
    return this.frame.state.settings.timeZone;
  }

  warn(condition: SqlError, level: Level = 'Warning'): void {
    if (level === 'Warning' && this.strict) throw condition;
    this.frame.warn(condition, level);
  }
}

export class Frame {
  /** By slot. A slot has no shape until its declaration is reached. */
  readonly values: Value[];
  readonly shapes: (Shape | undefined)[];
  readonly cursors: (OpenCursor | undefined)[] = [];
  /** What each handler that is running was called for. */
  readonly caught: (Caught | undefined)[] = [];
  readonly assigning: EvalContext & StoreContext = new Evaluation(this, true);
  readonly testing: EvalContext & StoreContext = new Evaluation(this, false);

  /** Of the instruction that is running, or that is to run next. */
  position = 0;
  /** The conditions of the running instruction, if it has raised any. */
  raised: DiagnosticsArea | undefined;
  /** A result set that an error cut short. It must be ended if the program goes on. */
  brokenResult: Output | undefined;
  /** What RETURN gave. */
  result: TypedValue | undefined;
  /** By all its statements together. */
  affectedRows = 0;
  /** For FETCH GROUP NEXT ROW, which suspends the frame while this is `awaited`. */
  groupRow: 'ready' | 'awaited' | 'none' = 'awaited';
  /** The names of the OUT parameters that have been copied to a `?`, by its slot. */
  outputs: Map<number, string> | undefined;

  readonly caller: Frame | undefined;
  readonly depth: number;
  /** These two are shared with all the frames around it. */
  readonly pacer: Pacer;
  private readonly held: { bytes: number };
  private ownBytes = 0;
  /** For the fields of rows that the program never mentions. */
  private spareSlots: Map<string, number> | undefined;

  constructor(
    readonly code: Code,
    readonly state: SessionState,
    /** That of the statement which started it, with the program's own database. */
    readonly origin: Request,
    readonly host: Host | undefined = state.frame?.host,
  ) {
    const slots = code.program.variables.length;
    this.values = new Array<Value>(slots).fill(null);
    this.shapes = new Array<Shape | undefined>(slots).fill(undefined);
    this.caller = state.frame;
    this.depth = (this.caller?.depth ?? 0) + 1;
    this.pacer = this.caller?.pacer ?? new Pacer();
    this.held = this.caller?.held ?? { bytes: 0 };
    if (this.depth > limits.programDepth) {
      throw errors.expressionTooLarge(`stored programs may call each other ${limits.programDepth} levels deep`);
    }
  }

  /** For one of the program's statements. It sees the variables as they are now, however often it is attempted. */
  request(template = this.origin.template, sink = this.origin.sink): Request {
    const { source, database, cancellation } = this.origin;
    const locals = { frame: this, values: this.values.slice() };
    return { source, arguments: NO_ARGUMENTS, database, template, cancellation, sink, locals };
  }

  warn(condition: SqlError, level: Level): void {
    this.raised ??= new DiagnosticsArea(this.state.settings);
    this.raised.warn(condition, level);
  }

  /** Accounts for the memory of variables and cursors, taken or given back. Throws if the running programs have too much. */
  hold(bytes: number): void {
    if (bytes > 0 && this.held.bytes + bytes > limits.queryMemoryBytes) {
      throw errors.queryMemoryExceeded(limits.queryMemoryBytes / MIB);
    }
    this.ownBytes += bytes;
    this.held.bytes += bytes;
  }

  /** For a run that is over. Its values can still be read. */
  release(): void {
    this.hold(-this.ownBytes);
  }

  /** Gives a variable its type, and NULL as its value. */
  declare(slot: number, type: DataType): void {
    this.put(slot, null);
    if (type.kind !== 'row') {
      this.shapes[slot] = type;
      return;
    }
    const mentioned = this.code.program.variables[slot]!.fields!;
    for (const fieldSlot of mentioned.values()) this.shapes[fieldSlot] = undefined;
    const fields = type.fields.map(({ name, type: fieldType }) => {
      const fieldSlot = mentioned.get(name.toLowerCase()) ?? this.spareSlot(`${slot}.${name}`);
      this.declare(fieldSlot, fieldType);
      return { name, slot: fieldSlot };
    });
    this.shapes[slot] = { kind: 'row', fields };
  }

  /** Takes the value as it is, with its type. */
  adopt(slot: number, { type, value }: TypedValue): void {
    this.shapes[slot] = type;
    this.put(slot, value);
  }

  /** Throws for a field that its row turned out not to have. */
  shapeOf(slot: number): Shape {
    const shape = this.shapes[slot];
    if (shape) return shape;
    const { name, row } = this.code.program.variables[slot]!;
    throw row === undefined ? errors.undeclaredVariable(name) : errors.unknownField(row, name);
  }

  typeOf(slot: number): DataType {
    const shape = this.shapeOf(slot);
    if (shape.kind !== 'row') return shape;
    return { kind: 'row', fields: shape.fields.map(({ name, slot: at }) => ({ name, type: this.scalarAt(at).type })) };
  }

  read(slot: number): Datum {
    const shape = this.shapeOf(slot);
    return shape.kind === 'row' ? shape.fields.map((field) => this.scalarAt(field.slot)) : this.scalarAt(slot);
  }

  /** Stores as a column would. A value that is refused leaves NULL. */
  assign(slot: number, given: Datum, context: StoreContext = this.assigning): void {
    const shape = this.shapeOf(slot);
    if (shape.kind !== 'row') {
      const { name } = this.code.program.variables[slot]!;
      if (Array.isArray(given)) throw errors.rowInScalar(typeName(shape), name);
      this.store(slot, name, given, context);
    } else if (Array.isArray(given) ? given.length === shape.fields.length : given.type.kind === 'null') {
      for (const [i, field] of shape.fields.entries()) {
        this.store(field.slot, field.name, Array.isArray(given) ? given[i]! : given, context);
      }
    } else {
      throw errors.operandColumns(shape.fields.length);
    }
  }

  private store(slot: number, name: string, { type: from, value }: TypedValue, context: StoreContext): void {
    this.put(slot, null);
    if (value === null) return;
    const to = this.shapes[slot] as SqlType;
    const { stores } = this.code;
    const kept = stores[slot] ?? [];
    for (const known of kept) {
      if (known.from !== from || known.to !== to || known.name !== name) continue;
      this.put(slot, known.store(value, context));
      return;
    }
    const store = storer(from, to, { database: '', table: '', column: name, nullable: true });
    stores[slot] = [{ from, to, name, store }, ...kept.slice(0, STORES_KEPT - 1)];
    this.put(slot, store(value, context));
  }

  private put(slot: number, value: Value): void {
    const bytes = bytesOf(value) - bytesOf(this.values[slot]);
    if (bytes !== 0) this.hold(bytes);
    this.values[slot] = value;
  }

  private scalarAt(slot: number): TypedValue {
    return { type: this.shapes[slot] as SqlType, value: this.values[slot] as Value };
  }

  private spareSlot(key: string): number {
    this.spareSlots ??= new Map();
    if (!this.spareSlots.has(key)) this.spareSlots.set(key, this.values.length);
    return this.spareSlots.get(key)!;
  }
}
