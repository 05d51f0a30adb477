import {
  columnsUsed,
  compileCondition,
  conjuncts,
  type Expr,
  isRowIndependent,
} from '../../shared/expression/index.js';
import type { Row, Value } from '../../shared/values/types.js';
import type { VirtualTable } from '../planner/virtual-table.js';
import { deferredSource, type Operator, sourceOf } from './operator.js';

/** `filter` is what its rows go on to. The table may use it to make fewer. */
export function virtualOperator(table: VirtualTable, wanted: ReadonlySet<number> | undefined, filter?: Expr): Operator {
  const tests = (filter ? conjuncts(filter) : []).filter(testsOneColumn).map((term) => {
    const [slot] = columnsUsed(term);
    return { slot: slot!, name: table.columns[slot!]!.name, holds: compileCondition(term) };
  });
  return (run) =>
    deferredSource(async () => {
      const probe: Row = [];
      const admits = (column: string, value: Value) =>
        tests.every(({ slot, name, holds }) => {
          probe[slot] = value;
          return name !== column || holds(probe, run.context);
        });
      const rows = await table.rows(wanted, admits);
      if (Array.isArray(rows)) return sourceOf(rows);
      return async () => {
        if (run.due()) await run.rest();
        return rows.next().value;
      };
    });
}

/** A text column is compared with text that is the same for all rows. Testing that twice does no harm. */
function testsOneColumn(term: Expr): boolean {
  if (term.kind !== 'call' || !['=', 'in', 'like'].includes(term.name)) return false;
  const [column, ...others] = term.args.filter((arg) => !isRowIndependent(arg));
  return column?.kind === 'column' && others.length === 0 && term.args.every(({ type }) => type.kind === 'text');
}
