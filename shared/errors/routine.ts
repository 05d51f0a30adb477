import { defineError } from './sql-error.js';

/** What stands in the text of a stored program, and is found when that is read. */
const declarationErrors = {
  nestedRoutine: defineError(
    1303,
    '2F003',
    (type: string) => `Can't create a ${type} from within another stored routine`,
  ),
  unknownLabel: defineError(1308, '42000', (verb: string, label: string) => `${verb} with no matching label: ${label}`),
  duplicateLabel: defineError(1309, '42000', (label: string) => `Redefining label ${label}`),
  wrongEndLabel: defineError(1310, '42000', (label: string) => `End-label ${label} without match`),
  misplacedReturn: defineError(1313, '42000', () => 'RETURN is only allowed in a FUNCTION'),
  notInProcedures: defineError(1314, '0A000', (what: string) => `${what} is not allowed in stored procedures`),
  unknownCondition: defineError(1319, '42000', (name: string) => `Undefined CONDITION: ${name}`),
  noReturn: defineError(1320, '42000', (name: string) => `No RETURN found in FUNCTION ${name}`),
  cursorWithInto: defineError(1323, '42000', () => 'Cursor SELECT must not have INTO'),
  unknownCursor: defineError(1324, '42000', (name: string) => `Undefined CURSOR: ${name}`),
  duplicateParameter: defineError(1330, '42000', (name: string) => `Duplicate parameter: ${name}`),
  duplicateVariable: defineError(1331, '42000', (name: string) => `Duplicate variable: ${name}`),
  duplicateCondition: defineError(1332, '42000', (name: string) => `Duplicate condition: ${name}`),
  duplicateCursor: defineError(1333, '42000', (name: string) => `Duplicate cursor: ${name}`),
  notInFunctions: defineError(1336, '0A000', (what: string) => `${what} is not allowed in stored function or trigger`),
  lateVariable: defineError(
    1337,
    '42000',
    () => 'Variable or condition declaration after cursor or handler declaration',
  ),
  lateCursor: defineError(1338, '42000', () => 'Cursor declaration after handler declaration'),
  nestedRoutineChange: defineError(
    1357,
    'HY000',
    (type: string) => `Can't drop or alter a ${type} from within another stored routine`,
  ),
  badSqlState: defineError(1407, '42000', (state: string) => `Bad SQLSTATE: '${state}'`),
  duplicateHandler: defineError(1413, '42000', () => 'Duplicate handler declared in the same block'),
  resultSetFrom: defineError(1415, '0A000', (what: string) => `Not allowed to return a result set from a ${what}`),
  commitInFunction: defineError(
    1422,
    'HY000',
    () => 'Explicit or implicit commit is not allowed in stored function or trigger',
  ),
  autocommitInFunction: defineError(
    1445,
    'HY000',
    () => 'Not allowed to set autocommit from a stored function or trigger',
  ),
  wrongConditionValue: defineError(1525, 'HY000', (value: number) => `Incorrect CONDITION value: '${value}'`),
  duplicateConditionItem: defineError(
    1641,
    '42000',
    (item: string) => `Duplicate condition information item '${item}'`,
  ),
  signalWithoutSqlState: defineError(
    1646,
    'HY000',
    () => 'SIGNAL/RESIGNAL can only use a CONDITION defined with SQLSTATE',
  ),
  limitNotInteger: defineError(1691, 'HY000', () => 'A variable of a non-integer based type in LIMIT clause'),
  notRowVariable: defineError(1105, 'HY000', (name: string) => `'${name}' is not a row variable`),
  cursorArgumentCount: defineError(4080, '42000', (name: string) => `Incorrect parameter count to cursor '${name}'`),
  unknownField: defineError(
    4082,
    'HY000',
    (row: string, field: string) => `Row variable '${row}' does not have a field '${field}'`,
  ),
  wrongEndName: defineError(
    4083,
    'HY000',
    (given: string, name: string) => `END identifier '${given}' does not match '${name}'`,
  ),
  misplacedGroupFetch: defineError(
    4105,
    'HY000',
    () => 'Aggregate specific instruction (FETCH GROUP NEXT ROW) used in a wrong context',
  ),
  noGroupFetch: defineError(
    4106,
    'HY000',
    () => 'Aggregate specific instruction(FETCH GROUP NEXT ROW) missing from the aggregate function',
  ),
};

const catalogErrors = {
  routineExists: defineError(1304, '42000', (type: string, name: string) => `${type} ${name} already exists`),
  unknownRoutine: defineError(1305, '42000', (type: string, name: string) => `${type} ${name} does not exist`),
  routineAccessDenied: defineError(
    1370,
    '42000',
    (command: string, user: string, host: string, routine: string) =>
      `${command} command denied to user '${user}'@'${host}' for routine '${routine}'`,
  ),
  routineTooLong: defineError(1437, '42000', (name: string) => `Routine body for '${name}' is too long`),
  routineCommentTooLong: defineError(
    1607,
    'HY000',
    (start: string) => `Cannot create stored routine. Comment '${start}...' is too long`,
  ),
  wrongRoutineName: defineError(1458, '42000', (name: string) => `Incorrect routine name '${name}'`),
  nativeFunctionName: defineError(
    1585,
    'HY000',
    (name: string) => `This function '${name}' has the same name as a native function`,
  ),
};

const executionErrors = {
  resultSetNotTaken: defineError(
    1312,
    '0A000',
    (name: string) => `PROCEDURE ${name} can't return a result set in the given context`,
  ),
  routineArgumentCount: defineError(
    1318,
    '42000',
    (type: string, name: string, expected: number, given: number) =>
      `Incorrect number of arguments for ${type} ${name}; expected ${expected}, got ${given}`,
  ),
  endedWithoutReturn: defineError(1321, '2F005', (name: string) => `FUNCTION ${name} ended without RETURN`),
  cursorIsOpen: defineError(1325, '24000', () => 'Cursor is already open'),
  cursorIsClosed: defineError(1326, '24000', () => 'Cursor is not open'),
  fetchTargetCount: defineError(1328, 'HY000', () => 'Incorrect number of FETCH variables'),
  caseNotFound: defineError(1339, '20000', () => 'Case not found for CASE statement'),
  argumentNotVariable: defineError(
    1414,
    '42000',
    (position: number, routine: string) =>
      `OUT or INOUT argument ${position} for routine ${routine} is not a variable or NEW pseudo-variable in BEFORE trigger`,
  ),
  recursiveFunction: defineError(1424, 'HY000', () => 'Recursive stored functions and triggers are not allowed'),
  tableInUseByCaller: defineError(
    1442,
    'HY000',
    (table: string) =>
      `Can't update table '${table}' in stored function/trigger because it is already used by statement which invoked this stored function/trigger`,
  ),
  recursionLimit: defineError(
    1456,
    'HY000',
    (limit: number, name: string) =>
      `Recursive limit ${limit} (as set by the max_sp_recursion_depth variable) was exceeded for routine ${name}`,
  ),
  signalledWarning: defineError(1642, '01000', () => 'Unhandled user-defined warning condition'),
  signalledNotFound: defineError(1643, '02000', () => 'Unhandled user-defined not found condition'),
  signalledException: defineError(1644, 'HY000', () => 'Unhandled user-defined exception condition'),
  outputOverflow: defineError(1644, '45000', (bytes: number) => `ORU-10027: buffer overflow, limit of ${bytes} bytes`),
  outputLineOverflow: defineError(
    1644,
    '45000',
    (bytes: number) => `ORU-10028: line length overflow, limit of ${bytes} bytes per line`,
  ),
  resignalOutsideHandler: defineError(1645, '0K000', () => 'RESIGNAL when handler not active'),
  conditionItemTruncated: defineError(1647, 'HY000', (item: string) => `Data truncated for condition item '${item}'`),
  conditionItemTooLong: defineError(1648, 'HY000', (item: string) => `Data too long for condition item '${item}'`),
  wrongConditionNumber: defineError(1758, '35000', () => 'Invalid condition number'),
  rowInScalar: defineError(
    4078,
    'HY000',
    (type: string, name: string) => `Cannot cast 'row' as '${type}' in assignment of \`${name}\``,
  ),
  stackTrace: defineError(4094, 'HY000', (line: number, program: string) => `At line ${line} in ${program}`),
  outArgumentInQuery: defineError(
    4187,
    'HY000',
    (position: number, name: string) => `OUT or INOUT argument ${position} for function ${name} is not allowed here`,
  ),
};

export const routineErrors = { ...declarationErrors, ...catalogErrors, ...executionErrors };
