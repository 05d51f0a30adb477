/**
 * Stored aggregate functions. The query first gathers each group's rows, and the function then runs once for each
 * group, from start to end. So no two groups are ever under way at once, and one temporary table serves them in turn.
 */
import { errors } from '../../shared/errors/index.js';
import { unpackGroupRows } from '../../shared/expression/index.js';
import type { StoreContext } from '../../shared/values/store.js';
import { NULL_TYPE } from '../../shared/values/type-facts.js';
import type { TypedValue } from '../../shared/values/types.js';
import { NO_DIAGNOSTICS } from '../session/diagnostics.js';
import type { Frame } from './frame.js';
import { run } from './machine.js';

/** Runs the body, and gives its parameters the next row whenever it waits in FETCH GROUP NEXT ROW. */
export async function runOverGroup(frame: Frame, group: TypedValue, storing: StoreContext): Promise<void> {
  const { types, rows } = unpackGroupRows(group.value as Buffer);
  const { parameters } = frame.code;
  let fetched = 0;
  try {
    while (!(await run(frame))) {
      const row = rows[fetched++];
      frame.groupRow = row ? 'ready' : 'none';
      for (const [i, value] of row?.entries() ?? []) {
        frame.assign(parameters[i]!.slot, { type: types[i]!, value }, { ...storing, rowNumber: fetched });
      }
    }
  } catch (error) {
    // A body that has no handler for the end of its rows gives NULL.
    if (!errors.noRowInto.is(error) || frame.groupRow !== 'none') throw error;
    frame.result = { type: NULL_TYPE, value: null };
    frame.state.diagnostics = NO_DIAGNOSTICS;
  } finally {
    frame.release();
  }
}
