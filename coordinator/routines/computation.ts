/**
 * An expression that a program evaluates itself, such as the test of a WHILE or the right side of a SET.
 *
 * It is bound when it is first reached, since only then are the types of all variables known, and again whenever what
 * that assumed no longer holds. One that needs nothing but variables is a closure over the frame's values, and costs a
 * few calls. Any other gets an `Execution`, and a transaction only if it may come to use a table.
 */
import { errors } from '../../shared/errors/index.js';
import {
  type AsyncEvaluator,
  column,
  compile,
  compileAsync,
  type Evaluator,
  type Expr,
  isAsynchronous,
  isPortable,
  rewrite,
  type SessionContext,
} from '../../shared/expression/index.js';
import type { SqlType, TypedValue } from '../../shared/values/types.js';
import { settleSubqueries } from '../executor/index.js';
import { type Expression, type Query, subexpressions } from '../parser/index.js';
import { bindOperand } from '../planner/expression/index.js';
import { outermost, subqueryScope } from '../planner/index.js';
import type { Subquery } from '../planner/subquery.js';
import type { Settings } from '../session/context.js';
import { queryAround, runWithNeeds } from '../session/evaluate.js';
import { Execution } from '../session/execution.js';
import { type Assumptions, Planning } from '../session/planning.js';
import { needsOfQuery } from '../session/plans.js';
import type { Transaction } from '../transaction/api.js';
import type { Datum, Frame } from './frame.js';

const BINDINGS_KEPT = 8;

export interface Purpose {
  /** Names the clause in errors. */
  readonly place: string;
  /** The value goes to a variable of the program, so strict mode applies. */
  readonly isAssigned?: boolean;
  /** Applied once it is bound. With this, it may not be a row. */
  readonly finish?: (bound: Expr, settings: Settings) => Expr;
}

interface Binding {
  readonly assumptions: Assumptions;
  readonly subqueries: readonly Subquery[];
  readonly isRow: boolean;
  readonly parts: readonly { readonly type: SqlType; readonly evaluate: AsyncEvaluator }[];
  /** Set for a scalar that does not wait. */
  readonly immediate: Evaluator | undefined;
  /** Set if it needs no session either. It takes the frame's values as its row. */
  readonly direct: Evaluator | undefined;
  readonly type: SqlType;
}

export class Computation {
  /** The latest to be used comes first. */
  private bindings: Binding[] = [];
  private readonly query: Query;

  constructor(
    private readonly syntax: Expression,
    private readonly purpose: Purpose,
  ) {
    this.query = queryAround(syntax);
  }

  evaluate(frame: Frame): Datum | Promise<Datum> {
    const [latest] = this.bindings;
    if (!latest?.direct || !latest.assumptions.holdDirectly(frame)) return this.evaluateInSession(frame);
    return { type: latest.type, value: latest.direct(frame.values, this.contextIn(frame)) };
  }

  /** For one with a `finish`. */
  scalar(frame: Frame): TypedValue | Promise<TypedValue> {
    return this.evaluate(frame) as TypedValue | Promise<TypedValue>;
  }

  private contextIn(frame: Frame) {
    return this.purpose.isAssigned ? frame.assigning : frame.testing;
  }

  private evaluateInSession(frame: Frame): Datum | Promise<Datum> {
    const execution = new Execution(frame.state, frame.request());
    if (needsOfQuery(this.query, execution.database) !== 'nothing') return this.evaluateWithNeeds(frame, execution);
    const binding = this.bindingFor(execution);
    const { immediate, type } = binding;
    if (!immediate) return this.evaluateWith(binding, frame, execution, undefined);
    execution.diagnostics = this.contextIn(frame);
    return { type, value: immediate([], execution) };
  }

  private async evaluateWithNeeds(frame: Frame, execution: Execution): Promise<Datum> {
    const { raised } = frame;
    try {
      return await runWithNeeds(this.query, execution, async (transaction) => {
        frame.raised = raised;
        const binding = this.bindingFor(execution);
        if (transaction) await execution.admit(binding.assumptions);
        return this.evaluateWith(binding, frame, execution, transaction);
      });
    } finally {
      if (!frame.state.inTransaction) frame.state.tables.endTransaction();
    }
  }

  private async evaluateWith(
    { parts, subqueries, isRow }: Binding,
    frame: Frame,
    execution: Execution,
    transaction: Transaction | undefined,
  ): Promise<Datum> {
    execution.diagnostics = this.contextIn(frame);
    let context: SessionContext = execution;
    if (subqueries.length > 0) {
      ({ context } = await settleSubqueries(subqueries, {
        transaction,
        context,
        efSearch: execution.settings.efSearch,
      }));
    }
    const values: TypedValue[] = [];
    for (const { type, evaluate } of parts) values.push({ type, value: await evaluate([], context) });
    // What is left of the conditions of functions.
    for (const { condition, level } of execution.area.conditions) frame.warn(condition, level);
    return isRow ? values : values[0]!;
  }

  private bindingFor(execution: Execution): Binding {
    const { bindings } = this;
    const binding = bindings.find(({ assumptions }) => assumptions.holdFor(execution)) ?? this.bind(execution);
    if (binding !== bindings[0]) {
      const { records } = execution.catalog;
      const others = bindings.filter((each) => each !== binding && each.assumptions.catalog.records === records);
      this.bindings = [binding, ...others.slice(0, BINDINGS_KEPT - 1)];
    }
    return binding;
  }

  private bind(execution: Execution): Binding {
    const { place, finish } = this.purpose;
    const planning = new Planning(execution, assignsUserVariables(this.syntax), 'expression');
    const { assumptions } = planning;
    const nesting = outermost(planning);
    const operand = bindOperand(this.syntax, subqueryScope(nesting, place));
    const isRow = Array.isArray(operand);
    const exprs = [operand].flat().map((part) => {
      if (Array.isArray(part) || (isRow && finish)) throw errors.operandColumns(1);
      return finish ? finish(part, execution.settings) : part;
    });
    const { subqueries } = nesting.findings;
    const expr = exprs[0]!;
    const isImmediate = !isRow && subqueries.length === 0 && !isAsynchronous(expr);
    const isDirect = isImmediate && isPortable(expr) && assumptions.parameterValues.length === 0;
    return {
      assumptions,
      subqueries,
      isRow,
      parts: exprs.map((part) => ({ type: part.type, evaluate: compileAsync(part) })),
      immediate: isImmediate ? compile(expr) : undefined,
      direct: isDirect ? compile(overFrameValues(expr)) : undefined,
      type: expr.type,
    };
  }
}

function assignsUserVariables(syntax: Expression): boolean {
  return syntax.kind === 'assignVariable' || subexpressions(syntax).some(assignsUserVariables);
}

/** What follows from parameters is worked out only once in a context. What follows from columns is not. */
function overFrameValues(expr: Expr): Expr {
  return rewrite(expr, (node) => (node.kind === 'parameter' ? column(node.index, node.type, true) : undefined));
}
