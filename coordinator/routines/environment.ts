/** What a session is like while a stored program runs. This is the one place where it takes on another's privileges. */
import type { AccountName } from '../accounts/index.js';
import type { CreationContext } from '../catalog/index.js';
import type { VariableValues } from '../session/variables/values.js';
import type { Frame } from './frame.js';

/** What the catalog says of where a stored program runs, and as whom. */
export interface Environment extends CreationContext {
  readonly database: string;
  readonly security: 'DEFINER' | 'INVOKER';
  readonly definer: AccountName;
}

/** A program's changes to these end with it. One outside a routine keeps only the first to itself. */
const OWN_SLOTS = ['sql_mode', 'character_set_client', 'collation_connection', 'collation_database'];

/** Deriving settings takes longer than most functions do, so it is done once for each caller's. */
const valuesInside = new WeakMap<Environment, WeakMap<VariableValues, VariableValues>>();

/** Makes the frame the session's current one while `work` lasts. A program outside a routine has no environment. */
export async function within<Result>(
  frame: Frame,
  environment: Environment | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  const { state } = frame;
  const { identity, database, values: before, frame: outer } = state;
  const { definer } = identity;
  const during = environment ? valuesIn(environment, before) : before;
  if (environment?.security === 'DEFINER') identity.actAs(environment.definer);
  state.frame = frame;
  state.values = during;
  state.database = environment?.database ?? database;
  try {
    return await work();
  } finally {
    const slots = environment ? OWN_SLOTS : OWN_SLOTS.slice(0, 1);
    identity.definer = definer;
    state.frame = outer;
    state.values = state.values === during ? before : state.values.with(slots.map((slot) => [slot, before.get(slot)]));
    if (environment && environment.database !== database) state.database = database;
  }
}

function valuesIn(environment: Environment, outside: VariableValues): VariableValues {
  const known = valuesInside.get(environment) ?? new WeakMap<VariableValues, VariableValues>();
  if (!known.has(outside)) {
    const { sqlMode, clientCharset, connectionCollation, databaseCollation } = environment;
    const own = [sqlMode, clientCharset, connectionCollation, databaseCollation];
    const changes = OWN_SLOTS.map((slot, i) => [slot, own[i]!] as const);
    const isSame = changes.every(([slot, value]) => outside.get(slot) === value);
    valuesInside.set(environment, known.set(outside, isSame ? outside : outside.with(changes)));
  }
  return known.get(outside)!;
}
