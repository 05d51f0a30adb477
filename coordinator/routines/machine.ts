/** Runs the instructions of a frame, and turns to a handler when one raises a condition. */
import { errors, SqlError } from '../../shared/errors/index.js';
import type { Completion } from '../session/api.js';
import type { Condition, DiagnosticsArea } from '../session/diagnostics.js';
import { recordFailure } from '../session/statement-run.js';
import type { CompiledHandler, Jump, Mark } from './code.js';
import type { Frame } from './frame.js';
import { dismiss, findHandler, mayBeHandled } from './handlers.js';

const INSTRUCTIONS_BETWEEN_CLOCK_READS = 16;
const NOTHING_DONE: Completion = { affectedRows: 0, insertId: 0, info: '' };

/** An instruction that gives this stops the run, and is the first of the next one. */
export const SUSPEND: Mark = { position: -1 };

/** Runs from `frame.position` on, which must be the session's current frame. Returns false if it was suspended. */
export async function run(frame: Frame): Promise<boolean> {
  const { instructions } = frame.code;
  const { pacer, origin } = frame;
  let isSuspended = false;
  try {
    for (let count = 0; frame.position < instructions.length; count++) {
      if (count % INSTRUCTIONS_BETWEEN_CLOCK_READS === 0) {
        if (pacer.due()) await pacer.rest();
        origin.cancellation.throwIfCancelled();
      }
      let jump: Jump;
      try {
        const outcome = instructions[frame.position]!(frame);
        jump = outcome instanceof Promise ? await outcome : outcome;
        if (frame.raised) jump = afterWarnings(frame, frame.raised, jump);
      } catch (error) {
        jump = afterError(frame, error);
        await frame.brokenResult?.end(NOTHING_DONE, true);
        frame.brokenResult = undefined;
      }
      isSuspended = jump === SUSPEND;
      if (isSuspended) return false;
      frame.position = jump ? jump.position : frame.position + 1;
    }
    for (const [index, caught] of frame.caught.entries()) if (caught) dismiss(index, frame);
    return true;
  } finally {
    if (!isSuspended) frame.release();
  }
}

/** Of several that have a handler, the last is handled. */
function afterWarnings(frame: Frame, area: DiagnosticsArea, jump: Jump): Jump {
  frame.raised = undefined;
  if (area.count === 0) return jump;
  frame.state.diagnostics = area;
  const { handlers, afterHandler } = frame.code.sites[frame.position]!;
  for (const condition of handlers ? area.conditions.toReversed() : []) {
    const handler = condition.level === 'Error' ? undefined : findHandler(handlers, condition);
    if (handler) return enter(handler, frame, condition, afterHandler ?? jump);
  }
  return jump;
}

/** Throws if no handler takes it. */
function afterError(frame: Frame, error: unknown): Mark {
  const { state, code, raised, caller } = frame;
  frame.raised = undefined;
  if (!(error instanceof SqlError)) throw error;
  recordFailure(state, error, raised);
  const site = code.sites[frame.position]!;
  const condition: Condition = { level: 'Error', condition: error };
  const handler = mayBeHandled(error, frame) ? findHandler(site.handlers, condition) : undefined;
  if (handler) return enter(handler, frame, condition, site.afterHandler);
  if (caller) caller.brokenResult ??= frame.brokenResult;
  if (code.name !== undefined) state.diagnostics.warn(errors.stackTrace(site.line, code.name), 'Note');
  throw error;
}

function enter(handler: CompiledHandler, frame: Frame, condition: Condition, next: Jump): Mark {
  const area = frame.state.diagnostics;
  frame.caught[handler.index] = { condition, area, next: next ?? { position: frame.position + 1 } };
  return handler.start;
}
