/** The statements that start and end transactions and XA branches, and those on savepoints. */
import { errors } from '../../shared/errors/index.js';
import { unreachable } from '../../shared/runtime/assert.js';
import type { TransactionStatement } from '../parser/index.js';
import type { Execution } from './execution.js';

type Command = Exclude<TransactionStatement, { kind: 'setTransaction' | 'xa' }>;
type XaCommand = Exclude<Extract<TransactionStatement, { kind: 'xa' }>, { verb: 'recover' }>;

export async function runTransactionCommand(command: Command, execution: Execution): Promise<void> {
  const { control, settings } = execution.state;
  const { transactions, branch } = control;
  switch (command.kind) {
    case 'begin': {
      const { isolation, readOnly } = control.upcoming(settings);
      const characteristics = { isolation, readOnly: command.readOnly ?? readOnly };
      const { tables } = execution.state;
      await control.finish('commit');
      tables.endTransaction();
      if (tables.isRestricted) await tables.unlock();
      return control.begin(characteristics, execution.options, command.consistentSnapshot);
    }
    case 'commit':
    case 'rollback':
      return finish(command, execution);
    case 'savepoint':
      if (control.inTransaction) branch.requireUsable();
      // Under autocommit the statement is a transaction of its own, and its savepoint ends with it.
      if (transactions.active || !settings.autocommit) transactions.savepoint(command.name);
      return;
    case 'rollbackToSavepoint':
      if (control.inTransaction) branch.requireUsable();
      return transactions.rollbackTo(command.name);
    case 'releaseSavepoint':
      return transactions.release(command.name);
    default:
      unreachable(command);
  }
}

async function finish(
  { kind, chain, release }: Extract<Command, { kind: 'commit' | 'rollback' }>,
  execution: Execution,
): Promise<void> {
  const { state } = execution;
  const { control, settings, values } = state;
  const characteristics = control.current(settings);
  await control.finish(kind);
  state.tables.endTransaction();
  const completion = values.get('completion_type');
  if (release ?? completion === 'RELEASE') state.released = true;
  else if (chain ?? completion === 'CHAIN') await control.begin(characteristics, execution.options, false);
}

export async function runXa(command: XaCommand, execution: Execution): Promise<void> {
  const { control, settings } = execution.state;
  const { branch } = control;
  const { xid } = command;
  switch (command.verb) {
    case 'start':
      if (command.option === 'JOIN') throw errors.wrongXaArguments();
      return command.option ? branch.resume(xid) : control.startBranch(xid, settings, execution.options);
    case 'end':
      if (command.suspend) throw errors.wrongXaArguments();
      return branch.end(xid);
    case 'prepare':
      return branch.prepare(xid, execution.options);
    case 'commit':
      return branch.commit(xid, command.onePhase, settings.autocommit);
    case 'rollback':
      return branch.rollback(xid, settings.autocommit);
    default:
      unreachable(command);
  }
}
