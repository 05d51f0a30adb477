/** The statements of PL/SQL, which `sql_mode=ORACLE` reads. They give the same trees as the standard's. */
import { errors } from '../../shared/errors/index.js';
import { expectEnd, forRounds, procedureCall, repeatRounds, simpleAction, steps } from './compound.js';
import { handledConditions, signalOf } from './conditions.js';
import type { Cursor } from './cursor.js';
import { expression } from './expressions.js';
import { words } from './keywords.js';
import { acceptLocal } from './locals.js';
import { oracleDeclarations } from './oracle-declarations.js';
import type { Action, Block, Handler, Label, Loop } from './program-ast.js';
import { namedSetting } from './settings.js';
import { startsStatement } from './statements.js';
import { Token } from './tokens.js';

const LOOPS = words('LOOP WHILE REPEAT FOR');

export function oracleAction(cursor: Cursor): Action {
  const names: string[] = [];
  while (cursor.accept('<<')) {
    names.push(cursor.identifier());
    cursor.expect('>>');
  }
  const action = unlabelled(cursor, names.at(-1));
  return names.length > 0 ? { kind: 'marked', names, action } : action;
}

/** `name` is that of the label before it. */
function unlabelled(cursor: Cursor, name: string | undefined): Action {
  const assigned = assignment(cursor);
  if (assigned) return assigned;
  if (LOOPS.has(cursor.word)) return withEndLabel(cursor, loop(cursor, name));
  switch (cursor.word) {
    case 'DECLARE':
    case 'BEGIN':
      cursor.accept('DECLARE');
      return withEndLabel(cursor, oracleBlock(cursor, name));
    case 'EXIT':
    case 'CONTINUE':
      return loopJump(cursor);
    case 'GOTO':
      cursor.advance();
      return { kind: 'goto', name: cursor.identifier() };
    case 'NULL':
      cursor.advance();
      return { kind: 'sequence', actions: [] };
    case 'RAISE':
      cursor.advance();
      return signalOf(cursor.kind === Token.end ? undefined : cursor.identifier(), cursor.program!);
    default:
      return atBareCall(cursor) ? procedureCall(cursor) : simpleAction(cursor);
  }
}

function atBareCall(cursor: Cursor): boolean {
  const isCall = cursor.peekKind() === Token.end || cursor.peek() === '(' || cursor.peek() === '.';
  return isCall && cursor.atIdentifier() && !startsStatement(cursor.word);
}

/** `x := value`, where x is a variable, a field, `:NEW.column` or a system variable. */
function assignment(cursor: Cursor): Action | undefined {
  const { index } = cursor;
  cursor.accept(':');
  const isAssigned = cursor.peek() === ':=' || cursor.peek(3) === ':=';
  const target = isAssigned && (cursor.program!.rows?.accept(cursor, 'assign') ?? acceptLocal(cursor));
  if (target && cursor.accept(':=')) return { kind: 'assign', target, value: expression(cursor) };
  cursor.moveTo(index);
  if (cursor.peek() !== ':=' || !cursor.atIdentifier()) return undefined;
  const settings = [namedSetting(cursor, 'session')];
  return cursor.program!.admitted({ kind: 'set', settings }, false);
}

function withEndLabel(cursor: Cursor, action: Block | Loop): Action {
  const { name } = action.label;
  const repeated = name !== undefined && cursor.atIdentifier() ? cursor.identifier() : name;
  if (repeated?.toLowerCase() !== name?.toLowerCase()) throw errors.wrongEndLabel(repeated!);
  return action;
}

/** From the first declaration to END. */
export function oracleBlock(cursor: Cursor, name: string | undefined): Block {
  const scope = cursor.program!;
  const label: Label = { name, isLoop: false };
  const read = (): Block => {
    const handled = new Set<string>();
    const { declarations, handlers } = oracleDeclarations(cursor, handled);
    cursor.expect('BEGIN');
    cursor.acceptPhrase('NOT', 'ATOMIC');
    const body = steps(cursor, true);
    const exceptions = cursor.accept('EXCEPTION') ? exceptionHandlers(cursor, handled) : [];
    cursor.expect('END');
    return { kind: 'block', label, declarations, handlers: [...handlers, ...exceptions], body };
  };
  return scope.labelled(label, () => scope.inBlock(read));
}

function exceptionHandlers(cursor: Cursor, handled: Set<string>): Handler[] {
  const handlers: Handler[] = [];
  do {
    cursor.expect('WHEN');
    const conditions = handledConditions(cursor, handled);
    cursor.expect('THEN');
    handlers.push({ exits: true, conditions, ...cursor.program!.inHandler(() => steps(cursor)) });
  } while (cursor.is('WHEN'));
  return handlers;
}

function loop(cursor: Cursor, name: string | undefined): Loop {
  const scope = cursor.program!;
  const label: Label = { name, isLoop: true };
  const read = (): Pick<Loop, 'rounds' | 'body'> => {
    if (cursor.accept('REPEAT')) {
      const parts = repeatRounds(cursor);
      expectEnd(cursor, 'REPEAT');
      return parts;
    }
    const rounds = roundsOf(cursor);
    cursor.expect('LOOP');
    const body = steps(cursor);
    expectEnd(cursor, 'LOOP');
    return { rounds, body };
  };
  return { kind: 'loop', label, ...scope.labelled(label, () => scope.inBlock(read)) };
}

function roundsOf(cursor: Cursor): Loop['rounds'] {
  if (cursor.accept('FOR')) return forRounds(cursor);
  return cursor.accept('WHILE') ? { kind: 'while', condition: expression(cursor) } : { kind: 'endless' };
}

/** EXIT or CONTINUE, of the innermost loop unless it names another. */
function loopJump(cursor: Cursor): Action {
  const scope = cursor.program!;
  const line = scope.lineOf(cursor.index);
  const verb = cursor.advance();
  const name = cursor.atIdentifier() ? cursor.identifier() : undefined;
  const label = name === undefined ? scope.innermostLoop : scope.findLabel(name);
  if (!label?.isLoop) throw errors.unknownLabel(verb, name ?? '');
  const action = { kind: verb === 'EXIT' ? 'leave' : 'iterate', label } as const;
  if (!cursor.accept('WHEN')) return action;
  const when = expression(cursor);
  return { kind: 'choice', operand: undefined, branches: [{ when, body: [{ ...action, line }] }], otherwise: [] };
}
