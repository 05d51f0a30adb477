/** SIGNAL, RESIGNAL and GET DIAGNOSTICS. */
import { charCount, takeChars } from '../../shared/collation/characters.js';
import { errors, SqlError } from '../../shared/errors/index.js';
import { convert } from '../../shared/expression/index.js';
import { BIGINT, BIGINT_UNSIGNED, lobText, varchar } from '../../shared/values/type-facts.js';
import type { SqlType, TypedValue } from '../../shared/values/types.js';
import type { Expression, GetDiagnostics, Signal } from '../parser/index.js';
import { type Condition, DiagnosticsArea } from '../session/diagnostics.js';
import { Execution } from '../session/execution.js';
import type { Instruction } from './code.js';
import { Computation } from './computation.js';
import type { Frame } from './frame.js';
import { assignTarget } from './targets.js';

const MAX_MESSAGE_CHARS = 512;
const MAX_ITEM_CHARS = 64;
const MAX_CODE = 65_534;
const ITEM_TEXT = varchar(MAX_MESSAGE_CHARS, 'utf8mb3_general_ci');
const ANY_TEXT = lobText('long', 'utf8mb4_bin');
const NUMERIC_ITEMS = new Set(['MYSQL_ERRNO', 'ROW_NUMBER']);

function computationAs(type: SqlType, syntax: Expression): Computation {
  return new Computation(syntax, { place: 'SELECT', finish: (bound) => convert(bound, type) });
}

/** `handler` is the index of the innermost one that the statement stands in. */
export function compileSignal({ again, sqlState, items }: Signal, handler: number | undefined): Instruction {
  const computations = [...items].map(
    ([item, value]) => [item, computationAs(NUMERIC_ITEMS.has(item) ? BIGINT : ANY_TEXT, value)] as const,
  );
  return async (frame) => {
    const caught = again && handler !== undefined ? frame.caught[handler] : undefined;
    if (again && !caught) throw errors.resignalOutsideHandler();
    const given = new Map<string, string>();
    for (const [item, computation] of computations) {
      given.set(item, checkedItem(item, await computation.scalar(frame), frame));
    }
    const signalled = conditionOf(sqlState, given, caught?.condition);
    const area = new DiagnosticsArea(frame.state.settings);
    // With an SQLSTATE of its own it follows the condition that was caught. Without one it takes its place.
    const isReplaced = ({ condition }: Condition) => !sqlState && condition === caught?.condition.condition;
    for (const earlier of [...(caught?.area.conditions ?? []), ...(frame.raised?.conditions ?? [])]) {
      if (!isReplaced(earlier)) area.warn(earlier.condition, earlier.level);
    }
    frame.raised = area;
    if (signalled.level === 'Error') throw signalled.condition;
    area.warn(signalled.condition, signalled.level);
    return undefined;
  };
}

function checkedItem(item: string, { value }: TypedValue, frame: Frame): string {
  if (value === null) throw errors.wrongVariableValue(item, 'NULL');
  const text = String(value);
  if (item === 'MYSQL_ERRNO' && !(Number(value) >= 1 && Number(value) <= MAX_CODE)) {
    throw errors.wrongVariableValue(item, text);
  }
  const maxChars = item === 'MESSAGE_TEXT' ? MAX_MESSAGE_CHARS : MAX_ITEM_CHARS;
  if (charCount(text) <= maxChars) return text;
  if (frame.state.settings.strict) throw errors.conditionItemTooLong(item);
  frame.warn(errors.conditionItemTruncated(item), 'Warning');
  return takeChars(text, maxChars);
}

function conditionOf(
  sqlState: string | undefined,
  given: Map<string, string>,
  caught: Condition | undefined,
): Condition {
  const { level, condition: base } = sqlState === undefined ? caught! : unhandled(sqlState);
  const earlier = caught?.condition;
  const code = Number(given.get('MYSQL_ERRNO') ?? base.code);
  const message = given.get('MESSAGE_TEXT') ?? (earlier ?? base).message;
  const items = new Map([...(earlier?.items ?? []), ...given]);
  return { level, condition: Object.assign(new SqlError(code, sqlState ?? base.sqlState, message), { items }) };
}

/** What a condition of this SQLSTATE is, unless SIGNAL says more. */
function unhandled(sqlState: string): Condition {
  if (sqlState.startsWith('01')) return { level: 'Warning', condition: errors.signalledWarning() };
  const condition = sqlState.startsWith('02') ? errors.signalledNotFound() : errors.signalledException();
  return { level: 'Error', condition };
}

/** It leaves the conditions that it reads as they are. */
export function compileGetDiagnostics({ condition, items }: GetDiagnostics): Instruction {
  const number = condition && computationAs(BIGINT, condition);
  return async (frame) => {
    const { state } = frame;
    const { conditions } = state.diagnostics;
    const chosen = number && conditions[Number((await number.scalar(frame)).value) - 1];
    if (number && !chosen) {
      state.diagnostics = new DiagnosticsArea(state.settings);
      for (const earlier of conditions) state.diagnostics.warn(earlier.condition, earlier.level);
      state.diagnostics.warn(errors.wrongConditionNumber(), 'Error');
      return undefined;
    }
    const execution = new Execution(state, frame.request());
    for (const { target, item } of items) {
      const ofStatement = { type: BIGINT, value: item === 'NUMBER' ? conditions.length : state.rowCount };
      assignTarget(target, chosen ? itemOf(chosen.condition, item) : ofStatement, execution, frame.assigning);
    }
    return undefined;
  };
}

export function itemOf({ code, sqlState, message, items }: SqlError, item: string): TypedValue {
  switch (item) {
    case 'MYSQL_ERRNO':
      return { type: BIGINT_UNSIGNED, value: code };
    case 'ROW_NUMBER':
      return { type: BIGINT, value: Number(items?.get(item) ?? / at row (\d{1,15})$/.exec(message)?.[1] ?? 0) };
    case 'RETURNED_SQLSTATE':
      return { type: ITEM_TEXT, value: sqlState };
    case 'MESSAGE_TEXT':
      return { type: ITEM_TEXT, value: message };
    default:
      return { type: ITEM_TEXT, value: items?.get(item) ?? '' };
  }
}
