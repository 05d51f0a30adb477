/** CREATE, ALTER and DROP of procedures and functions. */
import { charCount } from '../../shared/collation/characters.js';
import { errors } from '../../shared/errors/index.js';
import { limits } from '../../shared/limits.js';
import { accountReference } from './account-clauses.js';
import type { TableName } from './ast.js';
import { step } from './compound.js';
import type { Cursor } from './cursor.js';
import { parameterList, typeReference } from './declarations.js';
import { ifExists, onExisting } from './definitions.js';
import { words } from './keywords.js';
import { signatureType } from './oracle-declarations.js';
import { oracleBlock } from './oracle-statements.js';
import type {
  Characteristics,
  CreateRoutine,
  Program,
  RoutineAction,
  RoutineName,
  RoutineType,
  Step,
} from './program-ast.js';
import { type ProgramKind, ProgramScope } from './program-scope.js';

const ROUTINE_STARTS = words('PROCEDURE FUNCTION AGGREGATE');

/** These are keywords where a parenthesis follows at once. */
const FUNCTION_KEYWORDS = words(`
  ADDDATE BIT_AND BIT_OR BIT_XOR CAST COUNT CURDATE CURTIME DATE_ADD DATE_SUB EXTRACT GROUP_CONCAT MAX MID MIN NOW
  POSITION STD STDDEV STDDEV_POP STDDEV_SAMP SUBDATE SUBSTR SUBSTRING SUM TRIM VARIANCE VAR_POP VAR_SAMP
`);

/** What follows the verb. Undefined, with the cursor where it was, if that is about something else. */
export function routineAction(cursor: Cursor, verb: string, replace: boolean): RoutineAction | undefined {
  const start = cursor.index;
  const definer = verb === 'CREATE' && cursor.acceptPhrase('DEFINER', '=') ? accountReference(cursor) : undefined;
  if (verb === 'RENAME' || !ROUTINE_STARTS.has(cursor.word)) {
    cursor.moveTo(start);
    return undefined;
  }
  const isAggregate = verb === 'CREATE' && cursor.accept('AGGREGATE');
  const type = isAggregate ? cursor.expectAny('FUNCTION') : cursor.expectAny('PROCEDURE', 'FUNCTION');
  if (verb === 'DROP') return { kind: 'dropRoutine', ifExists: ifExists(cursor), routine: routineName(cursor, type) };
  if (verb === 'ALTER') {
    return {
      kind: 'alterRoutine',
      routine: routineName(cursor, type),
      characteristics: characteristics(cursor, false),
    };
  }
  if (cursor.program) throw errors.nestedRoutine(type);
  const head = { onExisting: onExisting(cursor, replace), routine: routineName(cursor, type), definer, isAggregate };
  if (type === 'FUNCTION' && cursor.is('RETURNS') && !cursor.isOracle)
    throw errors.notSupported('user-defined functions');
  const scope = new ProgramScope(programKindOf(type, isAggregate), cursor.tokens);
  return { kind: 'createRoutine', ...head, ...cursor.inProgram(scope, () => definition(cursor, scope)) };
}

export function programKindOf(type: RoutineType, isAggregate: boolean): ProgramKind {
  return isAggregate ? 'aggregate' : type === 'FUNCTION' ? 'function' : 'procedure';
}

export function routineName(cursor: Cursor, type: RoutineType): RoutineName {
  const { tokens, index } = cursor;
  if (FUNCTION_KEYWORDS.has(cursor.word) && cursor.peek() === '(' && tokens.end(index) === tokens.start(index + 1)) {
    throw cursor.error();
  }
  const first = cursor.identifier();
  const [database, name] = cursor.accept('.') ? [first, cursor.identifier()] : [undefined, first];
  if (name === '' || name.endsWith(' ')) throw errors.wrongRoutineName(name);
  if (charCount(name) > limits.identifierChars) throw errors.nameTooLong(name);
  return { type, database, name };
}

/** From the parameters to the end. */
function definition(
  cursor: Cursor,
  scope: ProgramScope,
): Pick<CreateRoutine, 'returns' | 'characteristics' | 'text' | 'program' | 'endName'> {
  const { tokens } = cursor;
  const opening = cursor.index;
  const hasList = cursor.is('(') || !cursor.isOracle;
  const parameters = hasList ? cursor.parenthesized(parameterList) : [];
  const parameterText = hasList ? tokens.text(tokens.end(opening), tokens.start(cursor.index - 1)) : '';
  if (scope.isFunction) cursor.expect(cursor.isOracle ? 'RETURN' : 'RETURNS');
  const returns = scope.isFunction ? (cursor.isOracle ? signatureType : typeReference)(cursor) : undefined;
  const given = characteristics(cursor, true);
  const first = cursor.index;
  const { body, endName } = routineBody(cursor);
  const program = scope.finish(parameters, body);
  if (scope.kind === 'aggregate' && !scope.fetchesGroupRows) throw errors.noGroupFetch();
  const text = { parameters: parameterText, body: tokens.text(tokens.start(first), tokens.end(cursor.index - 1)) };
  return { returns, characteristics: given, text, program, endName };
}

function routineBody(cursor: Cursor): { body: Step; endName: TableName | undefined } {
  if (!cursor.isOracle) return { body: step(cursor), endName: undefined };
  cursor.expectAny('AS', 'IS');
  const body = step(cursor, () => oracleBlock(cursor, undefined));
  return { body, endName: cursor.atIdentifier() ? routineName(cursor, 'PROCEDURE') : undefined };
}

/** Reads what the catalog keeps: the parameters in their parentheses, and then the body. */
export function storedProgram(cursor: Cursor, kind: ProgramKind): Program {
  const scope = new ProgramScope(kind, cursor.tokens);
  return cursor.inProgram(scope, () => scope.finish(cursor.parenthesized(parameterList), routineBody(cursor).body));
}

/** Of two that contradict each other, the later counts. */
export function characteristics(cursor: Cursor, isCreation: boolean): Characteristics {
  let given: Characteristics = {};
  for (let next = characteristic(cursor, isCreation); next; next = characteristic(cursor, isCreation)) {
    given = { ...given, ...next };
  }
  return given;
}

function characteristic(cursor: Cursor, isCreation: boolean): Characteristics | undefined {
  if (cursor.peek() === ':') return undefined;
  if (cursor.accept('COMMENT')) return { comment: cursor.string() };
  if (cursor.acceptPhrase('LANGUAGE', 'SQL')) return {};
  if (cursor.acceptPhrase('CONTAINS', 'SQL')) return { dataAccess: 'CONTAINS SQL' };
  if (cursor.acceptPhrase('NO', 'SQL')) return { dataAccess: 'NO SQL' };
  if (cursor.acceptPhrase('READS', 'SQL', 'DATA')) return { dataAccess: 'READS SQL DATA' };
  if (cursor.acceptPhrase('MODIFIES', 'SQL', 'DATA')) return { dataAccess: 'MODIFIES SQL DATA' };
  if (cursor.acceptPhrase('SQL', 'SECURITY')) return { security: cursor.expectAny('DEFINER', 'INVOKER') };
  if (!isCreation) return undefined;
  if (cursor.acceptPhrase('NOT', 'DETERMINISTIC')) return { deterministic: false };
  return cursor.accept('DETERMINISTIC') ? { deterministic: true } : undefined;
}
