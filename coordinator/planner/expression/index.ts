/** Binding: from the syntax of an expression to a typed tree that shared/expression can compile. */
export { bindAggregate } from './aggregate.js';
export { bindCondition, bindExpression, bindOperand } from './bind.js';
export type { Operand } from './rows.js';
export { type BindContext, constantScope, type Scope, type SubqueryBinder } from './scope.js';
