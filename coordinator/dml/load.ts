/** LOAD DATA: an INSERT IGNORE or a REPLACE whose rows come from a file, a chunk at a time. */
import { getCharset } from '../../shared/collation/index.js';
import { errors } from '../../shared/errors/index.js';
import { BINARY } from '../../shared/expression/index.js';
import { printsAsBytes } from '../../shared/values/reading.js';
import { storer } from '../../shared/values/store.js';
import { implicitDefault, LONGBLOB, lobText } from '../../shared/values/type-facts.js';
import type { SqlType, Value } from '../../shared/values/types.js';
import { qualify, type TableDef } from '../catalog/index.js';
import { settleSubqueries } from '../executor/index.js';
import type { Assignment, ColumnReference, FieldTarget, Insert, LoadData } from '../parser/index.js';
import { type PlanContext, tableScope } from '../planner/index.js';
import type { Completion } from '../session/api.js';
import type { StatementContext } from '../session/context.js';
import { Assigner, type Cell, positionIn } from './assigner.js';
import { type ColumnWriter, columnWriters } from './columns.js';
import { planWrite } from './index.js';
import { Insertion, type RowFeed } from './insert.js';
import type { InsertPlan, WriteRequest } from './plan.js';
import { type FileRecord, RecordReader } from './record-reader.js';
import { Write } from './write.js';

export interface LoadRequest extends Pick<WriteRequest, 'context' | 'transaction' | 'isolation'> {
  readonly statement: LoadData;
  /** The next part of the file, or undefined at its end. */
  read(): Promise<Buffer | undefined>;
}

const DEFAULT = { kind: 'default' } as const;
const PRINTABLE = /^[ -~]*$/;

export async function runLoad(request: LoadRequest): Promise<Completion> {
  const { statement, context } = request;
  const fileType = fileTypeOf(statement, context);
  const planning = planningWithFields(statement, fileType, context);
  const setting = await planRow(request, statement.assignments, planning);
  const { table } = setting.layout;
  const named = qualify(statement.table, context.database);
  if (named.database !== table.database || named.name !== table.name)
    throw errors.notSupported('LOAD DATA into a view');

  const scope = tableScope(table, undefined, planning, 'SELECT');
  const fields = (statement.targets ?? allColumns(table)).map((target) =>
    target.kind === 'variable' ? target.name : columnWriters(table)[positionIn(scope, target)]!,
  );
  const columns = [...fields.filter((field) => typeof field !== 'string'), ...setting.assigner.columns];
  const given = [...new Set(columns)].map(({ definition }) => ({
    column: referenceTo(definition.name),
    value: DEFAULT,
  }));
  const plan: InsertPlan = {
    ...(await planRow(request, given, planning)),
    rows: undefined,
    assigner: new Assigner(table, columns, 'insert', planning),
  };

  const { efSearch } = context.settings;
  const run = await settleSubqueries(setting.subqueries, { transaction: request.transaction, context, efSearch });
  const write = new Write({
    ...request,
    context: run.context as StatementContext,
    plan,
    replan: () => plan,
    bulk: undefined,
  });
  const insertion = new Insertion(write, plan);
  const { affectedRows } = await insertion.run(new FileRows(request, fileType, fields, setting.rows![0]!, write).feed);
  const { records, written, duplicates } = insertion;
  const counts = `Records: ${records}  Deleted: ${duplicates}  Skipped: ${records - written}`;
  return { affectedRows, insertId: 0, info: `${counts}  Warnings: ${write.warningCount}` };
}

function fileTypeOf({ charset }: LoadData, context: StatementContext): SqlType {
  const name = charset ?? (context.systemVariable('character_set_database', undefined) as string);
  const { defaultCollation } = getCharset(name);
  return defaultCollation === BINARY ? LONGBLOB : lobText('long', defaultCollation);
}

/** The variables that take fields change with each row, and have the file's type whatever they hold now. */
function planningWithFields({ targets = [] }: LoadData, fileType: SqlType, context: StatementContext): PlanContext {
  const names = new Set(targets.flatMap((target) => (target.kind === 'variable' ? target.name : [])));
  return Object.assign(context.planContext(), {
    assignsUserVariables: true,
    userVariableType: (name: string) => (names.has(name) ? fileType : context.userVariable(name)?.type),
  });
}

function referenceTo(name: string): ColumnReference {
  return { kind: 'column', database: undefined, table: undefined, name };
}

function allColumns(table: TableDef): FieldTarget[] {
  return table.columns.filter((column) => !column.hidden && !column.invisible).map(({ name }) => referenceTo(name));
}

/** `INSERT … SET`, which settles privileges, defaults and whatever else a new row needs. */
async function planRow(
  { statement: { table, replace }, context }: LoadRequest,
  assignments: readonly Assignment[],
  planning: PlanContext,
): Promise<InsertPlan> {
  const insert: Insert = {
    kind: 'insert',
    replace,
    ignore: !replace,
    table,
    columns: assignments.map(({ column }) => column),
    source: { kind: 'values', rows: [assignments.map(({ value }) => value)] },
    onDuplicate: undefined,
    returning: undefined,
  };
  return (await planWrite(insert, planning, context.login)) as InsertPlan;
}

/** Gives each record of the file to the variables and columns that its fields are for. */
class FileRows {
  private record: FileRecord = { fields: [], hasExcess: false };

  constructor(
    private readonly request: LoadRequest,
    private readonly fileType: SqlType,
    /** A string names a user variable. */
    private readonly fields: readonly (ColumnWriter | string)[],
    /** Those of SET. */
    private readonly computed: readonly Cell[],
    private readonly write: Write<InsertPlan>,
  ) {}

  readonly feed: RowFeed = async (add) => {
    const { statement, context } = this.request;
    const { fields, fileType, write } = this;
    const reader = new RecordReader(statement.separators, fields.length, statement.skippedLines);
    const last = fields.findLastIndex((field) => typeof field !== 'string');
    const cells = fields
      .flatMap((field, i) => (typeof field === 'string' ? [] : this.fieldCell(field, i, i === last)))
      .concat(this.computed);
    const variables = fields.flatMap((name, i) =>
      typeof name === 'string' ? { name, read: this.decoder(name, i) } : [],
    );

    for (let more = true; more; ) {
      const chunk = await this.request.read();
      more = chunk !== undefined;
      for (const record of reader.read(chunk)) {
        this.record = record;
        for (const { name, read } of variables) context.setUserVariable(name, { type: fileType, value: read() });
        const waiting = add(cells);
        if (waiting) await waiting;
        if (last < 0) this.checkExcess();
      }
      await write.pace();
    }
  };

  /** Reads a field in the file's character set. `column` is what a warning calls it. */
  private decoder(column: string, position: number): () => Value {
    const { database, name } = this.write.layout.table;
    const decode = storer(LONGBLOB, this.fileType, { database, table: name, column });
    return () => decode(this.record.fields[position] ?? null, this.write);
  }

  /** Complaints about the record are made from within its cells, which keeps them in the order of the rows. */
  private fieldCell(column: ColumnWriter, position: number, isLast: boolean): Cell {
    const { name, type, generated } = column.definition;
    const { write } = this;
    const decode = this.decoder(name, position);
    const storeText = column.makeStore(this.fileType);
    const storeBytes = column.makeStore(LONGBLOB);
    const evaluate = (): Value => {
      const field = this.record.fields[position];
      if (generated) return field === undefined ? this.insteadOfMissing(column) : null;
      if (!field) return field === null ? this.insteadOfNull(column) : this.insteadOfMissing(column);
      // '[10, 20, 30]' has the length of three floats only by chance.
      const isBytes = type.kind === 'vector' ? !PRINTABLE.test(field.toString('latin1')) : printsAsBytes(type);
      return isBytes ? storeBytes(field, write) : storeText(decode(), write);
    };
    const finish = (value: Value): Value => {
      if (isLast) this.checkExcess();
      return value;
    };
    return { kind: 'computed', evaluate, store: finish };
  }

  private checkExcess(): void {
    if (this.record.hasExcess) this.write.warn(errors.tooManyFields(this.write.rowNumber));
  }

  private insteadOfNull({ definition }: ColumnWriter): Value {
    const { name, type, nullable, autoIncrement } = definition;
    if (nullable || autoIncrement || type.kind === 'timestamp' || this.write.triggers?.has('INSERT', 'BEFORE'))
      return null;
    this.write.warn(errors.nullFieldInNotNullColumn(name, this.write.rowNumber));
    return implicitDefault(type);
  }

  /** As in MariaDB, it is the type's zero and not the column's default. */
  private insteadOfMissing({ definition: { type, nullable, autoIncrement, generated }, blank }: ColumnWriter): Value {
    this.write.warn(errors.tooFewFields(this.write.rowNumber));
    const staysNull = blank === null || autoIncrement || generated || (type.kind === 'timestamp' && !nullable);
    return staysNull ? null : implicitDefault(type);
  }
}
