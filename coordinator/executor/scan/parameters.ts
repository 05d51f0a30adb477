import { compile, type EvalContext, type Evaluator, type Expr, hoist } from '../../../shared/expression/index.js';
import type { Value } from '../../../shared/values/types.js';

/**
 * The parameters of one scan: every part of its expressions that is the same for all rows. The coordinator evaluates
 * each once, computes key ranges from the values, and sends them along with the fragment.
 */
export class ScanParameters {
  private readonly indexes = new Map<Expr, number>();
  private readonly evaluators: Evaluator[] = [];

  /** The index of a row-independent expression's value. Asking again for the same node gives the same index. */
  lift(expr: Expr): number {
    let index = this.indexes.get(expr);
    if (index === undefined) {
      index = this.evaluators.push(compile(expr)) - 1;
      this.indexes.set(expr, index);
    }
    return index;
  }

  /** The expression with no constant and nothing of the session left in it. It must not be volatile. */
  portable(expr: Expr): Expr {
    return hoist(expr, (part) => {
      const { type, nullable, coercibility } = part;
      return { kind: 'parameter', index: this.lift(part), type, nullable, coercibility };
    });
  }

  get count(): number {
    return this.evaluators.length;
  }

  evaluate(context: EvalContext): Value[] {
    const values: Value[] = [];
    for (const evaluator of this.evaluators) values.push(evaluator(NO_ROW, context));
    return values;
  }
}

const NO_ROW: Value[] = [];
