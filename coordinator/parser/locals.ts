/** Where SQL mentions the variables of the program that it stands in. They hide columns of the same name. */
import { errors } from '../../shared/errors/index.js';
import type { Cursor } from './cursor.js';
import type { Local, Target } from './program-ast.js';
import { Token } from './tokens.js';

/** Passes `name` or `row.field`, if that is a variable. */
export function acceptLocal(cursor: Cursor): Local | undefined {
  const { program, index } = cursor;
  if (!program || !cursor.atIdentifier()) return undefined;
  if (program.rows?.at(cursor)) return program.rows.accept(cursor, 'read');
  const variable = program.findVariable(cursor.identifier());
  if (variable && !cursor.is('.')) return variable;
  if (variable && program.isRow(variable) && cursor.peek(2) !== '.' && cursor.peek(2) !== '(') {
    cursor.advance();
    return program.field(variable, cursor.identifier());
  }
  cursor.moveTo(index);
  return undefined;
}

/** Whether the name of a variable stands `ahead` tokens on, and is being assigned to. */
export function atLocalAssignment(cursor: Cursor, ahead = 0): boolean {
  const { program, index } = cursor;
  if (program?.rows?.at(cursor, ahead)) return true;
  if (!program || !['=', ':=', '.'].includes(cursor.peek(ahead + 1))) return false;
  cursor.moveTo(index + ahead);
  const isLocal = cursor.atIdentifier() && program.findVariable(cursor.identifier()) !== undefined;
  cursor.moveTo(index);
  return isLocal;
}

/** Where nothing but a variable of the program may stand. */
export function local(cursor: Cursor): Local {
  const name = cursor.identifier();
  const variable = cursor.program?.findVariable(name);
  if (!variable) throw errors.undeclaredVariable(name);
  return cursor.accept('.') ? cursor.program!.field(variable, cursor.identifier()) : variable;
}

/** The left side of an assignment. */
export function assignedLocal(cursor: Cursor): Local {
  return cursor.program!.rows?.accept(cursor, 'assign') ?? local(cursor);
}

export function target(cursor: Cursor): Target {
  return cursor.kind === Token.userVariable ? { kind: 'userVariable', name: cursor.userVariableName() } : local(cursor);
}

/** An operand of LIMIT. */
export function countingLocal(cursor: Cursor): Local {
  const variable = local(cursor);
  const type = cursor.program!.typeOf(variable);
  const isUnfit = type?.kind === 'plain' ? type.declared.type.kind !== 'integer' : cursor.program!.isRow(variable);
  if (isUnfit) throw errors.limitNotInteger();
  return variable;
}
