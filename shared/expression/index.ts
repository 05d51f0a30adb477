/**
 * Expressions: their types, and their values.
 *
 * SQL decides what an operator means from the types of its operands, and those are known before any row is read. So
 * all such decisions are made once, when a statement is bound, and written into the tree. With an INT `price` and a
 * VARCHAR `bonus`,
 *
 *     price + bonus > 10      is bound as      >( +( convert(price), convert(bonus) ), 10e0 )
 *
 * in which every node is a DOUBLE but the top one. `compile` then picks a closure for each node that knows just those
 * types: no value carries a tag, and nothing is looked up per row. Trees are plain data, so a coordinator can send one
 * to a data node, which compiles it with this same code.
 *
 * | To learn                                      | Read                                         |
 * |-----------------------------------------------|----------------------------------------------|
 * | what a tree is made of                        | expr.ts                                      |
 * | how to add a function                         | scalar.ts, then any family in functions/     |
 * | how operands are converted and compared       | typing/, ordering.ts                         |
 * | what may run on a data node, and how often    | traits.ts                                    |
 * | how a function can wait                       | compile.ts                                   |
 *
 * Syntax trees and names are not known here: coordinator/planner/expression/ resolves them.
 */
export * from './aggregates/index.js';
export { createBinding } from './binding.js';
export {
  COERCIBILITY,
  call,
  column,
  conjunction,
  constant,
  disjunction,
  isCall,
  negation,
  parameter,
} from './build.js';
export {
  type AsyncEvaluator,
  compile,
  compileAsync,
  compileCondition,
  isWaitingCall,
  type WaitingCall,
} from './compile.js';
export type { BindSettings, NamedLocks, SessionContext, VariableScope } from './context.js';
export type { Binding } from './definition.js';
export type { Call, EvalContext, Evaluator, Expr } from './expr.js';
export { isTrue } from './functions/logic.js';
export { likePrefix } from './functions/matching.js';
export type { SubqueryContext } from './functions/subquery.js';
export { assignUserVariable, forUserVariable, readSystemVariable, readUserVariable } from './functions/variables.js';
export { columnBounds, lookupKeys, orderOf } from './ordering.js';
export { toSql } from './print.js';
export { functionNames, isFunctionName } from './registry.js';
export { hoist, isAsynchronous, isPortable, isRowIndependent, isVolatile } from './traits.js';
export { columnsUsed, conjuncts, mapColumns, rewrite, sameExpr, someNode, walk } from './tree.js';
export { BINARY, derivationOf, maxBytesOf, stringType, toCollation } from './typing/collation.js';
export { unify } from './typing/common-type.js';
export { comparable } from './typing/comparable.js';
export {
  convert,
  fixedDouble,
  forClient,
  integerOfWidth,
  isUnsigned,
  prepareConversion,
  roundedToType,
  toNumber,
} from './typing/conversion.js';
