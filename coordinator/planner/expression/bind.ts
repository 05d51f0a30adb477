/** Walks the syntax of an expression, asking its scope about names and the registry about types. */
import { charCount } from '../../../shared/collation/characters.js';
import { errors } from '../../../shared/errors/index.js';
import {
  assignUserVariable,
  type Binding,
  constant,
  convert,
  createBinding,
  type Expr,
  negation,
  parameter,
  readSystemVariable,
  readUserVariable,
  toNumber,
} from '../../../shared/expression/index.js';
import { paddedIfAsked } from '../../../shared/expression/typing/padding.js';
import { unreachable } from '../../../shared/runtime/assert.js';
import { LONGTEXT, varchar } from '../../../shared/values/type-facts.js';
import type { SqlType } from '../../../shared/values/types.js';
import { type QualifiedName, qualify } from '../../catalog/index.js';
import type { Call, Case, Expression, StoredCall } from '../../parser/ast.js';
import { bindCast, bindCollate, bindConvertUsing } from './cast.js';
import { isKnownButMissing } from './missing-functions.js';
import { compareRows, type Operand, rowIn } from './rows.js';
import type { BindContext, Scope, SubqueryBinder } from './scope.js';
import { withSettledCalls } from './settled-calls.js';

type Syntax<Kind extends Expression['kind']> = Extract<Expression, { kind: Kind }>;

const UNARY_CALLS = { '-': 'negate', '~': '~', not: 'not' } as const;
const IS_CALLS = { null: 'isnull', true: 'is_true', false: 'is_false' } as const;
const COMPARISONS = new Set(['=', '<=>', '<>', '<', '<=', '>', '>=']);

/** The types that a statement has given user variables so far, which later mentions in it take. */
const assignedTypes = new WeakMap<BindContext, Map<string, SqlType>>();

export function bindExpression(syntax: Expression, scope: Scope): Expr {
  return new Binder(scope).bind(syntax);
}

/** As `bindExpression`, but it may be a row. */
export function bindOperand(syntax: Expression, scope: Scope): Operand {
  return new Binder(scope).operand(syntax);
}

/** For WHERE and HAVING: the result is a number, true unless it is zero or NULL. */
export function bindCondition(syntax: Expression, scope: Scope): Expr {
  const condition = toNumber(bindExpression(syntax, scope));
  return scope.subqueries ? withSettledCalls(condition, scope.subqueries) : condition;
}

function negatedIf(negated: boolean, condition: Expr): Expr {
  return negated ? negation(condition) : condition;
}

function single(operand: Operand): Expr {
  if (Array.isArray(operand)) throw errors.operandColumns(1);
  return operand;
}

class Binder {
  private readonly context: BindContext;
  private readonly binding: Binding;

  constructor(private readonly scope: Scope) {
    this.context = scope.context;
    this.binding = createBinding(scope.context.settings, (index) => scope.context.pin(index));
  }

  bind(syntax: Expression): Expr {
    const { scope, context, binding } = this;
    switch (syntax.kind) {
      case 'literal':
        return constant(syntax.value, syntax.type);
      case 'parameter':
        return parameter(syntax.index, context.parameterType(syntax.index));
      case 'column':
        return paddedIfAsked(scope.column(syntax), context.settings);
      case 'aggregate': {
        const result = scope.aggregate?.(syntax);
        if (!result) throw errors.invalidGroupFunction();
        return result;
      }
      case 'window':
        if (!scope.window) throw errors.misplacedWindowFunction();
        return scope.window(syntax);
      case 'subquery':
      case 'local':
        return single(this.operand(syntax));
      case 'exists':
        return this.subqueries.exists(syntax.query);
      case 'quantified':
        return this.subqueries.quantified([this.operand(syntax.operand)].flat().map(single), syntax);
      case 'match':
        if (!scope.match) throw errors.notSupported('MATCH … AGAINST in this clause');
        return scope.match(syntax);
      case 'insertedValue':
        return scope.insertedValue?.(syntax.column) ?? constant(null, scope.column(syntax.column).type);
      case 'defaultOf':
        if (scope.defaultOf) return scope.defaultOf(syntax.column);
        scope.column(syntax.column);
        throw errors.notSupported('DEFAULT() in this clause');
      case 'userVariable':
        return this.userVariable(syntax.name.toLowerCase());
      case 'assignVariable':
        return this.assignment(syntax.name.toLowerCase(), this.bind(syntax.value));
      case 'systemVariable':
        return readSystemVariable(syntax.name, syntax.scope, context.systemVariableType(syntax.name, syntax.scope));
      case 'call':
        return this.function(syntax);
      case 'storedCall':
        return this.storedCall(syntax);
      case 'case':
        return this.case(syntax);
      case 'unary':
        return this.call(UNARY_CALLS[syntax.operator], [syntax.operand]);
      case 'binary':
        if (!COMPARISONS.has(syntax.operator)) return this.call(syntax.operator, [syntax.left, syntax.right]);
        return compareRows(syntax.operator, this.operand(syntax.left), this.operand(syntax.right), binding);
      case 'logical':
        return this.call(syntax.operator, syntax.operands);
      case 'is':
        return negatedIf(syntax.negated, this.call(IS_CALLS[syntax.test], [syntax.operand]));
      case 'between':
        return negatedIf(syntax.negated, this.call('between', [syntax.operand, syntax.low, syntax.high]));
      case 'in':
        return negatedIf(syntax.negated, this.in(syntax));
      case 'like':
        return negatedIf(syntax.negated, this.like(syntax));
      case 'cast':
        return bindCast(this.bind(syntax.operand), syntax.target, context.settings);
      case 'convert':
        return bindConvertUsing(this.bind(syntax.operand), syntax.charset);
      case 'collate':
        return bindCollate(this.bind(syntax.operand), syntax.collation, context.settings);
      case 'row':
        throw errors.operandColumns(1);
      default:
        return unreachable(syntax);
    }
  }

  private call(name: string, args: readonly Expression[], unit?: string): Expr {
    const bound = args.map((arg) => this.bind(arg));
    return this.binding.call(name, bound, unit);
  }

  private sequenceCall(name: string, sequence: QualifiedName, args: readonly Expression[]): Expr {
    const names = [sequence.database, sequence.name].map((part) => constant(part, varchar(part.length)));
    return this.binding.call(name, [...names, ...args.map((arg) => this.bind(arg))]);
  }

  private get subqueries(): SubqueryBinder {
    if (!this.scope.subqueries) throw errors.notSupported('a subquery in this clause');
    return this.scope.subqueries;
  }

  operand(syntax: Expression): Operand {
    if (syntax.kind === 'local') return this.context.local!(syntax);
    if (syntax.kind === 'subquery') {
      const row = this.subqueries.row(syntax.query);
      return row.length === 1 ? row[0]! : row;
    }
    return syntax.kind === 'row' ? syntax.items.map((item) => this.operand(item)) : this.bind(syntax);
  }

  private function({ name, args, unit, sequence }: Call): Expr {
    if (sequence) return this.sequenceCall(name, qualify(sequence, this.context.database), args);
    if (name === 'vec_distance') return this.distanceByIndex(args);
    return this.call(name, args, unit);
  }

  private storedCall(syntax: StoredCall): Expr {
    const { context } = this;
    const { database = context.database, name } = syntax;
    try {
      if (!context.storedCall || database === undefined) {
        throw errors.unknownFunction(database === undefined ? name : `${database}.${name}`);
      }
      const args: readonly Expression[] = context.isStoredAggregate?.(syntax)
        ? [{ kind: 'aggregate', name: 'group_rows', distinct: false, args: syntax.args }]
        : syntax.args;
      return context.storedCall(
        syntax,
        args.map((arg) => this.operand(arg)),
      );
    } catch (error) {
      const isMissing = errors.unknownFunction.is(error) && isKnownButMissing(name.toLowerCase());
      throw isMissing ? errors.notSupported(`function ${name.toUpperCase()}`) : error;
    }
  }

  /** VEC_DISTANCE measures as the index on either argument does. */
  private distanceByIndex(args: readonly Expression[]): Expr {
    if (args.length !== 2) throw errors.wrongArgumentCount('vec_distance');
    const bound = args.map((arg) => this.bind(arg));
    const metric = bound.map((arg) => this.scope.vectorMetric?.(arg)).find((found) => found !== undefined);
    if (!metric) throw errors.unknownVectorMetric();
    return this.binding.call(`vec_distance_${metric}`, bound);
  }

  private case({ operand, branches, otherwise }: Case): Expr {
    const args = [operand, ...branches.flatMap(({ when, result }) => [when, result]), otherwise];
    const written = args.filter((arg) => arg !== undefined);
    return this.call(operand ? 'case_of' : 'case', written);
  }

  private in({ operand, list }: Syntax<'in'>): Expr {
    const subject = this.operand(operand);
    if (!Array.isArray(subject)) return this.binding.call('in', [subject, ...list.map((item) => this.bind(item))]);
    const candidates = list.map((item) => this.operand(item));
    return rowIn(subject, candidates, this.binding);
  }

  private like({ operand, pattern, escape: written }: Syntax<'like'>): Expr {
    const { binding } = this;
    const args = [this.bind(operand), this.bind(pattern)];
    const fallback = !written || !binding.settings.sqlMode.has('NO_BACKSLASH_ESCAPES') ? '\\' : '';
    const chosen = written ? binding.valueOf(convert(this.bind(written), LONGTEXT)) : null;
    if (chosen === undefined || (chosen !== null && charCount(chosen as string) > 1))
      throw errors.wrongArguments('ESCAPE');
    return binding.call('like', [...args, constant(chosen || fallback, varchar(1))]);
  }

  private userVariable(name: string): Expr {
    const { context } = this;
    const type = assignedTypes.get(context)?.get(name) ?? context.userVariableType(name);
    return readUserVariable(name, type, context.assignsUserVariables);
  }

  private assignment(name: string, value: Expr): Expr {
    const assignment = assignUserVariable(name, value, this.context.settings);
    const types = assignedTypes.get(this.context) ?? new Map();
    assignedTypes.set(this.context, types.set(name, assignment.type));
    return assignment;
  }
}
