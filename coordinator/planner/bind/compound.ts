/** UNION, INTERSECT, EXCEPT and VALUES: several queries or rows, brought to one type for each column. */
import { errors } from '../../../shared/errors/index.js';
import { type BindSettings, type Expr, unify } from '../../../shared/expression/index.js';
import { limits } from '../../../shared/limits.js';
import type { Compound, TableValues } from '../../parser/index.js';
import type { Locking } from '../../transaction/api.js';
import { bindExpression, type Scope } from '../expression/index.js';
import type { PlanNode } from '../plan.js';
import { roundedValue } from './derived.js';
import { type Nesting, nextBlock } from './nesting.js';
import { slotFor } from './pipeline.js';
import { type BoundQuery, bindQuery } from './select.js';
import { madeColumn, Source } from './source.js';
import { subqueryScope } from './target.js';

/** Rows of expressions, converted to the types of `columns`. */
interface Unified {
  readonly rows: readonly (readonly Expr[])[];
  readonly columns: readonly Expr[];
}

/** A locking clause after the last member covers them all. */
export function compoundSource({ first, steps }: Compound, around: Nesting, locking: Locking | undefined): Source {
  const nesting = { ...around, locking };
  const members = [
    bindQuery(first, nesting),
    ...steps.map(({ operator, query }) => bindQuery(query, nextBlock(nesting, ROLES[operator]))),
  ];
  const { node, columns } = combine(members, steps, nesting.context.settings);
  return unnamedSource(
    node,
    columns,
    members[0]!.outputs.map(({ label }) => label),
  );
}

const ROLES = { union: 'UNION', intersect: 'INTERSECT', except: 'EXCEPT' } as const;

/** Applies the steps from left to right. There is one for each member but the first. */
export function combine(
  members: readonly BoundQuery[],
  steps: readonly Omit<Compound['steps'][number], 'query'>[],
  settings: BindSettings,
): { node: PlanNode; columns: readonly Expr[] } {
  if (members.some(({ values }) => values.length !== members[0]!.values.length)) throw errors.unequalSelects();
  const { rows, columns } = unifyRows(
    members.map(({ values }) => values.map(slotFor)),
    settings,
  );
  const inputs = members.map(({ node }, i): PlanNode => ({ kind: 'project', input: node, outputs: rows[i]! }));
  const distinct = (input: PlanNode): PlanNode => ({
    kind: 'distinct',
    input: { kind: 'project', input, outputs: columns },
    keys: columns,
  });

  let united = [inputs[0]!];
  /** How many of those a UNION DISTINCT covers. It removes the duplicates of all that came before it. */
  let covered = 0;
  const unionOf = (some: PlanNode[]): PlanNode =>
    some.length > 1 ? { kind: 'union', inputs: some, columns } : some[0]!;
  const soFar = () =>
    unionOf(covered ? [distinct(unionOf(united.slice(0, covered))), ...united.slice(covered)] : united);
  for (const [i, { operator, all }] of steps.entries()) {
    const right = inputs[i + 1]!;
    if (operator === 'union') {
      united.push(right);
      if (!all) covered = united.length;
    } else {
      if (!all) covered = united.length;
      united = [{ kind: 'setOperation', operator, left: soFar(), right, columns }];
      covered = 0;
    }
  }
  return { node: soFar(), columns };
}

export function valuesSource({ rows: written, labels }: TableValues, nesting: Nesting): Source {
  if (labels.length > limits.columnsPerResult) throw errors.tooManyColumns();
  const scope: Scope = {
    ...subqueryScope(nesting, 'VALUES'),
    column({ name }) {
      throw errors.columnInValues(name);
    },
  };
  const bound = written.map((row) => row.map((value) => bindExpression(value, scope)));
  const { rows, columns } = unifyRows(bound, nesting.context.settings);
  return unnamedSource({ kind: 'values', rows, columns }, columns, labels);
}

function unifyRows(rows: readonly (readonly Expr[])[], settings: BindSettings): Unified {
  const unified = rows[0]!.map((_, slot) => {
    const operands = rows.map((row) => row[slot]!);
    const { type, coercibility } = operands[0]!;
    return operands.length === 1 && type.kind !== 'null'
      ? { args: operands, type, coercibility }
      : unify(operands, 'UNION', settings);
  });
  return {
    rows: rows.map((_, i) => unified.map(({ args }) => roundedValue(args[i]!))),
    columns: unified.map(({ type, coercibility }, slot) =>
      slotFor({ type, coercibility, nullable: rows.some((row) => row[slot]!.nullable) }, slot),
    ),
  };
}

function unnamedSource(node: PlanNode, columns: readonly Expr[], labels: readonly string[]): Source {
  const nowhere = { database: '', table: '', tableAlias: '' };
  return new Source(
    node,
    columns.map((expr, slot) => madeColumn(expr, labels[slot]!, nowhere)),
  );
}
