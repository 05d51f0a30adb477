import { defineError } from './sql-error.js';

export const expressionErrors = {
  unknownFunction: defineError(1305, '42000', (name: string) => `FUNCTION ${name} does not exist`),
  wrongArgumentCount: defineError(
    1582,
    '42000',
    (name: string) => `Incorrect parameter count in the call to native function '${name}'`,
  ),
  wrongNativeArguments: defineError(
    1583,
    '42000',
    (name: string) => `Incorrect parameters in the call to native function '${name}'`,
  ),
  wrongArguments: defineError(1210, 'HY000', (what: string) => `Incorrect arguments to ${what}`),
  illegalArgumentType: defineError(
    4079,
    'HY000',
    (type: string, operation: string) => `Illegal parameter data type ${type} for operation '${operation}'`,
  ),
  illegalArgumentTypes: defineError(
    4078,
    'HY000',
    (first: string, second: string, operation: string) =>
      `Illegal parameter data types ${first} and ${second} for operation '${operation}'`,
  ),
  operandColumns: defineError(1241, '21000', (count: number) => `Operand should contain ${count} column(s)`),
  invalidGroupFunction: defineError(1111, 'HY000', () => 'Invalid use of group function'),
  expressionTooLarge: defineError(1436, 'HY000', (what: string) => `Expression is too complex: ${what}`),

  illegalMixOfTwo: defineError(
    1267,
    'HY000',
    (first: string, second: string, operation: string) =>
      `Illegal mix of collations ${first} and ${second} for operation '${operation}'`,
  ),
  illegalMixOfThree: defineError(
    1270,
    'HY000',
    (operands: string, operation: string) => `Illegal mix of collations ${operands} for operation '${operation}'`,
  ),
  illegalMixOfMany: defineError(
    1271,
    'HY000',
    (operation: string) => `Illegal mix of collations for operation '${operation}'`,
  ),

  resultOutOfRange: defineError(
    1690,
    '22003',
    (type: string, expression: string) => `${type} value is out of range in '${expression}'`,
  ),
  divisionByZero: defineError(1365, '22012', () => 'Division by 0'),
  resultTooLarge: defineError(
    1301,
    'HY000',
    (name: string, bytes: number) => `Result of ${name}() was larger than max_allowed_packet (${bytes}) - truncated`,
  ),
  cutByGroupConcat: defineError(1260, 'HY000', (row: number) => `Row ${row} was cut by group_concat()`),
  regexError: defineError(1139, '42000', (problem: string) => `Regex error '${problem}'`),
  sformatError: defineError(4183, 'HY000', (problem: string) => `SFORMAT error: ${problem}`),
  badBase64: defineError(1958, 'HY000', (position: number) => `Bad base64 data as position ${position}`),
  wrongValueForFunction: defineError(
    1411,
    'HY000',
    (type: string, text: string, name: string) => `Incorrect ${type} value: '${text}' for function ${name}`,
  ),
  temporalOverflow: defineError(1441, '22008', (field: string) => `Datetime function: ${field} field overflow`),

  invalidVectorBytes: defineError(
    4203,
    'HY000',
    () =>
      'Invalid binary vector format. Must use IEEE standard float representation in little-endian format. ' +
      'Use VEC_FromText() to generate it.',
  ),
  invalidVectorText: defineError(
    4204,
    'HY000',
    (offset: number, text: string) =>
      `Invalid vector format at offset: ${offset} for '${text}'. Must be a valid JSON array of numbers.`,
  ),
  unknownVectorMetric: defineError(
    4206,
    'HY000',
    () => 'Cannot determine distance type for VEC_DISTANCE, index is not found',
  ),
};
