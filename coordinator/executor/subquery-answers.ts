/** What is kept of a subquery's rows in order to answer its test. */
import { errors } from '../../shared/errors/index.js';
import { orderOf } from '../../shared/expression/index.js';
import { identityBytes } from '../../shared/plan/grouping.js';
import { rowBytes } from '../../shared/plan/row-size.js';
import type { GroupKey } from '../../shared/values/compare.js';
import type { Row, Value } from '../../shared/values/types.js';
import type { Subquery, SubqueryTest } from '../planner/subquery.js';
import { equalityKeys } from './equality.js';
import { forEachRow, type RowSource, type Run } from './operator.js';
import { searchReader } from './text-search.js';

export interface Answer {
  /** The value of a call with these arguments, which asks for this column. */
  value(args: readonly Value[], column: number): Value;
  readonly bytes: number;
}

export type AnswerReader = (source: RowSource, run: Run) => Promise<Answer>;

type AnyTest = Extract<SubqueryTest, { kind: 'any' }>;

const HOLDS = {
  '=': (sign: number) => sign === 0,
  '<=>': (sign: number) => sign === 0,
  '<>': (sign: number) => sign !== 0,
  '<': (sign: number) => sign < 0,
  '<=': (sign: number) => sign <= 0,
  '>': (sign: number) => sign > 0,
  '>=': (sign: number) => sign >= 0,
};

export function answerReader({ test, columns }: Subquery): AnswerReader {
  if (test.kind === 'row') return readRow;
  if (test.kind === 'search') return searchReader(test);
  if (test.kind === 'exists') return readExistence;
  return test.operator === '=' ? membersReader(test, columns) : extremesReader(test, columns);
}

async function readRow(source: RowSource): Promise<Answer> {
  const [row, second] = (await source()) ?? [];
  if (second || (row && (await source()))) throw errors.subqueryRows();
  return { value: (_args, column) => row?.[column] ?? null, bytes: row ? rowBytes(row) : 0 };
}

async function readExistence(source: RowSource): Promise<Answer> {
  const exists = (await source()) ? 1 : 0;
  return { value: () => exists, bytes: 0 };
}

/** 1 if the comparison holds for some row; otherwise NULL if it is unknown for some, and 0 if it fails for all. */
function compileAny({ operator, subjects }: AnyTest, columns: Subquery['columns']) {
  const orders = subjects.map(({ type }, i) => orderOf(type, columns[i]!.type));
  const holds = HOLDS[operator];
  return (args: readonly Value[], rows: readonly Row[]): Value => {
    let result: Value = 0;
    for (const row of rows) {
      const isKnown = (i: number) => args[i] !== null && row[i] !== null;
      if (orders.some((order, i) => isKnown(i) && !holds(order(args[i]!, row[i]!)))) continue;
      if (orders.every((_, i) => isKnown(i))) return 1;
      result = null;
    }
    return result;
  };
}

/** IN. Rows without a NULL are found by their keys, and the others tried in turn. */
function membersReader(test: AnyTest, columns: Subquery['columns']): AnswerReader {
  const any = compileAny(test, columns);
  const keys = equalityKeys(test.subjects, columns);
  const width = columns.length;
  const hasNull = (values: readonly Value[]) => values.some((value, i) => i < width && value === null);
  return async (source, run) => {
    const members = new Set<GroupKey>();
    const unkeyed: Row[] = [];
    /** What a subject with a NULL is tried against. For a single value, any one row will do. */
    const tried: Row[] = [];
    let bytes = 0;
    await forEachRow(source, run, (row) => {
      const key = keys && !hasNull(row) ? keys.right(row) : undefined;
      const isRepeat = key === undefined ? keys && width === 1 && unkeyed.length > 0 : key !== null && members.has(key);
      if (isRepeat) return;
      if (key === undefined) unkeyed.push(row);
      else if (key !== null) members.add(key);
      if (width > 1 || tried.length === 0) tried.push(row);
      const size = key === undefined || width > 1 ? rowBytes(row) : identityBytes(key);
      bytes += size;
      run.hold(size);
    });
    const value = (args: readonly Value[]) => {
      if (hasNull(args)) return any(args, tried);
      return keys && members.has(keys.left(args)) ? 1 : any(args, unkeyed);
    };
    return { value, bytes };
  };
}

/** For any other operator, only the least value, the greatest and one NULL can matter. */
function extremesReader(test: AnyTest, columns: Subquery['columns']): AnswerReader {
  const any = compileAny(test, columns);
  const order = orderOf(columns[0]!.type, columns[0]!.type);
  return async (source, run) => {
    let least: Row | undefined;
    let greatest: Row | undefined;
    let unknown: Row | undefined;
    await forEachRow(source, run, (row) => {
      const [value = null] = row;
      if (value === null) unknown = row;
      else {
        if (!least || order(value, least[0]!) < 0) least = row;
        if (!greatest || order(value, greatest[0]!) > 0) greatest = row;
      }
    });
    const rows = [least, greatest, unknown].filter((row) => row !== undefined);
    return { value: (args) => any(args, rows), bytes: rows.reduce((bytes, row) => bytes + rowBytes(row), 0) };
  };
}
