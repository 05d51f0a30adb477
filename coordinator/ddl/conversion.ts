/** What a change of columns means for the rows that a table already has. */
import { encodeAbsent } from '../../shared/codec/row-codec.js';
import { errors, type SqlError } from '../../shared/errors/index.js';
import { compile, type Expr, isAsynchronous, isRowIndependent } from '../../shared/expression/index.js';
import { type StoreContext, storer } from '../../shared/values/store.js';
import { implicitDefault, integerRange, isNumeric, sameType } from '../../shared/values/type-facts.js';
import type { IntegerType, Row, SqlType, Value } from '../../shared/values/types.js';
import type { ColumnDef, TableDef } from '../catalog/index.js';
import { layoutOf } from '../catalog/layout.js';
import { type ColumnWriter, columnWriters, storeContext } from '../dml/columns.js';
import { rulesOf } from '../dml/row-rules.js';
import { bindExpression } from '../planner/expression/index.js';
import { tableScope } from '../planner/index.js';
import type { StatementContext } from '../session/context.js';
import { renameIn, renamingBetween } from './stored-sql.js';

/** Whether every value of one type is, as it stands, the same value of the other, with the same key. */
export function keepsValues(from: SqlType, to: SqlType): boolean {
  if (from.kind === 'integer' && to.kind === 'integer') {
    const [a, b] = [integerRange(from), integerRange(to)];
    const isNumber = ({ variant }: IntegerType) => variant !== 'bit' && variant !== 'year';
    if (!isNumber(to) && from.variant !== to.variant) return false;
    return b.min <= a.min && a.max <= b.max && (to.variant !== 'bit' || from.width <= to.width);
  }
  if (from.kind === 'decimal' && to.kind === 'decimal') {
    return from.scale === to.scale && from.precision <= to.precision && (from.unsigned || !to.unsigned);
  }
  if (from.kind === 'text' && to.kind === 'text') {
    const isLob = (form: string) => form !== 'fixed' && form !== 'varying';
    // The length of a TEXT counts bytes, of which a character takes up to four.
    const needed = isLob(to.form) && !isLob(from.form) ? 4 * from.length : from.length;
    return from.collation === to.collation && needed <= to.length && (to.form !== 'fixed' || from.form === 'fixed');
  }
  if (from.kind === 'binary' && to.kind === 'binary' && to.form !== 'fixed') return from.length <= to.length;
  if ('members' in from && 'members' in to && from.kind === to.kind) {
    return from.collation === to.collation && from.members.every((member, i) => member === to.members[i]);
  }
  if ('fraction' in from && 'fraction' in to) return from.kind === to.kind && from.fraction <= to.fraction;
  return sameType(from, to);
}

function formerColumn({ id }: ColumnDef, before: TableDef): ColumnDef | undefined {
  return before.columns[layoutOf(before).positionOf(id)];
}

function boundDefault(writer: ColumnWriter, table: TableDef, context: StatementContext): Expr | undefined {
  const { defaultExpression } = writer;
  if (!defaultExpression) return undefined;
  const bound = bindExpression(defaultExpression, tableScope(table, undefined, context.planContext(), 'DEFAULT'));
  if (isAsynchronous(bound)) throw errors.notSupported('adding a column whose default uses a sequence');
  return bound;
}

/**
 * The columns of `after`, fit for reading the rows of `before` as they are stored: each new one has the value that
 * those rows are to show. Undefined if the rows must be written anew.
 */
export function columnsOverStoredRows(
  before: TableDef,
  after: TableDef,
  context: StatementContext,
): ColumnDef[] | undefined {
  const rename = renamingBetween(before.columns, after.columns);
  const columns: ColumnDef[] = [];
  for (const writer of columnWriters(after)) {
    const { definition: column } = writer;
    const former = formerColumn(column, before);
    if (column.autoIncrement && !former?.autoIncrement) return undefined;
    if (column.generated && column.generated.sql !== renameIn(former?.generated?.sql ?? '', rename)) return undefined;
    if (former && (!keepsValues(former.type, column.type) || (former.nullable && !column.nullable))) return undefined;
    const computed = former ? undefined : boundDefault(writer, after, context);
    if (computed && !isRowIndependent(computed)) return undefined;
    const initial = computed
      ? writer.store({ type: computed.type, value: compile(computed)([], context) }, storeContext(context, true))
      : writer.blank;
    if (!former && initial === null && !column.nullable) return undefined;
    columns.push(former ? column : { ...column, absent: encodeAbsent(initial) });
  }
  // A graph is built from the bytes of rows, and so cannot see a value that they lack.
  const lacksVectors = after.vectorIndexes.some((index) => columns.find(({ id }) => id === index.column)!.absent);
  return lacksVectors ? undefined : columns;
}

type Filler = (source: Row, row: Row) => Value;

/** Turns each row of `before` into one of `after`, whose hidden key and new AUTO_INCREMENT values it leaves NULL. */
export function rowConverter(before: TableDef, after: TableDef, context: StatementContext): (source: Row) => Row {
  const complain: StoreContext['warn'] = (condition, level = 'Warning') => {
    if (context.settings.strict && level === 'Warning') throw condition;
    context.warn(condition, level);
  };
  const storing = { ...storeContext(context, false), rowNumber: 0, warn: complain };
  const rules = rulesOf(after, context);

  const fillerOf = (writer: ColumnWriter): Filler => {
    const { name, type, hidden, generated, autoIncrement } = writer.definition;
    const former = formerColumn(writer.definition, before);
    if (hidden || generated || (autoIncrement && !former)) return () => null;
    if (!former) {
      const computed = boundDefault(writer, after, context);
      if (!computed) return () => writer.blank;
      const [evaluate, store] = [compile(computed), writer.makeStore(computed.type)];
      return (_, row) => store(evaluate(row, context), storing);
    }
    const position = before.columns.indexOf(former);
    if (keepsValues(former.type, type)) return (source) => source[position]!;
    const store = storer(former.type, type, { database: after.database, table: after.name, column: name });
    return (source) => {
      const value = source[position]!;
      const warn: StoreContext['warn'] = (condition, level) => complain(reworded(condition, value, type), level);
      return store(value, { ...storing, warn });
    };
  };
  // A default may read the columns that are carried over.
  const isNew = (writer: ColumnWriter) =>
    Number(!formerColumn(writer.definition, before) && !!writer.defaultExpression);
  const steps = columnWriters(after)
    .toSorted((a, b) => isNew(a) - isNew(b))
    .map((writer) => ({ ...writer.definition, position: writer.position, fill: fillerOf(writer) }));

  return (source) => {
    storing.rowNumber++;
    const row: Row = after.columns.map(() => null);
    for (const { position, fill, name, type, nullable, hidden, autoIncrement } of steps) {
      row[position] = fill(source, row);
      if (row[position] !== null || nullable || hidden || autoIncrement) continue;
      complain(errors.dataTruncated(name, storing.rowNumber));
      row[position] = implicitDefault(type);
    }
    rules?.generate(row, context, storing);
    return row;
  };
}

/** MariaDB copies text into a number as a cast does, and complains as one does. */
function reworded(condition: SqlError, value: Value, type: SqlType): SqlError {
  const isMalformed = condition.sqlState === '22007' || errors.dataTruncated.is(condition);
  if (typeof value !== 'string' || !isNumeric(type) || !isMalformed) return condition;
  return errors.truncatedWrongValue(type.kind === 'float' ? 'DOUBLE' : type.kind.toUpperCase(), value);
}
