/**
 * How operands are made fit to compare. They are brought into one domain, but not always to one type: numbers compare
 * with numbers, and dates with datetimes, as they are. So a column stays bare in `id = 5e0`, and an index can serve it.
 */

import { DOUBLE, isNumeric, isString, isTemporal, UUID, variantOf } from '../../values/type-facts.js';
import type { SqlType } from '../../values/types.js';
import { call, isCall } from '../build.js';
import type { BindSettings } from '../context.js';
import type { Expr } from '../expr.js';
import { areAlikeValues, isRowIndependent } from '../traits.js';
import { comparisonDerivation, conform } from './collation.js';
import {
  convert,
  DATETIME,
  fixedDouble,
  hasDate,
  isReal,
  numericTypeOf,
  prepareConversion,
  TIME,
  toDateTime,
  toDecimal,
  toDouble,
  toLocal,
  toNumber,
  toTimestamp,
} from './conversion.js';
import { withoutIdlePadding } from './padding.js';
import { checkUuidMix } from './uuid.js';

type Domain = 'string' | 'exact' | 'real' | 'datetime' | 'time' | 'uuid';

/** A string whose number has to be read from its characters. */
function isNumeral(type: SqlType): boolean {
  return isString(type) && isReal(numericTypeOf(type));
}

function domainOf(operands: readonly Expr[]): Domain {
  const typed = operands.filter((operand) => operand.type.kind !== 'null');
  const some = (test: (type: SqlType) => boolean) => typed.some((operand) => test(operand.type));
  if (some((type) => type.kind === 'uuid')) return 'uuid';
  if (some(hasDate)) return 'datetime';
  if (some(isTemporal)) return 'time';
  if (!some(isNumeric)) return 'string';
  if (some(isReal)) return 'real';
  const numerals = typed.filter((operand) => isNumeral(operand.type));
  const decimals = typed.filter((operand) => operand.type.kind === 'decimal');
  if (numerals.length === 0 || decimals.length === 0) return 'exact';
  return numerals.every(isRowIndependent) && !decimals.every(isRowIndependent) ? 'exact' : 'real';
}

/** A value that is no date or time compares as the zero one. */
export function toComparedTemporal(operand: Expr, type: SqlType): Expr {
  return isTemporal(operand.type) ? prepareConversion(operand, type) : call('compared_as', [operand], type);
}

function inDateTimes(operands: readonly Expr[]): Expr[] {
  // Shifting the side that does not vary is cheaper, and leaves a TIMESTAMP column bare.
  const isTimestamp = (operand: Expr) => operand.type.kind === 'timestamp';
  const varying = operands.filter((operand) => !isRowIndependent(operand));
  const inUtc = operands.every(isTimestamp) || (varying.length > 0 && varying.every(isTimestamp));
  return operands.map((operand) => {
    if (inUtc && isTimestamp(operand)) return operand;
    const local = toComparedTemporal(operand, DATETIME);
    return inUtc ? toTimestamp(toDateTime(local)) : local;
  });
}

function inReals(operands: readonly Expr[]): Expr[] {
  // As in MariaDB, a BIGINT column meets a row-independent double exactly. Other integers become doubles.
  const varying = operands.filter((operand) => !isRowIndependent(operand));
  const bare = varying.length === 1 && varying[0]!.kind === 'column' ? varying[0] : undefined;
  const hasFixed = operands.some(({ type }) => isReal(type) && type.fixed);
  return operands.map((operand) => {
    if (operand === bare) return isNumeric(operand.type) ? operand : toNumber(operand);
    return hasFixed && operand.type.kind === 'decimal'
      ? convert(operand, fixedDouble(operand.type.scale))
      : toDouble(operand);
  });
}

/** These compare the string that JSON_EXTRACT finds without its quotes. IN, BETWEEN and LIKE do not. */
const UNQUOTING = new Set(['=', '<=>', '<>', '<', '<=', '>', '>=']);

function unquotedIfExtracted(operand: Expr): Expr {
  if (!isCall(operand, 'json_extract')) return operand;
  return call('json_unquoted', [operand], operand.type, { coercibility: operand.coercibility });
}

function inExact(operand: Expr): Expr {
  if (isNumeric(operand.type)) return operand;
  return isNumeral(operand.type) || operand.type.kind === 'null' ? toDecimal(operand) : toNumber(operand);
}

/** Against a YEAR column, a fixed number is read as it would be stored: `y = 24` finds 2024. */
function withFullYears(operands: Expr[]): Expr[] {
  if (!operands.some((operand) => operand.kind === 'column' && variantOf(operand.type) === 'year')) return operands;
  return operands.map((operand) =>
    isRowIndependent(operand) ? call('full_year', [toDouble(operand)], DOUBLE) : operand,
  );
}

function inDomain(domain: Domain, operands: readonly Expr[], operation: string, settings: BindSettings): Expr[] {
  switch (domain) {
    case 'string': {
      const winner = comparisonDerivation(operands, operation, settings);
      const compared = UNQUOTING.has(operation) ? operands.map(unquotedIfExtracted) : operands;
      return compared.map((operand) =>
        conform(withoutIdlePadding(operand, winner.collation), winner, operation, settings),
      );
    }
    case 'exact':
      return withFullYears(operands.map(inExact));
    case 'uuid':
      checkUuidMix(operands, operation);
      return operands.map((operand) => convert(operand, UUID));
    case 'real':
      return withFullYears(inReals(operands));
    case 'datetime':
      return inDateTimes(operands);
    case 'time':
      return operands.map((operand) => toComparedTemporal(operand, TIME));
  }
}

/** Converts operands so that `orderOf` takes any two of them. */
export function comparable(operands: readonly Expr[], operation: string, settings: BindSettings): Expr[] {
  return inDomain(domainOf(operands), operands, operation, settings);
}

/**
 * For IN and the simple CASE, which compare a subject with each candidate in the domain of that pair. Where the
 * domains differ, as in `s IN (1, 'a')`, only the candidates are converted, and `matcherOf` sees to the subject.
 */
export function matchable(
  subject: Expr,
  candidates: readonly Expr[],
  operation: string,
  settings: BindSettings,
): Expr[] {
  const domains: (Domain | undefined)[] = [];
  for (const [position, candidate] of candidates.entries()) {
    if (position > 0 && areAlikeValues(candidate, candidates[position - 1]!)) domains.push(domains[position - 1]);
    else domains.push(candidate.type.kind === 'null' ? undefined : domainOf([subject, candidate]));
  }
  const [domain, ...others] = new Set(domains.filter((each) => each !== undefined));
  if (others.length === 0) {
    return inDomain(domain ?? domainOf([subject]), [subject, ...candidates], operation, settings);
  }
  const strings = candidates.filter((_, position) => domains[position] === 'string');
  const winner = comparisonDerivation([subject, ...strings], operation, settings);
  const local = toLocal(subject);
  const converted = candidates.map((candidate, position) => {
    const own = domains[position] ?? domain!;
    if (own === 'string') return conform(candidate, winner, operation, settings);
    return own === 'real' ? toDouble(candidate) : toLocal(inDomain(own, [local, candidate], operation, settings)[1]!);
  });
  return [local, ...converted];
}
