/** The types of variables: those that are spelt out, and those that are taken from a table, a cursor or a variable. */
import { errors } from '../../shared/errors/index.js';
import { lobText } from '../../shared/values/type-facts.js';
import type { SqlType } from '../../shared/values/types.js';
import { columnType } from '../ddl/column-types.js';
import { sameName } from '../ddl/names.js';
import {
  type ColumnAnchor,
  type ProgramParameter,
  type Query,
  selectOf,
  type TableName,
  type TypeReference,
} from '../parser/index.js';
import { planSelect } from '../planner/index.js';
import { Execution } from '../session/execution.js';
import type { Assumptions } from '../session/planning.js';
import type { CompiledParameter } from './code.js';
import { Computation } from './computation.js';
import type { DataType, Frame, RowType } from './frame.js';

export type TypeSource = (frame: Frame) => DataType;

/** What a parameter without a length holds: as much as any variable of PL/SQL. */
const UNSIZED_CHARS = 32_767;

/** A VARCHAR that is too long is an error in any mode, so nothing is ever converted with a note. */
const STRICT = { settings: { strict: true }, warn() {} };

/** `collation` is that of text which names none, and `name` is the variable's, for errors. */
export function plainType(
  { declared }: Extract<TypeReference, { kind: 'plain' }>,
  collation: string,
  name = '',
): SqlType {
  const type = columnType({ ...declared, name }, collation, STRICT);
  // To JSON functions only a column is a document. A variable is text.
  return type.kind === 'text' && type.json ? lobText('long', type.collation) : type;
}

export function compileType(reference: TypeReference, collation: string, variableName = ''): TypeSource {
  switch (reference.kind) {
    case 'plain': {
      const plain = plainType(reference, collation, variableName);
      const type = reference.isUnsized ? { ...plain, length: UNSIZED_CHARS } : plain;
      return () => type;
    }
    case 'row': {
      const sources = reference.fields.map(({ name, type }) => ({ name, source: compileType(type, collation, name) }));
      return (frame) => ({
        kind: 'row',
        fields: sources.map(({ name, source }) => ({ name, type: source(frame) as SqlType })),
      });
    }
    case 'variable':
      return (frame) => frame.typeOf(reference.variable.slot);
    case 'table':
      return rowTypeOf(everythingIn(reference.table));
    case 'column': {
      const rowType = rowTypeOf(everythingIn(reference.table));
      return (frame) => fieldType(rowType(frame), reference);
    }
    case 'cursor': {
      const parameters = compileParameters(reference.cursor.parameters, collation);
      const rowType = rowTypeOf(reference.cursor.query);
      return (frame) => {
        for (const { slot, type } of parameters) frame.declare(slot, type(frame));
        return rowType(frame);
      };
    }
  }
}

export function compileParameters(parameters: readonly ProgramParameter[], collation: string): CompiledParameter[] {
  return parameters.map(({ variable, type, defaultValue }) => ({
    slot: variable.slot,
    type: compileType(type, collation, variable.name),
    defaultValue: defaultValue && new Computation(defaultValue, { place: 'SET', isAssigned: true }),
  }));
}

export function everythingIn(table: TableName): Query {
  const from = { kind: 'table', table, alias: undefined, hints: [] } as const;
  return { ...selectOf([{ kind: 'star', table: undefined }]), from };
}

export function fieldType({ fields }: RowType, { table, column }: ColumnAnchor): SqlType {
  const field = fields.find(({ name }) => sameName(name, column));
  if (!field) throw errors.unknownColumn(column, table.name);
  return field.type;
}

export function rowTypeOfColumns(columns: readonly { readonly label: string; readonly type: SqlType }[]): RowType {
  const seen = new Set<string>();
  for (const { label } of columns) {
    if (seen.has(label.toLowerCase())) throw errors.duplicateColumn(label);
    seen.add(label.toLowerCase());
  }
  return { kind: 'row', fields: columns.map(({ label, type }) => ({ name: label, type })) };
}

/** The query is planned, which takes the privileges to run it, and is not run. */
function rowTypeOf(query: Query): (frame: Frame) => RowType {
  let latest: { readonly assumptions: Assumptions; readonly type: RowType } | undefined;
  return (frame) => {
    const execution = new Execution(frame.state, frame.request());
    if (!latest?.assumptions.holdFor(execution)) {
      const planning = execution.planContext();
      latest = { assumptions: planning.assumptions, type: rowTypeOfColumns(planSelect(query, planning).columns) };
    }
    return latest.type;
  };
}
