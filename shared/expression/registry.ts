/** Every operator and function, by its name in lower case. */

import type { Family, FunctionDefinition, Implementation } from './definition.js';
import { arithmeticOperators } from './functions/arithmetic.js';
import { bitFunctions, bitOperators } from './functions/bits.js';
import { cipherFunctions } from './functions/ciphers.js';
import { clockFunctions } from './functions/clock.js';
import { comparisonOperators } from './functions/comparison.js';
import { controlFunctions, controlOperators } from './functions/control.js';
import { conversions } from './functions/conversion.js';
import { dateArithmeticFunctions } from './functions/date-arithmetic.js';
import { dateFormatFunctions } from './functions/date-format.js';
import { datePartFunctions } from './functions/date-parts.js';
import { dateReadingFunctions } from './functions/date-reading.js';
import { encodingFunctions } from './functions/encoding.js';
import { informationFunctions } from './functions/information.js';
import { intervalFunctions } from './functions/interval.js';
import { jsonBuildingFunctions } from './functions/json/building.js';
import { jsonConversions } from './functions/json/operands.js';
import { jsonReadingFunctions } from './functions/json/reading.js';
import { logicOperators } from './functions/logic.js';
import { matchingFunctions, matchingOperators } from './functions/matching.js';
import { mathFunctions } from './functions/math.js';
import { miscellaneousFunctions, miscellaneousOperators } from './functions/miscellany.js';
import { namedLocks } from './functions/named-locks.js';
import { networkFunctions } from './functions/network.js';
import { readableFunctions } from './functions/readable.js';
import { regexFunctions } from './functions/regex.js';
import { relevance } from './functions/relevance.js';
import { roundingFunctions } from './functions/rounding.js';
import { secretFunctions } from './functions/secrets.js';
import { sequenceFunctions } from './functions/sequences.js';
import { sformatFunctions } from './functions/sformat.js';
import { stringBuildingFunctions } from './functions/string-building.js';
import { stringFunctions } from './functions/strings.js';
import { subqueryAccess } from './functions/subquery.js';
import { toCharFunctions } from './functions/to-char.js';
import { variableAccess } from './functions/variables.js';
import { vectorFunctions } from './functions/vector.js';

function merge(families: readonly Family[]): ReadonlyMap<string, FunctionDefinition> {
  return new Map(families.flatMap((family) => Object.entries(family)));
}

/** What SQL calls as `name(…)`. */
const FUNCTIONS = merge([
  bitFunctions,
  cipherFunctions,
  clockFunctions,
  controlFunctions,
  dateArithmeticFunctions,
  dateFormatFunctions,
  datePartFunctions,
  dateReadingFunctions,
  encodingFunctions,
  informationFunctions,
  intervalFunctions,
  jsonBuildingFunctions,
  jsonReadingFunctions,
  matchingFunctions,
  mathFunctions,
  namedLocks,
  sequenceFunctions,
  miscellaneousFunctions,
  networkFunctions,
  readableFunctions,
  regexFunctions,
  roundingFunctions,
  secretFunctions,
  sformatFunctions,
  stringBuildingFunctions,
  stringFunctions,
  toCharFunctions,
  vectorFunctions,
]);

/** What has a syntax of its own. */
const OPERATORS = merge([
  arithmeticOperators,
  bitOperators,
  comparisonOperators,
  controlOperators,
  logicOperators,
  matchingOperators,
  miscellaneousOperators,
]);

/** Calls whose types are given by whoever builds them. */
const PRIMITIVES = new Map(
  Object.entries({ ...conversions, ...jsonConversions, ...relevance, ...subqueryAccess, ...variableAccess }),
);

export function isFunctionName(name: string): boolean {
  return FUNCTIONS.has(name);
}

export function functionNames(): string[] {
  return [...FUNCTIONS.keys()];
}

export function findFunction(name: string): FunctionDefinition | undefined {
  return OPERATORS.get(name) ?? FUNCTIONS.get(name);
}

export function findImplementation(name: string): Implementation | undefined {
  return PRIMITIVES.get(name) ?? findFunction(name)?.compile;
}
