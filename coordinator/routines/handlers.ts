/** Which handler takes a condition. */
import { errors, SqlError } from '../../shared/errors/index.js';
import type { ConditionValue } from '../parser/index.js';
import { type Condition, type DiagnosticsArea, NO_DIAGNOSTICS } from '../session/diagnostics.js';
import type { CompiledHandler, HandlerScope, Mark } from './code.js';
import type { Frame } from './frame.js';

/** What a running handler was called for. */
export interface Caught {
  readonly condition: Condition;
  /** All that the same statement raised. */
  readonly area: DiagnosticsArea;
  /** Where a CONTINUE handler goes on. */
  readonly next: Mark;
}

/** How closely a handler names a condition. */
const Match = { none: 0, anything: 1, byClass: 2, byState: 3, byCode: 4 } as const;

function matchOf(value: ConditionValue, { condition, level }: Condition): number {
  const stateClass = condition.sqlState.slice(0, 2);
  switch (value.kind) {
    case 'code':
      return value.code === condition.code ? Match.byCode : Match.none;
    case 'state': {
      const isSameException = (condition.items?.get('EXCEPTION') ?? value.exception) === value.exception;
      return isSameException && value.sqlState === condition.sqlState ? Match.byState : Match.none;
    }
    case 'others':
      return Match.anything;
    case 'warning':
      return stateClass === '01' || level === 'Warning' ? Match.byClass : Match.none;
    case 'notFound':
      return stateClass === '02' ? Match.byClass : Match.none;
    case 'exception':
      return stateClass !== '01' && stateClass !== '02' && level === 'Error' ? Match.byClass : Match.none;
  }
}

/** The innermost block that has any fitting handler wins, and within it the closest match, and then the first. */
export function findHandler(innermost: HandlerScope | undefined, condition: Condition): CompiledHandler | undefined {
  for (let scope = innermost; scope; scope = scope.outer) {
    let best: CompiledHandler | undefined;
    let bestMatch: number = Match.none;
    for (const handler of scope.handlers) {
      for (const value of handler.conditions) {
        const match = matchOf(value, condition);
        if (match > bestMatch) [best, bestMatch] = [handler, match];
      }
    }
    if (best) return best;
  }
  return undefined;
}

/**
 * No handler may keep a program alive that has been killed, or has run out of time. Nor may one inside a function hide
 * that the transaction is lost, since the statement around the function would carry on without its earlier part.
 */
export function mayBeHandled(error: unknown, frame: Frame): error is SqlError {
  if (!(error instanceof SqlError) || frame.origin.cancellation.reason || frame.state.released) return false;
  return !frame.host || !(errors.deadlock.is(error) || errors.recordChanged.is(error));
}

/** The conditions that a handler has dealt with are no longer shown. */
export function dismiss(index: number, frame: Frame): Caught {
  const caught = frame.caught[index]!;
  frame.caught[index] = undefined;
  if (frame.state.diagnostics === caught.area) frame.state.diagnostics = NO_DIAGNOSTICS;
  return caught;
}
