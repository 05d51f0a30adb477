/** Which statements may stand in a stored program, and which of those only outside functions. */
import { errors, type SqlError } from '../../shared/errors/index.js';
import type { AccountStatement, DdlStatement, Refusal, Statement } from './ast.js';
import type { ProgramScope } from './program-scope.js';

const SAVEPOINT_KINDS = new Set<Statement['kind']>(['savepoint', 'rollbackToSavepoint', 'releaseSavepoint']);
const RESULT_SET: Refusal = errors.resultSetFrom;
const FLUSH: Refusal = () => errors.notInFunctions('FLUSH');

/** Throws if the program may not hold the statement. */
export function admitStatement(statement: Statement, scope: ProgramScope): void {
  if (statement.kind === 'setStatement') {
    admitStatement(statement.statement, scope);
    return;
  }
  const barred = barredEverywhere(statement);
  if (barred) throw barred;
  const refusal = barredInFunctions(statement);
  if (refusal) scope.barFromFunctions(refusal);
  if (SAVEPOINT_KINDS.has(statement.kind)) scope.needsTransaction = true;
}

function barredEverywhere(statement: Statement): SqlError | undefined {
  switch (statement.kind) {
    case 'use':
      return errors.notInProcedures('USE');
    case 'lockTables':
      return errors.notInProcedures('LOCK');
    case 'unlockTables':
      return errors.notInProcedures('UNLOCK');
    case 'loadData':
      return errors.notInProcedures('LOAD DATA');
    case 'backup':
    case 'restore':
      return errors.notInProcedures(statement.kind.toUpperCase());
    case 'maintenance':
      return statement.operation === 'check' ? errors.notInProcedures('CHECK') : undefined;
    case 'ddl': {
      const { action } = statement;
      if (action.kind === 'defineView' && action.onExisting === 'alter') return errors.notInProcedures('ALTER VIEW');
      const changesRoutine = action.kind === 'alterRoutine' || action.kind === 'dropRoutine';
      return changesRoutine ? errors.nestedRoutineChange(action.routine.type) : undefined;
    }
    default:
      return undefined;
  }
}

/** A statement that is not listed here commits. */
function barredInFunctions(statement: Statement): Refusal | undefined {
  switch (statement.kind) {
    case 'select':
      return statement.into ? undefined : RESULT_SET;
    case 'insert':
    case 'delete':
      return statement.returning && RESULT_SET;
    case 'show':
    case 'explain':
    case 'maintenance':
      return RESULT_SET;
    case 'prepare':
    case 'execute':
    case 'deallocate':
      return () => errors.notInFunctions('Dynamic SQL');
    case 'flushTables':
    case 'flushDesKeyFile':
    case 'lockEverything':
      return FLUSH;
    case 'set': {
      const setsAutocommit = statement.settings.some((item) => item.kind === 'system' && item.name === 'autocommit');
      return setsAutocommit ? errors.autocommitInFunction : undefined;
    }
    case 'ddl':
      return isAboutTemporaryTables(statement) ? undefined : errors.commitInFunction;
    case 'account':
      return barredAccountAction(statement);
    case 'program':
      return statement.program.unfitForFunctions;
    case 'update':
    case 'do':
    case 'kill':
    case 'setTransaction':
    case 'savepoint':
    case 'rollbackToSavepoint':
    case 'releaseSavepoint':
      return undefined;
    default:
      return errors.commitInFunction;
  }
}

function isAboutTemporaryTables({ action }: DdlStatement): boolean {
  return (action.kind === 'createTable' || action.kind === 'dropTables') && action.temporary === true;
}

function barredAccountAction({ action }: AccountStatement): Refusal {
  if (action.kind === 'showGrants' || action.kind === 'showCreateUser') return RESULT_SET;
  return action.kind === 'flushPrivileges' ? FLUSH : errors.commitInFunction;
}
