import { columnBounds, compile, compileCondition, type EvalContext, type Expr } from '../../shared/expression/index.js';
import { identical } from '../../shared/values/compare.js';
import type { Row } from '../../shared/values/types.js';
import type { IndexLayout } from '../catalog/layout.js';
import type { QueryPlan } from '../planner/index.js';
import { nodesOf, scansOf } from '../planner/plan.js';

/** Finds the one row that a WHERE can match, because it gives every part of a unique key. */
export interface KeyLookup {
  readonly index: IndexLayout;
  /** A row that has just the key's parts. Undefined if no row can have them. */
  probe(context: EvalContext): Row | undefined;
  /** The whole WHERE. */
  matches(row: Row, context: EvalContext): boolean;
}

type PartFiller = (probe: Row, context: EvalContext) => boolean;

const NO_COLUMNS: Row = [];

/** Undefined unless all that the plan does is to read by such a key, and filter. */
export function keyLookupOf(plan: QueryPlan): KeyLookup | undefined {
  const [scan] = scansOf(plan.root);
  const isBare = nodesOf(plan.root).every(({ kind }) => kind === 'scan' || kind === 'project' || kind === 'buffer');
  if (!scan?.filter || !isBare) return undefined;
  const { index, condition } = scan.access;
  if (!condition || !index.unique) return undefined;

  const terms = condition.kind === 'and' ? condition.terms : [condition];
  const fillers: PartFiller[] = [];
  for (const part of index.parts) {
    const test = terms.find(
      (term) => term.kind === 'compare' && term.operator === '=' && term.position === part.position,
    );
    const filler = test?.kind === 'compare' ? partFiller(part, test.operand) : undefined;
    if (!filler) return undefined;
    fillers.push(filler);
  }
  return {
    index,
    probe(context) {
      const probe: Row = [];
      return fillers.every((fill) => fill(probe, context)) ? probe : undefined;
    },
    matches: compileCondition(scan.filter),
  };
}

function partFiller({ position, type }: IndexLayout['parts'][number], operand: Expr): PartFiller | undefined {
  if (operand.type.kind === 'null') return () => false;
  const bounds = columnBounds(type, operand.type);
  if (!bounds) return undefined;
  const evaluate = compile(operand);
  return (probe, context) => {
    const value = evaluate(NO_COLUMNS, context);
    if (value === null) return false;
    const { ceiling, floor } = bounds(value);
    if (ceiling === undefined || floor === undefined || !identical(ceiling, floor)) return false;
    probe[position] = ceiling;
    return true;
  };
}
