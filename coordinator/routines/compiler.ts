/** From a program's tree to its instructions. Blocks, tests and loops all become jumps. */
import { errors } from '../../shared/errors/index.js';
import { forUserVariable, isTrue, toNumber } from '../../shared/expression/index.js';
import { unreachable } from '../../shared/runtime/assert.js';
import { type Integer, normalizeInteger } from '../../shared/values/numbers.js';
import { BIGINT } from '../../shared/values/type-facts.js';
import type { TypedValue } from '../../shared/values/types.js';
import type {
  Action,
  Block,
  Choice,
  CursorRounds,
  Expression,
  HandledItems,
  Label,
  Local,
  Loop,
  Program,
  RangeRounds,
  Statement,
  Step,
  Target,
} from '../parser/index.js';
import { NO_DIAGNOSTICS } from '../session/diagnostics.js';
import { StatementRun } from '../session/statement-run.js';
import { StatementTemplate } from '../session/template.js';
import { findVariable } from '../session/variables/definitions.js';
import { andThen, type Code, type HandlerScope, type Instruction, type Jump, type Mark, type Site } from './code.js';
import { Computation } from './computation.js';
import { closeCursor, compileOpen, fetchRow, openCursor } from './cursors.js';
import { compileOutputCall, isOutputCall } from './dbms-output.js';
import type { Datum, Frame } from './frame.js';
import { dismiss } from './handlers.js';
import { SUSPEND } from './machine.js';
import { compileCall } from './procedures.js';
import { compileGetDiagnostics, compileSignal, itemOf } from './signals.js';
import { compileParameters, compileType, rowTypeOfColumns, type TypeSource } from './types.js';

export interface CompileOptions {
  readonly name: Code['name'];
  /** That of text variables which name none. */
  readonly collation: string;
  /** Added to the lines of the tree, to give those of the definition as SHOW CREATE prints it. */
  readonly lineOffset?: number;
  /** Set for a function. `slot` is that of the variable which takes its result. */
  readonly result?: { readonly slot: number; readonly type: TypeSource } | undefined;
}

export function compileProgram(program: Program, options: CompileOptions): Code {
  const { instructions, sites } = new Compiler(options).compile(program.body);
  const parameters = compileParameters(program.parameters, options.collation);
  return { program, name: options.name, instructions, sites, parameters, stores: [] };
}

const newMark = (): Mark => ({ position: 0 });
const assigned = (value: Expression) => new Computation(value, { place: 'SET', isAssigned: true });

class Compiler {
  readonly instructions: Instruction[] = [];
  readonly sites: Site[] = [];
  private readonly end = newMark();
  /** Where LEAVE and ITERATE go. */
  private readonly labels = new Map<Label, { readonly leave: Mark; readonly iterate?: Mark }>();
  private handlers: HandlerScope | undefined;
  private handlerCount = 0;
  /** Where GOTO goes, by name in lower case: for the list of statements being compiled, and then those around it. */
  private readonly marks: Map<string, Mark>[] = [];
  /** The index of the handler whose body is being compiled. */
  private inHandler: number | undefined;
  private line = 0;

  constructor(private readonly options: CompileOptions) {}

  compile(body: Step): this {
    this.steps([body]);
    this.place(this.end);
    return this;
  }

  private emit(instruction: Instruction, afterHandler?: Mark): void {
    this.instructions.push(instruction);
    this.sites.push({ line: this.line + (this.options.lineOffset ?? 0), handlers: this.handlers, afterHandler });
  }

  /** Puts a mark before the next instruction. */
  private place(mark = newMark()): Mark {
    mark.position = this.instructions.length;
    return mark;
  }

  private jumpTo(mark: Mark): void {
    this.emit(() => mark);
  }

  private steps(steps: readonly Step[]): void {
    const { line } = this;
    const marks = new Map<string, Mark>();
    for (const name of steps.flatMap((step) => (step.kind === 'marked' ? step.names : []))) {
      if (marks.has(name.toLowerCase())) throw errors.duplicateLabel(name);
      marks.set(name.toLowerCase(), newMark());
    }
    this.marks.unshift(marks);
    for (const step of steps) {
      this.line = step.line;
      this.action(step);
    }
    this.marks.shift();
    this.line = line;
  }

  private markNamed(name: string): Mark {
    const mark = this.marks.find((marks) => marks.has(name.toLowerCase()))?.get(name.toLowerCase());
    if (!mark) throw errors.unknownLabel('GOTO', name);
    return mark;
  }

  private action(action: Action): void {
    switch (action.kind) {
      case 'block':
        this.block(action);
        break;
      case 'choice':
        this.choice(action);
        break;
      case 'loop':
        this.loop(action);
        break;
      case 'leave':
      case 'iterate':
        this.jumpTo(this.labels.get(action.label)![action.kind]!);
        break;
      case 'marked':
        for (const name of action.names) this.place(this.markNamed(name));
        this.action(action.action);
        break;
      case 'goto':
        this.jumpTo(this.markNamed(action.name));
        break;
      case 'sequence':
        for (const part of action.actions) this.action(part);
        break;
      default:
        this.emit(this.instruction(action));
    }
  }

  private instruction(
    action: Exclude<Action, Block | Choice | Loop | { label: Label } | { kind: 'sequence' | 'marked' | 'goto' }>,
  ): Instruction {
    const { collation } = this.options;
    switch (action.kind) {
      case 'declare':
        return declaration(
          action.variables,
          compileType(action.type, collation, action.variables[0]!.name),
          action.value,
        );
      case 'assign':
        return assignment(action.target, action.value);
      case 'return':
        return this.returning(action);
      case 'declareCursor':
        return (frame) => closeCursor(action.cursor, frame);
      case 'open':
        return compileOpen(action.cursor, action.args, collation);
      case 'fetch':
        return (frame) =>
          fetchRow(action.cursor, action.targets, frame) || action.cursor.attributes ? undefined : noMoreRows();
      case 'close':
        return (frame) => openCursor(action.cursor, frame) && closeCursor(action.cursor, frame);
      case 'fetchGroupRow':
        return fetchGroupRow;
      case 'signal':
        return compileSignal(action, this.inHandler);
      case 'getDiagnostics':
        return compileGetDiagnostics(action);
      case 'call':
        return isOutputCall(action) ? compileOutputCall(action) : compileCall(action);
      case 'sql':
        return sqlStatement(action.statement, action.assignsUserVariables);
      default:
        return unreachable(action);
    }
  }

  /** The bodies of handlers come after the block's own, and are covered only by the handlers of outer blocks. */
  private block({ label, declarations, handlers, body }: Block): void {
    const leave = newMark();
    const { handlers: outer, inHandler } = this;
    const compiled = handlers.map(({ conditions }) => ({ index: this.handlerCount++, conditions, start: newMark() }));
    this.labels.set(label, { leave });
    this.steps(declarations);
    if (compiled.length > 0) this.handlers = { handlers: compiled, outer };
    this.steps(body);
    this.handlers = outer;
    if (compiled.length > 0) this.jumpTo(leave);
    for (const [i, { index, start }] of compiled.entries()) {
      const { exits, body: handling, handled } = handlers[i]!;
      this.place(start);
      this.inHandler = index;
      if (handled.code || handled.message) this.emit(describeCaught(index, handled));
      this.steps(handling);
      this.emit((frame) => {
        const { next } = dismiss(index, frame);
        return exits ? leave : next;
      });
    }
    this.inHandler = inHandler;
    this.place(leave);
  }

  /** Goes on if the condition holds, and otherwise jumps. */
  private test(condition: Expression, otherwise: Mark, afterHandler: Mark): void {
    const computation = new Computation(condition, { place: 'SET', finish: toNumber });
    const decide = ({ value }: TypedValue) => (isTrue(value) ? undefined : otherwise);
    this.emit((frame) => andThen(computation.scalar(frame), frame, decide), afterHandler);
  }

  private choice({ operand, branches, otherwise }: Choice): void {
    const end = newMark();
    if (operand) {
      const computation = new Computation(operand.value, { place: 'SET', finish: (bound) => bound });
      const hold = (value: TypedValue, frame: Frame): Jump => void frame.adopt(operand.holder.slot, value);
      this.emit((frame) => andThen(computation.scalar(frame), frame, hold), end);
    }
    for (const [i, { when, body }] of branches.entries()) {
      const next = newMark();
      this.test(operand ? { kind: 'binary', operator: '=', left: operand.holder, right: when } : when, next, end);
      this.steps(body);
      if (i < branches.length - 1 || otherwise?.length !== 0) this.jumpTo(end);
      this.place(next);
    }
    if (otherwise) this.steps(otherwise);
    else this.emit(caseNotFound);
    this.place(end);
  }

  private loop({ label, rounds, body }: Loop): void {
    const marks = { leave: newMark(), iterate: newMark() };
    const { leave, iterate } = marks;
    this.labels.set(label, marks);
    if (rounds.kind === 'range') this.rangeLoop(rounds, body, marks);
    else if (rounds.kind === 'cursor') this.cursorLoop(rounds, body, marks);
    else {
      this.place(iterate);
      if (rounds.kind === 'while') this.test(rounds.condition, leave, leave);
      this.steps(body);
      if (rounds.kind === 'until') this.test(rounds.condition, iterate, leave);
      else this.jumpTo(iterate);
      this.place(leave);
    }
  }

  /** The bounds are worked out once. The body may move the counter. */
  private rangeLoop(rounds: RangeRounds, body: readonly Step[], { leave, iterate }: Record<LoopMark, Mark>): void {
    const { counter, bound, low, high, reverse } = rounds;
    const [first, last] = reverse ? [high, low] : [low, high];
    this.emit(
      declaration([counter], () => BIGINT, first),
      leave,
    );
    this.emit(
      declaration([bound], () => BIGINT, last),
      leave,
    );
    this.emit(({ values }) => {
      const [from, to] = [values[counter.slot], values[bound.slot]] as (Integer | null)[];
      if (from === null || to === null) throw errors.nullInNotNullColumn((from === null ? counter : bound).name);
      return (reverse ? from! >= to! : from! <= to!) ? undefined : leave;
    }, leave);
    const start = this.place();
    this.steps(body);
    this.place(iterate);
    const increment = reverse ? -1 : 1;
    this.emit(({ values }) => {
      const current = values[counter.slot] as Integer | null;
      const to = values[bound.slot] as Integer;
      if (current === null || (reverse ? current <= to : current >= to)) return undefined;
      const next = typeof current === 'number' ? current + increment : Number.NaN;
      values[counter.slot] = Number.isSafeInteger(next) ? next : normalizeInteger(BigInt(current) + BigInt(increment));
      return start;
    });
    this.place(leave);
  }

  /** The loop opens and closes its cursor, and running out of rows raises nothing. */
  private cursorLoop(rounds: CursorRounds, body: readonly Step[], { leave, iterate }: Record<LoopMark, Mark>): void {
    const { record, cursor, args } = rounds;
    const end = newMark();
    const targets = [record];
    // A jump out of an earlier run of the loop has left it open.
    this.emit((frame) => (frame.cursors[cursor.index]?.belongsToLoop ? closeCursor(cursor, frame) : undefined));
    this.emit(compileOpen(cursor, args, this.options.collation), end);
    this.emit((frame) => {
      const opened = openCursor(cursor, frame);
      opened.belongsToLoop = true;
      frame.declare(record.slot, rowTypeOfColumns(opened.described));
      return undefined;
    }, leave);
    this.place(iterate);
    this.emit((frame) => (fetchRow(cursor, targets, frame) ? undefined : leave), leave);
    this.steps(body);
    this.jumpTo(iterate);
    this.place(leave);
    this.emit((frame) => closeCursor(cursor, frame));
    this.place(end);
  }

  private returning({ value, keepsConditions }: Extract<Action, { kind: 'return' }>): Instruction {
    const { end } = this;
    if (!value) return () => end;
    const { slot, type } = this.options.result!;
    const computation = assigned(value);
    const keep = (given: Datum, frame: Frame) => {
      if (Array.isArray(given)) throw errors.operandColumns(1);
      frame.declare(slot, type(frame));
      frame.assign(slot, given);
      frame.result = frame.read(slot) as TypedValue;
      return end;
    };
    return (frame) => {
      if (!keepsConditions) frame.state.diagnostics = NO_DIAGNOSTICS;
      return andThen(computation.evaluate(frame), frame, keep);
    };
  }
}

type LoopMark = 'leave' | 'iterate';

/** The default is worked out once for all the variables. */
function declaration(variables: readonly Local[], type: TypeSource, value: Expression | undefined): Instruction {
  const computation = value && assigned(value);
  const assignAll = (given: Datum, frame: Frame): Jump => {
    for (const { slot } of variables) frame.assign(slot, given);
    return undefined;
  };
  return (frame) => {
    const resolved = type(frame);
    for (const { slot } of variables) frame.declare(slot, resolved);
    return computation && andThen(computation.evaluate(frame), frame, assignAll);
  };
}

function assignment(target: Target, value: Expression): Instruction {
  if (target.kind === 'local') {
    const { slot } = target;
    const computation = assigned(value);
    const assign = (given: Datum, frame: Frame): Jump => void frame.assign(slot, given);
    return (frame) => andThen(computation.evaluate(frame), frame, assign);
  }
  const name = target.name.toLowerCase();
  const computation = new Computation(value, { place: 'SET', finish: forUserVariable });
  const assign = (given: TypedValue, { state }: Frame): Jump => void state.userVariables.set(new Map([[name, given]]));
  return (frame) => andThen(computation.scalar(frame), frame, assign);
}

function sqlStatement(statement: Statement, assignsUserVariables: boolean): Instruction {
  // A misspelt variable would otherwise pass for one of the system's until the statement is reached.
  if (statement.kind === 'set')
    for (const item of statement.settings) if (item.kind === 'system') findVariable(item.name);
  const template = new StatementTemplate(statement, assignsUserVariables);
  return async (frame) => {
    const { affectedRows } = await new StatementRun(frame.state, frame.request(template)).runInProgram(frame);
    frame.affectedRows += affectedRows;
    return undefined;
  };
}

function describeCaught(handler: number, { code, message }: HandledItems): Instruction {
  return (frame) => {
    const { condition } = frame.caught[handler]!.condition;
    if (code) frame.adopt(code.slot, { ...itemOf(condition, 'MYSQL_ERRNO'), type: BIGINT });
    if (message) frame.adopt(message.slot, itemOf(condition, 'MESSAGE_TEXT'));
    return undefined;
  };
}

function fetchGroupRow(frame: Frame): Jump {
  if (frame.groupRow === 'awaited') return SUSPEND;
  if (frame.groupRow === 'none') noMoreRows();
  frame.groupRow = 'awaited';
  return undefined;
}

function noMoreRows(): never {
  throw errors.noRowInto();
}

function caseNotFound(): never {
  throw errors.caseNotFound();
}
