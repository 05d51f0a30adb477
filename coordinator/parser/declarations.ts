/** What a stored program declares: parameters, and in a block its variables, conditions, cursors and handlers. */
import { errors } from '../../shared/errors/index.js';
import type { Query } from './ast.js';
import { step } from './compound.js';
import { conditionValue, handledConditions } from './conditions.js';
import type { Cursor } from './cursor.js';
import { dataType } from './data-types.js';
import { local } from './locals.js';
import { initialValue, oracleParameter } from './oracle-declarations.js';
import type { Action, Block, Handler, ProgramParameter, Step, TypeReference } from './program-ast.js';
import { selectStatement } from './queries.js';

/** The DECLARE statements at the start of a block. */
export function declarations(cursor: Cursor): Pick<Block, 'declarations' | 'handlers'> {
  const steps: Step[] = [];
  const handlers: Handler[] = [];
  const handled = new Set<string>();
  while (cursor.is('DECLARE')) {
    const line = cursor.program!.lineOf(cursor.index);
    cursor.advance();
    if (cursor.is('CONTINUE') || cursor.is('EXIT')) {
      handlers.push(handler(cursor, handled));
    } else if (cursor.peek() === 'CURSOR') {
      steps.push({ ...cursorDeclaration(cursor), line });
      if (handlers.length > 0) throw errors.lateCursor();
    } else {
      const isLate = handlers.length > 0 || steps.at(-1)?.kind === 'declareCursor';
      if (cursor.peek() === 'CONDITION') conditionDeclaration(cursor);
      else steps.push({ ...variableDeclaration(cursor), line });
      if (isLate) throw errors.lateVariable();
    }
    cursor.passSemicolon();
  }
  return { declarations: steps, handlers };
}

function variableDeclaration(cursor: Cursor): Action {
  const names = cursor.list(() => cursor.identifier());
  const type = typeReference(cursor);
  const value = initialValue(cursor);
  return { kind: 'declare', variables: names.map((name) => cursor.program!.declareVariable(name, type)), type, value };
}

export function conditionDeclaration(cursor: Cursor): void {
  const name = cursor.identifier();
  cursor.acceptPhrase('CONDITION', 'FOR');
  cursor.program!.declareCondition(name, conditionValue(cursor));
}

function cursorDeclaration(cursor: Cursor): Action {
  const scope = cursor.program!;
  const name = cursor.identifier();
  cursor.expect('CURSOR');
  const definition = scope.inBlock(() => {
    const parameters = cursor.is('(') ? cursor.parenthesized(parameterList) : [];
    cursor.expect('FOR');
    return { name, parameters, query: cursorQuery(cursor) };
  });
  return { kind: 'declareCursor', cursor: scope.declareCursor(definition) };
}

export function cursorQuery(cursor: Cursor): Query {
  const query = selectStatement(cursor);
  cursor.outermost = undefined;
  if (query.into) throw errors.cursorWithInto();
  return query;
}

/** `handled` gathers the conditions of the block's handlers. */
export function handler(cursor: Cursor, handled: Set<string>): Handler {
  const exits = cursor.expectAny('CONTINUE', 'EXIT') === 'EXIT';
  cursor.expect('HANDLER');
  cursor.expect('FOR');
  const conditions = handledConditions(cursor, handled);
  return { exits, conditions, ...cursor.program!.inHandler(() => [step(cursor)]) };
}

/** What stands between the parentheses. A default may use the parameters before it. */
export function parameterList(cursor: Cursor): ProgramParameter[] {
  let hasDefaults = false;
  const parameter = (): ProgramParameter => {
    const { mode, name, type } = cursor.isOracle
      ? oracleParameter(cursor)
      : {
          mode: cursor.acceptAny('IN', 'OUT', 'INOUT') ?? 'IN',
          name: cursor.identifier(),
          type: typeReference(cursor),
        };
    const defaultValue = initialValue(cursor);
    if (defaultValue && mode !== 'IN') throw errors.misplacedIndicator();
    if (hasDefaults && !defaultValue) throw errors.variableWithoutDefault(name);
    hasDefaults = defaultValue !== undefined;
    return { variable: cursor.program!.declareVariable(name, type), mode, type, defaultValue };
  };
  return cursor.is(')') ? [] : cursor.list(parameter);
}

export function typeReference(cursor: Cursor): TypeReference {
  if (cursor.acceptPair('TYPE', 'OF')) return anchor(cursor);
  if (!cursor.accept('ROW')) return plainType(cursor);
  if (!cursor.acceptPhrase('TYPE', 'OF')) {
    const field = () => ({ name: cursor.identifier(), type: plainType(cursor) });
    return { kind: 'row', fields: cursor.parenthesized(() => cursor.list(field)) };
  }
  const table = cursor.tableName();
  const declared = table.database === undefined ? cursor.program!.findCursor(table.name) : undefined;
  return declared ? { kind: 'cursor', cursor: declared } : { kind: 'table', table };
}

export function plainType(cursor: Cursor): TypeReference {
  const declared = dataType(cursor);
  const collation = cursor.accept('COLLATE') && !cursor.accept('DEFAULT') ? cursor.charsetName() : declared.collation;
  return { kind: 'plain', declared: { ...declared, collation } };
}

/** What follows TYPE OF: a variable, `table.column` or `database.table.column`. */
function anchor(cursor: Cursor): TypeReference {
  if (cursor.peek() !== '.') return { kind: 'variable', variable: local(cursor) };
  const qualified = cursor.tableName();
  if (cursor.accept('.')) return { kind: 'column', table: qualified, column: cursor.identifier() };
  return { kind: 'column', table: { database: undefined, name: qualified.database! }, column: qualified.name };
}
