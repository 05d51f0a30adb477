/** Comparisons of rows, such as `(a, b) < (1, 2)`. They become AND and OR of plain ones, which indexes can serve. */
import { errors } from '../../../shared/errors/index.js';
import { type Binding, conjunction, disjunction, type Expr, someNode } from '../../../shared/expression/index.js';
import { limits } from '../../../shared/limits.js';
import { isReproducible } from '../subquery.js';

/** An expression, or a row of operands. */
export type Operand = Expr | Operand[];

type Pair = [left: Expr, right: Expr];

function widthOf(operand: Operand): number {
  return Array.isArray(operand) ? operand.length : 1;
}

function pairUp(left: Operand, right: Operand): Pair[] {
  if (!Array.isArray(left) && !Array.isArray(right)) return [[left, right]];
  if (!Array.isArray(left) || !Array.isArray(right) || left.length !== right.length) {
    throw errors.operandColumns(widthOf(left));
  }
  return left.flatMap((item, position) => pairUp(item, right[position]!));
}

/** An expansion mentions `repeated` more than once. That must not repeat an effect, or grow without end if nested. */
function checkRepeatable(repeated: readonly Expr[], times: number): void {
  let nodes = 0;
  const isPastLimit = () => ++nodes * times > limits.rowComparisonNodes;
  if (repeated.some((expr) => someNode(expr, isPastLimit))) throw errors.expressionTooLarge('a comparison of rows');
  if (times > 1 && !repeated.every(isReproducible))
    throw errors.notSupported('a volatile function in a comparison of rows');
}

/** `(a, b) < (x, y)` is `a < x OR (a = x AND b < y)`. */
function compareInOrder(operator: string, pairs: readonly Pair[], binding: Binding): Expr {
  if (pairs.length > limits.nestingDepth) throw errors.expressionTooLarge('a comparison of rows');
  const leading = pairs.slice(0, -1);
  checkRepeatable(leading.flat(), 2);
  const strictly = operator.replace('=', '');
  return leading.reduceRight(
    (rest, pair) => disjunction([binding.call(strictly, pair), conjunction([binding.call('=', pair), rest])]),
    binding.call(operator, pairs.at(-1)!),
  );
}

/** Also takes two plain expressions, as rows of one. */
export function compareRows(operator: string, left: Operand, right: Operand, binding: Binding): Expr {
  const pairs = pairUp(left, right);
  const each = () => pairs.map((pair) => binding.call(operator, pair));
  if (pairs.length === 1 || operator === '=' || operator === '<=>') return conjunction(each());
  return operator === '<>' ? disjunction(each()) : compareInOrder(operator, pairs, binding);
}

export function rowIn(subject: Operand, candidates: readonly Operand[], binding: Binding): Expr {
  const members = pairUp(subject, subject).map(([member]) => member);
  checkRepeatable(members, candidates.length);
  return disjunction(candidates.map((candidate) => compareRows('=', subject, candidate, binding)));
}
