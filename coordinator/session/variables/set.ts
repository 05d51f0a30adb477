/** SET. Every item is evaluated and checked before any takes effect, so a SET that fails changes nothing. */
import { findCharset, findCollation } from '../../../shared/collation/index.js';
import { errors } from '../../../shared/errors/index.js';
import { forUserVariable } from '../../../shared/expression/index.js';
import { limits } from '../../../shared/limits.js';
import { rowBytes } from '../../../shared/plan/row-size.js';
import { Pacer } from '../../../shared/runtime/pacer.js';
import type { Integer } from '../../../shared/values/numbers.js';
import type { TypedValue } from '../../../shared/values/types.js';
import type { Setting as SetItem, Statement, SystemSetting } from '../../parser/index.js';
import type { Isolation } from '../../transaction/api.js';
import { evaluate } from '../evaluate.js';
import type { Execution } from '../execution.js';
import { namesChanges } from '../state.js';
import { noRoomForUserVariables } from '../user-variables.js';
import { findVariable, type Variable } from './definitions.js';
import { type Setting, textOf } from './domains.js';
import type { Changes } from './values.js';

const ISOLATION = 'transaction_isolation';
const READ_ONLY = 'transaction_read_only';

/** The effects of one SET. System variables go by slot. */
class Effects {
  readonly user = new Map<string, TypedValue>();
  /** Counts values that a later item replaced too. */
  userBytes = 0;
  readonly session = new Map<string, Setting>();
  readonly global = new Map<string, Setting>();
  readonly nextTransaction = new Map<string, Setting>();
}

export async function runSet(items: readonly SetItem[], execution: Execution): Promise<void> {
  const effects = new Effects();
  const pacer = new Pacer();
  for (const item of items) {
    await gather(item, effects, execution);
    if (pacer.due()) await pacer.rest();
  }
  await apply(effects, execution);
}

export function runSetTransaction(
  { scope, isolation, readOnly }: Extract<Statement, { kind: 'setTransaction' }>,
  execution: Execution,
): Promise<void> {
  const effects = new Effects();
  const changes = effects[scope ?? 'nextTransaction'];
  if (isolation !== undefined) changes.set(ISOLATION, isolation);
  if (readOnly !== undefined) changes.set(READ_ONLY, Number(readOnly));
  return apply(effects, execution);
}

/** The changes that SET STATEMENT asks for. */
export async function statementChanges(items: readonly SystemSetting[], execution: Execution): Promise<Changes> {
  const changes = new Map<string, Setting>();
  for (const item of items) {
    const variable = settableVariable(item);
    if (variable.lasting) throw errors.notInSetStatement(item.name);
    changes.set(variable.slot, await valueToKeep(variable, item, execution));
  }
  return changes;
}

async function gather(item: SetItem, effects: Effects, execution: Execution): Promise<void> {
  if (item.kind === 'user') {
    const value = await evaluate(item.value, 'SET', execution, (bound) => forUserVariable(bound, execution.settings));
    effects.user.set(item.name.toLowerCase(), value);
    effects.userBytes += rowBytes([value.value]);
    if (effects.userBytes > limits.userVariableBytes) throw noRoomForUserVariables();
  } else if (item.kind === 'local') {
    throw errors.notSupported('SET STATEMENT … FOR an assignment to a local variable');
  } else if (item.kind === 'system') {
    const variable = settableVariable(item);
    const isCharacteristic = variable.slot === ISOLATION || variable.slot === READ_ONLY;
    const changes = effects[item.scope ?? (isCharacteristic ? 'nextTransaction' : 'session')];
    changes.set(variable.slot, await valueToKeep(variable, item, execution));
    if (variable.successor) execution.warn(errors.deprecated(`@@${item.name}`, `@@${variable.successor}`));
  } else {
    for (const [slot, value] of charsetChanges(item, execution)) effects.session.set(slot, value);
  }
}

function settableVariable({ name, scope }: SystemSetting): Variable {
  const variable = findVariable(name);
  if (variable.readOnly === true) throw errors.wrongVariableUse(name, 'read only');
  if (scope === 'global') {
    if (variable.scope === 'session') throw errors.sessionOnlyVariable(name);
  } else {
    if (variable.scope === 'global') throw errors.globalOnlyVariable(name);
    if (variable.readOnly === 'session') throw errors.sessionValueReadOnly(name);
  }
  return variable;
}

async function valueToKeep(variable: Variable, item: SystemSetting, execution: Execution): Promise<Setting> {
  const { name, value } = item;
  if (value.kind === 'default') {
    if (variable.slot === 'last_insert_id') throw errors.variableWithoutDefault(name);
    return item.scope === 'global' ? variable.initial : execution.state.server.globals.values.get(variable.slot);
  }
  const given = value.kind === 'literal' ? value : await evaluate(value, 'SET', execution);
  const accepted = variable.domain.accept({
    name,
    type: given.type,
    value: given.value,
    adjusted() {
      if (execution.settings.sqlMode.has('STRICT_ALL_TABLES')) throw errors.wrongVariableValue(name, textOf(given));
      execution.warn(errors.truncatedWrongValue(name, textOf(given)));
    },
  });
  return variable.view ? variable.view.write(accepted) : accepted;
}

/** SET NAMES and SET CHARACTER SET. */
function charsetChanges(item: Extract<SetItem, { kind: 'names' | 'characterSet' }>, { state }: Execution) {
  const name = item.charset ?? (state.server.globals.values.get('character_set_client') as string);
  const charset = findCharset(name);
  if (!charset) throw errors.unknownCharset(name);
  if (item.kind === 'characterSet') return namesChanges(charset.name, state.values.get('collation_database') as string);
  const collationName = item.collation ?? charset.defaultCollation;
  const collation = findCollation(collationName, charset.name);
  if (!collation) throw errors.unknownCollation(collationName);
  if (collation.charset !== charset) throw errors.collationCharsetMismatch(collation.name, charset.name);
  return namesChanges(charset.name, collation.name);
}

/** The steps that can fail come first. */
async function apply({ user, session, global, nextTransaction }: Effects, execution: Execution): Promise<void> {
  const { state } = execution;
  const { control } = state;
  state.userVariables.checkRoom(user);
  if (nextTransaction.size > 0) control.requireIdle();
  if (session.get('autocommit') === 1 && !state.autocommit) {
    control.branch.requireNone();
    await control.transactions.commit();
  }
  if (global.size > 0) await state.server.globals.write(global, execution.options);

  state.userVariables.set(user);
  if (session.size > 0) state.values = state.values.with(session);
  if (session.has('last_insert_id')) state.lastInsertId = session.get('last_insert_id') as Integer;
  if (session.has(ISOLATION) || nextTransaction.has(ISOLATION)) {
    control.nextIsolation = nextTransaction.get(ISOLATION) as Isolation | undefined;
  }
  if (session.has(READ_ONLY)) control.nextReadOnly = undefined;
  if (nextTransaction.has(READ_ONLY)) control.nextReadOnly = nextTransaction.get(READ_ONLY) === 1;
}
