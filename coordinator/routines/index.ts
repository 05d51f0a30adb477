/**
 * Stored programs: compound statements, procedures, functions and triggers. They run on the coordinator, in the caller's
 * session.
 *
 * The parser resolves a program's own names, so that each variable is a slot of a frame. The compiler makes a flat list
 * of closures of the tree, once, for all sessions. For
 *
 *     WHILE n > 0 DO  INSERT INTO t VALUES (n);  SET n = n - 1;  END WHILE
 *
 * that is:
 *
 *     0  unless n > 0, go to 4      a closure over the frame's values: no promise, no session
 *     1  run the INSERT             an ordinary statement with a cached plan, whose parameters are the frame's values
 *     2  n := n - 1                 stored as a column of n's type would store it
 *     3  go to 0
 *
 * All the state of a run is in its frame. So a handler is a jump, a loop can give way to other clients between any two
 * instructions, and a program can be put aside and taken up again.
 *
 * Each statement of a procedure is a statement like the client's own: it commits under autocommit, and is run again by
 * itself after a change of leader. Those of a function are part of the statement that called it. Only rows reach the
 * log, so replicas agree whatever a routine does with RAND() or the clock.
 *
 * | To learn                                   | Read                                  |
 * |--------------------------------------------|---------------------------------------|
 * | what a program is made of                  | parser/program-ast.ts, code.ts        |
 * | how it runs                                | compiler.ts, machine.ts, handlers.ts  |
 * | how expressions are evaluated              | computation.ts                        |
 * | what a call changes in the session         | environment.ts                        |
 * | how a function shares a statement          | functions.ts, transaction/inner.ts    |
 * | how an aggregate gets its rows             | aggregates.ts                         |
 * | when and how a trigger runs                | dml/triggers.ts, triggers.ts          |
 */
import { errors } from '../../shared/errors/index.js';
import { column, compile, forClient } from '../../shared/expression/index.js';
import type { TypedValue } from '../../shared/values/types.js';
import type { AnonymousProgram } from '../parser/index.js';
import type { Completion, ResultSink } from '../session/api.js';
import { isIndicator } from '../session/arguments.js';
import type { Execution } from '../session/execution.js';
import type { Code } from './code.js';
import { compileProgram } from './compiler.js';
import { within } from './environment.js';
import { Frame } from './frame.js';
import { run } from './machine.js';

export { changeRoutine } from './definitions.js';
export { type Datum, type Frame, type Shape, sameShape } from './frame.js';
export { bindFunction, type CallSite, callsNeedTransaction, checkHosts, runFunction } from './functions.js';
export { keyOf, needsTransaction, routineToRun } from './library.js';

/** A prepared statement keeps its tree, and with it its code. */
const codes = new WeakMap<AnonymousProgram, { readonly collation: string; readonly code: Code }>();

/** Runs a compound statement, or a lone CALL, SIGNAL or GET DIAGNOSTICS. */
export async function runProgram(statement: AnonymousProgram, execution: Execution): Promise<Completion> {
  const { state, request } = execution;
  const { program, isCompound } = statement;
  if (!state.frame && (isCompound || program.calls.length > 0)) await execution.cluster.refreshCatalog();
  const sink = request.sink.takesOneResult ? refusingResults(request.sink, statement, execution) : request.sink;
  const frame = new Frame(codeOf(statement, execution), state, { ...request, sink });
  for (const [slot, { placeholder }] of program.variables.entries()) {
    if (placeholder === undefined) continue;
    if (isIndicator(request.arguments[placeholder]!)) throw errors.misplacedIndicator();
    frame.adopt(slot, request.arguments[placeholder]!);
  }
  const { diagnostics } = state;
  await within(frame, undefined, () => run(frame));
  if (state.diagnostics !== diagnostics && state.diagnostics.count > 0) execution.area = state.diagnostics;
  if (frame.outputs) await sendOutputs(frame.outputs, frame, execution);
  return { affectedRows: frame.affectedRows, insertId: 0, info: '' };
}

function codeOf(statement: AnonymousProgram, { state }: Execution): Code {
  const collation = state.values.get('collation_database') as string;
  if (codes.get(statement)?.collation !== collation) {
    const name = statement.isCompound ? 'anonymous block' : undefined;
    codes.set(statement, { collation, code: compileProgram(statement.program, { name, collation }) });
  }
  return codes.get(statement)!.code;
}

function refusingResults(sink: ResultSink, { program }: AnonymousProgram, execution: Execution): ResultSink {
  const [called] = program.calls;
  const name = called ? `${called.database ?? execution.database}.${called.name}` : '';
  return {
    ...sink,
    columns() {
      throw errors.resultSetNotTaken(name);
    },
  };
}

/** The values that OUT parameters left in the place of a `?`: for the variables of EXECUTE, or else for the client. */
async function sendOutputs(names: ReadonlyMap<number, string>, frame: Frame, execution: Execution): Promise<void> {
  const { request } = execution;
  const outputs = [...names].map(([slot, label]) => ({ slot, label, ...(frame.read(slot) as TypedValue) }));
  if (request.assignArgument) {
    for (const output of outputs)
      request.assignArgument(frame.code.program.variables[output.slot]!.placeholder!, output);
    return;
  }
  const columns = outputs.map(({ label, type }) => ({ label, type, nullable: true }));
  const row = outputs.map(({ type, value }) => compile(forClient(column(0, type, true)))([value], execution));
  await request.sink.outParameters?.(columns, row);
}
