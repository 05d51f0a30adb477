/** What a PL/SQL program declares: parameters, and before its BEGIN variables, types, exceptions and cursors. */
import { errors } from '../../shared/errors/index.js';
import type { Expression } from './ast.js';
import type { Cursor } from './cursor.js';
import { conditionDeclaration, cursorQuery, handler, parameterList, plainType } from './declarations.js';
import { expression } from './expressions.js';
import { acceptLocal } from './locals.js';
import type { Action, Block, Handler, ProgramParameter, Step, TypeReference } from './program-ast.js';

/** What a string parameter that is declared without a length is said to have. */
const UNSIZED_LENGTHS = new Map([
  ['VARCHAR2', 4000],
  ['VARCHAR', 4000],
  ['RAW', 4000],
  ['VARBINARY', 4000],
  ['CHAR', 2000],
  ['CHARACTER', 2000],
]);

/** Tells the exceptions of all programs apart. */
let exceptionCount = 0;

/** Up to the block's BEGIN. `handled` gathers the conditions of its handlers. */
export function oracleDeclarations(cursor: Cursor, handled: Set<string>): Pick<Block, 'declarations' | 'handlers'> {
  const scope = cursor.program!;
  const steps: Step[] = [];
  const handlers: Handler[] = [];
  while (!cursor.is('BEGIN')) {
    const line = scope.lineOf(cursor.index);
    if (handlers.length > 0 || cursor.is('CONTINUE') || cursor.is('EXIT')) handlers.push(handler(cursor, handled));
    else if (cursor.is('CURSOR')) steps.push({ ...cursorDeclaration(cursor), line });
    else if (cursor.is('TYPE') && cursor.peek(2) === 'IS') recordDeclaration(cursor);
    else if (cursor.peek() === 'EXCEPTION') exceptionDeclaration(cursor);
    else if (cursor.peek() === 'CONDITION') conditionDeclaration(cursor);
    else steps.push({ ...variableDeclaration(cursor), line });
    cursor.passSemicolon();
  }
  return { declarations: steps, handlers };
}

function variableDeclaration(cursor: Cursor): Action {
  const names = cursor.list(() => cursor.identifier());
  const type = oracleType(cursor);
  const value = initialValue(cursor);
  return { kind: 'declare', variables: names.map((name) => cursor.program!.declareVariable(name, type)), type, value };
}

export function initialValue(cursor: Cursor): Expression | undefined {
  return cursor.accept('DEFAULT') || (cursor.isOracle && cursor.accept(':=')) ? expression(cursor) : undefined;
}

function exceptionDeclaration(cursor: Cursor): void {
  const name = cursor.identifier();
  cursor.expect('EXCEPTION');
  cursor.program!.declareCondition(name, { kind: 'state', sqlState: '45000', exception: String(++exceptionCount) });
}

function recordDeclaration(cursor: Cursor): void {
  cursor.expect('TYPE');
  const name = cursor.identifier();
  cursor.expect('IS');
  if (!cursor.accept('RECORD')) throw errors.notSupported(`TYPE … IS ${cursor.word}`);
  cursor.program!.declareType(name, rowFields(cursor));
}

function rowFields(cursor: Cursor): TypeReference {
  const field = () => {
    const name = cursor.identifier();
    const type = oracleType(cursor);
    if (cursor.program!.isRowType(type)) throw errors.notSupported('a record inside a record');
    return { name, type };
  };
  return { kind: 'row', fields: cursor.parenthesized(() => cursor.list(field)) };
}

function cursorDeclaration(cursor: Cursor): Action {
  const scope = cursor.program!;
  cursor.expect('CURSOR');
  const name = cursor.identifier();
  const definition = scope.inBlock(() => {
    const parameters = cursor.is('(') ? cursor.parenthesized(parameterList) : [];
    cursor.expect('IS');
    return { name, parameters, query: cursorQuery(cursor) };
  });
  const attribute = () => scope.allot({ name });
  const attributes = { isOpen: attribute(), found: attribute(), rowCount: attribute() };
  return { kind: 'declareCursor', cursor: scope.declareCursor({ ...definition, attributes }) };
}

/** A parameter, up to its default. */
export function oracleParameter(cursor: Cursor): Pick<ProgramParameter, 'mode' | 'type'> & { name: string } {
  const name = cursor.identifier();
  const mode = cursor.acceptPair('IN', 'OUT') ? 'INOUT' : (cursor.acceptAny('IN', 'OUT', 'INOUT') ?? 'IN');
  cursor.accept('NOCOPY');
  return { name, mode, type: signatureType(cursor) };
}

/** The type of a parameter or a result, in which a string needs no length. */
export function signatureType(cursor: Cursor): TypeReference {
  const length = UNSIZED_LENGTHS.get(cursor.word);
  if (length === undefined || cursor.peek() === '(' || cursor.peek() === 'VARYING') return oracleType(cursor);
  const word = cursor.advance();
  const kind = word === 'RAW' || word === 'VARBINARY' ? 'binary' : 'text';
  const charset = cursor.accept('CHARSET') || cursor.acceptPair('CHARACTER', 'SET') ? cursor.charsetName() : undefined;
  const collation = cursor.accept('COLLATE') ? cursor.charsetName() : undefined;
  return { kind: 'plain', declared: { type: { kind, form: 'varying', length }, charset, collation }, isUnsized: true };
}

function oracleType(cursor: Cursor): TypeReference {
  if (cursor.accept('ROW')) return rowFields(cursor);
  const namesBeforePercent = [1, 3, 5].findIndex((ahead) => cursor.peek(ahead) !== '.');
  if (cursor.peek(1 + 2 * namesBeforePercent) === '%') return anchor(cursor);
  const { index } = cursor;
  const record = cursor.atIdentifier() ? cursor.program!.findType(cursor.identifier()) : undefined;
  if (record) return record;
  cursor.moveTo(index);
  return plainType(cursor);
}

/** `x%TYPE` of a variable or a column, and `x%ROWTYPE` of a cursor or a table. */
function anchor(cursor: Cursor): TypeReference {
  const { index } = cursor;
  const variable = acceptLocal(cursor);
  if (variable && cursor.acceptPair('%', 'TYPE')) return { kind: 'variable', variable };
  cursor.moveTo(index);
  const table = cursor.tableName();
  const column = cursor.accept('.') ? cursor.identifier() : undefined;
  cursor.expect('%');
  if (column === undefined && cursor.accept('ROWTYPE')) {
    const declared = table.database === undefined ? cursor.program!.findCursor(table.name) : undefined;
    return declared ? { kind: 'cursor', cursor: declared } : { kind: 'table', table };
  }
  cursor.expect('TYPE');
  if (column !== undefined) return { kind: 'column', table, column };
  if (table.database === undefined) throw errors.undeclaredVariable(table.name);
  return { kind: 'column', table: { database: undefined, name: table.database }, column: table.name };
}
