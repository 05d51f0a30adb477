import { defineError } from './sql-error.js';

export const windowErrors = {
  unknownWindow: defineError(
    4009,
    'HY000',
    (name: string) => `Window specification with name '${name}' is not defined`,
  ),
  windowNamedTwice: defineError(
    4010,
    'HY000',
    (name: string) => `Multiple window specifications with the same name '${name}'`,
  ),
  windowPartitionedAgain: defineError(
    4011,
    'HY000',
    (name: string) => `Window specification referencing another one '${name}' cannot contain partition list`,
  ),
  windowOrderedAgain: defineError(
    4012,
    'HY000',
    (name: string) => `Referenced window specification '${name}' already contains order list`,
  ),
  referencedWindowHasFrame: defineError(
    4013,
    'HY000',
    (name: string) => `Referenced window specification '${name}' cannot contain window frame`,
  ),
  wrongFrameBounds: defineError(4014, 'HY000', () => 'Unacceptable combination of window frame bound specifications'),
  misplacedWindowFunction: defineError(
    4015,
    'HY000',
    () => 'Window function is allowed only in SELECT list and ORDER BY clause',
  ),
  windowFunctionInWindow: defineError(4016, 'HY000', () => 'Window function is not allowed in window specification'),
  frameNotAllowed: defineError(4017, 'HY000', (name: string) => `Window frame is not allowed with '${name}'`),
  windowNeedsOrder: defineError(4018, 'HY000', (name: string) => `No order list in window specification for '${name}'`),
  rangeNeedsOneKey: defineError(4019, 'HY000', () => 'RANGE-type frame requires ORDER BY clause with single sort key'),
  rowsNeedInteger: defineError(4020, 'HY000', () => 'Integer is required for ROWS-type frame'),
  rangeNeedsNumber: defineError(4021, 'HY000', () => 'Numeric datatype is required for RANGE-type frame'),
  frameExclusion: defineError(4022, 'HY000', () => 'Frame exclusion is not supported yet'),
  tiesNeedOrder: defineError(4180, 'HY000', () => 'FETCH ... WITH TIES requires ORDER BY clause to be present'),
  wrongTileCount: defineError(4024, 'HY000', () => 'Argument of NTILE must be greater than 0'),
  windowFunctionInAggregate: defineError(
    4074,
    'HY000',
    () => 'Window functions can not be used as arguments to group functions.',
  ),
  percentileNeedsNumber: defineError(
    4101,
    'HY000',
    (name: string) => `Numeric datatype is required for ${name} function`,
  ),
  percentileNotConstant: defineError(
    4102,
    'HY000',
    (name: string) => `Argument to the ${name} function is not a constant for a partition`,
  ),
  percentileOutOfRange: defineError(
    4103,
    'HY000',
    (name: string) => `Argument to the ${name} function does not belong to the range [0,1]`,
  ),
  wrongPercentileArgument: defineError(
    4104,
    'HY000',
    (name: string) => `${name} function only accepts arguments that can be converted to numerical types`,
  ),
};
