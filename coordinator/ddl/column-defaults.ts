/** Checks a column's DEFAULT, and gives it the form in which it is stored and shown. */

import { errors, SqlError } from '../../shared/errors/index.js';
import { sequenceFunctions } from '../../shared/expression/functions/sequences.js';
import { column, compile, type Expr, isPortable, isRowIndependent } from '../../shared/expression/index.js';
import { someNode } from '../../shared/expression/tree.js';
import { formatter } from '../../shared/values/format.js';
import type { Integer } from '../../shared/values/numbers.js';
import { storer } from '../../shared/values/store.js';
import { isNumeric, isTemporal, variantOf } from '../../shared/values/type-facts.js';
import type { TypedValue, Value } from '../../shared/values/types.js';
import { type ColumnDef, currentTimestampSql, defaultOf, qualify } from '../catalog/index.js';
import {
  type ColumnReference,
  type Expression,
  printOperand,
  printTableName,
  quoteString,
  subexpressions,
  type TableName,
} from '../parser/index.js';
import { withSequenceNames } from '../parser/sequences.js';
import { bindExpression } from '../planner/expression/index.js';
import type { StatementContext } from '../session/context.js';
import { sameName } from './names.js';

const PRINTABLE_ASCII = /^[ -~]*$/;

/** A constant is converted to the column's type now. Undefined stands for NULL. */
export function defaultSql(value: Expression, target: ColumnDef, context: StatementContext): string | undefined {
  if (target.autoIncrement && !(value.kind === 'literal' && value.value === null))
    throw errors.invalidDefault(target.name);
  if (value.kind !== 'literal') {
    checkForm(value, target.name);
    return (
      currentTimeSql(value, target) ?? printOperand(withSequenceNames(value, (name) => existingSequence(name, context)))
    );
  }
  const stored = storedValue(value, target, context);
  return stored === null ? undefined : constantSql(stored, target);
}

function existingSequence(written: TableName, { catalog, database }: StatementContext): TableName {
  const { database: home, name } = qualify(written, database);
  if (!catalog.table(home, name).sequence) throw errors.notASequence(`${home}.${name}`);
  return { database: home, name };
}

/** Of the calls that have to be awaited, these are the ones that a default may make. */
function awaitsOnlySequences(bound: Expr): boolean {
  return !someNode(
    bound,
    (node) => node.kind === 'call' && node.trait === 'asynchronous' && !Object.hasOwn(sequenceFunctions, node.name),
  );
}

function checkForm(node: Expression, columnName: string): void {
  if (node.kind === 'aggregate') throw errors.notAllowedInClause(`${node.name}()`, 'DEFAULT', columnName);
  if (node.kind === 'parameter') throw errors.notAllowedInClause('?', 'DEFAULT', columnName);
  if (node.kind === 'local') throw errors.notAllowedInClause(node.name, 'DEFAULT', columnName);
  if (node.kind === 'storedCall') throw errors.notAllowedInClause(`${printTableName(node)}()`, 'DEFAULT', columnName);
  if (node.kind === 'assignVariable') throw errors.notAllowedInClause(`@${node.name} :=`, 'DEFAULT', columnName);
  if (node.kind === 'insertedValue') throw errors.notAllowedInClause('value()', 'DEFAULT', columnName);
  if (node.kind === 'defaultOf') throw errors.notSupported('DEFAULT() in a default');
  for (const child of subexpressions(node)) checkForm(child, columnName);
}

/** A bare NOW() takes the column's digits of fractional seconds. */
function currentTimeSql(value: Expression, { type }: ColumnDef): string | undefined {
  if (value.kind !== 'call' || (value.name !== 'now' && value.name !== 'localtimestamp')) return undefined;
  if (!isTemporal(type) || type.kind === 'date' || type.kind === 'time') return undefined;
  const [digits, ...rest] = value.args;
  const asked = digits === undefined ? 0 : digits.kind === 'literal' ? digits.value : undefined;
  if (typeof asked !== 'number' || rest.length > 0 || (asked !== 0 && asked < type.fraction)) return undefined;
  return currentTimestampSql(type.fraction);
}

function storedValue({ type, value }: TypedValue, target: ColumnDef, context: StatementContext): Value {
  if (value === null && !target.nullable && !target.autoIncrement) throw errors.invalidDefault(target.name);
  const { noZeroDate, noZeroInDate, sqlMode, timeZone } = context.settings;
  const warn: StatementContext['warn'] = (condition, level) => context.warn(condition, level);
  try {
    const store = storer(type, target.type, { database: '', table: '', column: target.name });
    return store(value, { strict: true, rowNumber: 0, noZeroDate, noZeroInDate, sqlMode, timeZone, warn });
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    context.warn(error);
    throw errors.invalidDefault(target.name);
  }
}

function constantSql(value: NonNullable<Value>, { type }: ColumnDef): string {
  if (type.kind === 'timestamp') return quoteString(String(value));
  if (variantOf(type) === 'bit') return `b'${(value as Integer).toString(2)}'`;
  // Printing a FLOAT drops digits; they are kept if the value needs them.
  const printed = formatter(type)(value);
  if (type.kind === 'float' && Math.fround(Number(printed)) !== value) return String(value);
  if (typeof printed === 'string') return isNumeric(type) ? printed : quoteString(printed);
  const text = printed.toString('latin1');
  const isBlob = 'form' in type && type.form !== 'fixed' && type.form !== 'varying';
  return text === '' || (isBlob && PRINTABLE_ASCII.test(text)) ? quoteString(text) : `x'${printed.toString('hex')}'`;
}

/** Binds each default that is an expression, as every INSERT will, and tries those that are constant. */
export function checkDefaultExpressions(columns: readonly ColumnDef[], context: StatementContext): void {
  const isComputed = (candidate: ColumnDef) => (defaultOf(candidate)?.kind ?? 'literal') !== 'literal';
  for (const [position, target] of columns.entries()) {
    if (!isComputed(target)) continue;
    const resolve = ({ table, name }: ColumnReference) => {
      const slot = table === undefined ? columns.findIndex((candidate) => sameName(candidate.name, name)) : -1;
      const source = columns[slot];
      if (!source) throw errors.unknownColumn(table === undefined ? name : `${table}.${name}`, 'DEFAULT');
      if (source.autoIncrement) throw errors.notAllowedInClause('AUTO_INCREMENT', 'DEFAULT', source.name);
      if (source.generated || (slot >= position && isComputed(source)))
        throw errors.defaultRefersAhead(target.name, source.name);
      return column(slot, source.type, source.nullable);
    };
    const bound = bindExpression(defaultOf(target)!, { context: context.planContext(), column: resolve });
    if (!awaitsOnlySequences(bound)) throw errors.notAllowedInClause(target.defaultSql!, 'DEFAULT', target.name);
    if (isRowIndependent(bound) && isPortable(bound)) {
      storedValue({ type: bound.type, value: compile(bound)([], context) }, target, context);
    }
  }
}
