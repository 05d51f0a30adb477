/** The statements of stored programs, in the grammar of the SQL standard. */
import { errors } from '../../shared/errors/index.js';
import type { Expression } from './ast.js';
import { getDiagnostics, signal } from './conditions.js';
import type { Cursor } from './cursor.js';
import { cursorQuery, declarations } from './declarations.js';
import { expression } from './expressions.js';
import { words } from './keywords.js';
import { local } from './locals.js';
import { oracleAction } from './oracle-statements.js';
import type { Action, AnonymousProgram, Choice, CursorDeclaration, Label, Loop, Step } from './program-ast.js';
import { ProgramScope } from './program-scope.js';
import { atSubquery } from './queries.js';
import { routineName } from './routines.js';
import { statement } from './statements.js';
import { Token } from './tokens.js';

const ENDS_OF_LISTS = words('END ELSE ELSEIF WHEN UNTIL');
const ENDS_OF_ORACLE_LISTS = words('END ELSE ELSIF WHEN UNTIL EXCEPTION');
const LOOPS = words('LOOP WHILE REPEAT FOR');
const COMPOUND_STARTS = new Set([...LOOPS, 'BEGIN', 'IF', 'CASE']);
const SIMPLE_STARTS = words('CALL SIGNAL RESIGNAL GET');

/** Undefined, with the cursor where it was, if the statement is of another kind. */
export function anonymousProgram(cursor: Cursor): AnonymousProgram | undefined {
  const startsTransaction = cursor.is('BEGIN') && cursor.peek() !== 'NOT' && !cursor.isOracle;
  const isCompound =
    (COMPOUND_STARTS.has(cursor.word) && !startsTransaction) || (cursor.isOracle && cursor.is('DECLARE'));
  if (!isCompound && !SIMPLE_STARTS.has(cursor.word)) return undefined;
  const scope = new ProgramScope('anonymous', cursor.tokens);
  return { kind: 'program', program: scope.finish([], cursor.inProgram(scope, step)), isCompound };
}

/** One statement, without its semicolon. */
export function step(cursor: Cursor, read = cursor.isOracle ? oracleAction : action): Step {
  const line = cursor.program!.lineOf(cursor.index);
  const outer = cursor.descend();
  const result = { ...read(cursor), line };
  cursor.ascend(outer);
  return result;
}

function action(cursor: Cursor): Action {
  if (cursor.peek() === ':' && cursor.atIdentifier()) return labelled(cursor);
  if (LOOPS.has(cursor.word)) return loop(cursor, undefined);
  return cursor.word === 'BEGIN' ? block(cursor, undefined) : simpleAction(cursor);
}

/** The statements that are alike in both grammars. */
export function simpleAction(cursor: Cursor): Action {
  switch (cursor.word) {
    case 'IF':
    case 'CASE':
      return choice(cursor);
    case 'LEAVE':
    case 'ITERATE':
      return jump(cursor);
    case 'RETURN':
      return returnStatement(cursor);
    case 'OPEN':
      cursor.advance();
      return { kind: 'open', ...cursorWithArguments(cursor) };
    case 'FETCH':
      return fetch(cursor);
    case 'CLOSE':
      cursor.advance();
      return { kind: 'close', cursor: cursorNamed(cursor) };
    case 'SIGNAL':
    case 'RESIGNAL':
      return signal(cursor);
    case 'GET':
      return getDiagnostics(cursor);
    case 'CALL':
      cursor.advance();
      return procedureCall(cursor);
    default:
      return sqlAction(cursor);
  }
}

/** Statements up to a word that ends the list. */
export function steps(cursor: Cursor, mayBeEmpty = false): Step[] {
  const list: Step[] = [];
  const ends = cursor.isOracle ? ENDS_OF_ORACLE_LISTS : ENDS_OF_LISTS;
  while (!ends.has(cursor.word) || cursor.peek() === ':' || (list.length === 0 && !mayBeEmpty)) {
    list.push(step(cursor));
    cursor.passSemicolon();
  }
  return list;
}

export function expectEnd(cursor: Cursor, word: string): void {
  cursor.expect('END');
  cursor.expect(word);
}

function labelled(cursor: Cursor): Action {
  const name = cursor.identifier();
  cursor.expect(':');
  const result = cursor.is('BEGIN') ? block(cursor, name) : loop(cursor, name);
  const repeated = cursor.atIdentifier() ? cursor.identifier() : name;
  if (repeated.toLowerCase() !== name.toLowerCase()) throw errors.wrongEndLabel(repeated);
  return result;
}

function block(cursor: Cursor, name: string | undefined): Action {
  const scope = cursor.program!;
  const label: Label = { name, isLoop: false };
  cursor.expect('BEGIN');
  cursor.acceptPhrase('NOT', 'ATOMIC');
  const parts = scope.labelled(label, () =>
    scope.inBlock(() => ({ ...declarations(cursor), body: steps(cursor, true) })),
  );
  cursor.expect('END');
  return { kind: 'block', label, ...parts };
}

/** IF or CASE. */
function choice(cursor: Cursor): Choice {
  return cursor.is('IF') ? ifStatement(cursor) : caseStatement(cursor);
}

function branch(cursor: Cursor): Choice['branches'][number] {
  cursor.advance();
  const when = expression(cursor);
  cursor.expect('THEN');
  return { when, body: steps(cursor) };
}

function ifStatement(cursor: Cursor): Choice {
  const branches = [branch(cursor)];
  while (cursor.is(cursor.isOracle ? 'ELSIF' : 'ELSEIF')) branches.push(branch(cursor));
  const otherwise = cursor.accept('ELSE') ? steps(cursor) : [];
  expectEnd(cursor, 'IF');
  return { kind: 'choice', operand: undefined, branches, otherwise };
}

function caseStatement(cursor: Cursor): Choice {
  cursor.expect('CASE');
  const operand = cursor.is('WHEN')
    ? undefined
    : { value: expression(cursor), holder: cursor.program!.allot({ name: 'case_expr' }) };
  if (!cursor.is('WHEN')) throw cursor.error();
  const branches = [];
  while (cursor.is('WHEN')) branches.push(branch(cursor));
  const otherwise = cursor.accept('ELSE') ? steps(cursor) : undefined;
  expectEnd(cursor, 'CASE');
  return { kind: 'choice', operand, branches, otherwise };
}

function loop(cursor: Cursor, name: string | undefined): Loop {
  const scope = cursor.program!;
  const label: Label = { name, isLoop: true };
  const word = cursor.expectAny(...LOOPS);
  const read = (): Pick<Loop, 'rounds' | 'body'> => {
    if (word === 'LOOP') return { rounds: { kind: 'endless' }, body: steps(cursor) };
    if (word === 'REPEAT') return repeatRounds(cursor);
    const rounds = word === 'FOR' ? forRounds(cursor) : ({ kind: 'while', condition: expression(cursor) } as const);
    cursor.expect('DO');
    return { rounds, body: steps(cursor) };
  };
  const parts = scope.labelled(label, () => scope.inBlock(read));
  expectEnd(cursor, word);
  return { kind: 'loop', label, ...parts };
}

/** What follows REPEAT, up to its END. */
export function repeatRounds(cursor: Cursor): Pick<Loop, 'rounds' | 'body'> {
  const body = steps(cursor);
  cursor.expect('UNTIL');
  return { rounds: { kind: 'until', condition: expression(cursor) }, body };
}

/** What follows FOR. It declares the loop's variable in the current block. */
export function forRounds(cursor: Cursor): Loop['rounds'] {
  const scope = cursor.program!;
  const name = cursor.identifier();
  cursor.expect('IN');
  const source = cursorOfLoop(cursor);
  if (source) return { kind: 'cursor', ...source, record: scope.declareVariable(name, undefined, true) };
  const reverse = cursor.accept('REVERSE');
  const low = expression(cursor);
  cursor.expect('..');
  const high = expression(cursor);
  const bound = scope.allot({ name: '[target_bound]' });
  return { kind: 'range', counter: scope.declareVariable(name, undefined), bound, low, high, reverse };
}

function cursorOfLoop(cursor: Cursor): ReturnType<typeof cursorWithArguments> | undefined {
  const scope = cursor.program!;
  if (atSubquery(cursor)) {
    return {
      cursor: scope.declareCursor({ name: '', parameters: [], query: cursor.parenthesized(cursorQuery) }),
      args: [],
    };
  }
  if (!cursor.atIdentifier()) return undefined;
  const start = cursor.index;
  const name = cursor.identifier();
  const isCursor = scope.findCursor(name) !== undefined;
  if (!isCursor && (cursor.is('DO') || cursor.is('LOOP'))) throw errors.undeclaredVariable(name);
  cursor.moveTo(start);
  return isCursor ? cursorWithArguments(cursor) : undefined;
}

function jump(cursor: Cursor): Action {
  const verb = cursor.advance();
  const name = cursor.identifier();
  const label = cursor.program!.findLabel(name);
  if (!label || (verb === 'ITERATE' && !label.isLoop)) throw errors.unknownLabel(verb, name);
  return { kind: verb === 'LEAVE' ? 'leave' : 'iterate', label };
}

function returnStatement(cursor: Cursor): Action {
  const scope = cursor.program!;
  cursor.expect('RETURN');
  const keepsConditions = cursor.isOracle;
  if (cursor.isOracle && cursor.kind === Token.end && !scope.isFunction)
    return { kind: 'return', value: undefined, keepsConditions };
  const value = expression(cursor);
  if (!scope.isFunction) throw errors.misplacedReturn();
  scope.hasReturn = true;
  return { kind: 'return', value, keepsConditions };
}

function cursorNamed(cursor: Cursor): CursorDeclaration {
  const name = cursor.identifier();
  const declared = cursor.program!.findCursor(name);
  if (!declared) throw errors.unknownCursor(name);
  return declared;
}

function optionalArguments(cursor: Cursor): Expression[] {
  return cursor.is('(') ? cursor.parenthesized(() => (cursor.is(')') ? [] : cursor.list(expression))) : [];
}

function cursorWithArguments(cursor: Cursor): { cursor: CursorDeclaration; args: Expression[] } {
  const declared = cursorNamed(cursor);
  const args = optionalArguments(cursor);
  const { parameters, name } = declared;
  const lacksArgument = args.length < parameters.length && !parameters[args.length]!.defaultValue;
  if (lacksArgument || args.length > parameters.length) throw errors.cursorArgumentCount(name);
  return { cursor: declared, args };
}

function fetch(cursor: Cursor): Action {
  const scope = cursor.program!;
  cursor.expect('FETCH');
  if (cursor.acceptPhrase('GROUP', 'NEXT', 'ROW')) {
    if (scope.kind !== 'aggregate') throw errors.misplacedGroupFetch();
    scope.fetchesGroupRows = true;
    return { kind: 'fetchGroupRow' };
  }
  if (!cursor.acceptPair('NEXT', 'FROM')) cursor.accept('FROM');
  const declared = cursorNamed(cursor);
  cursor.expect('INTO');
  return { kind: 'fetch', cursor: declared, targets: cursor.list(local) };
}

/** What follows CALL. */
export function procedureCall(cursor: Cursor): Action {
  if (cursor.peek() === '.' && cursor.peek(3) === '.') passPackageSchema(cursor);
  const procedure = routineName(cursor, 'PROCEDURE');
  cursor.program!.calls.push(procedure);
  return { kind: 'call', procedure, args: optionalArguments(cursor) };
}

/** There is one package, `sys.DBMS_OUTPUT`, and it is found without its schema. */
function passPackageSchema(cursor: Cursor): void {
  const { index } = cursor;
  const { database, name } = routineName(cursor, 'PROCEDURE');
  if (`${database}.${name}`.toLowerCase() !== 'sys.dbms_output') throw errors.notSupported('packages');
  cursor.moveTo(index + 2);
}

/** Each item of a SET is a statement of its own, and sees those before it. */
function sqlAction(cursor: Cursor): Action {
  cursor.assignsUserVariables = false;
  const read = statement(cursor);
  const { assignsUserVariables } = cursor;
  cursor.outermost = undefined;
  const scope = cursor.program!;
  if (read.kind !== 'set') return scope.admitted(read, assignsUserVariables);
  const actions = read.settings.map((setting): Action => {
    if (setting.kind === 'local') return { kind: 'assign', target: setting.target, value: setting.value };
    if (setting.kind !== 'user') return scope.admitted({ kind: 'set', settings: [setting] }, assignsUserVariables);
    return { kind: 'assign', target: { kind: 'userVariable', name: setting.name }, value: setting.value };
  });
  return { kind: 'sequence', actions };
}
