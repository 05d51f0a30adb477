/** Functions that choose among their arguments. They evaluate only those that they need. */

import { BOOLEAN, isNumeric, isTemporal, NULL_TYPE, temporalType, withoutJson } from '../../values/type-facts.js';
import type { Value } from '../../values/types.js';
import { constant, isCall } from '../build.js';
import { type CallSite, type Family, type FunctionDefinition, type Resolution, shorthand } from '../definition.js';
import type { Expr } from '../expr.js';
import { matcherOf, orderOf } from '../ordering.js';
import { arg, many, orNull } from '../parameters.js';
import { scalar } from '../scalar.js';
import { toOwnString, withoutMembers } from '../typing/collation.js';
import { commonTemporal, largest, type Unified, unify } from '../typing/common-type.js';
import { comparable, matchable, toComparedTemporal } from '../typing/comparable.js';
import { convert, integerOfWidth, toLocal, toNumber } from '../typing/conversion.js';
import { fractionOf } from '../typing/fraction.js';
import { isTrue } from './logic.js';

/** In `when, then, when, then, …, else` the last is optional. */
function isResult(position: number, branches: readonly Expr[]): boolean {
  return position % 2 === 1 || position === branches.length - 1;
}

/** `accept` converts the WHEN operands. */
function resolveBranches(
  branches: readonly Expr[],
  { name, binding }: CallSite,
  accept: (tests: Expr[]) => readonly Expr[],
): Resolution {
  const tests = accept(branches.filter((_, position) => !isResult(position, branches)));
  const written = branches.filter((_, position) => isResult(position, branches));
  const results = unify(written, name === 'if' ? name : 'case', binding.settings);
  return {
    ...results,
    args: results.args.flatMap((result, position) => (tests[position] ? [tests[position], result] : result)),
    nullable: branches.length % 2 === 0 || results.args.some((result) => result.nullable),
  };
}

const searchedCase: FunctionDefinition = {
  arity: [2, Infinity],
  bind: (site) => resolveBranches(site.args, site, (tests) => tests.map(toNumber)),
  compile: (_call, args) => (row, context) => {
    let position = 0;
    for (; position + 1 < args.length; position += 2) {
      if (isTrue(args[position]!(row, context))) return args[position + 1]!(row, context);
    }
    return args[position]?.(row, context) ?? null;
  },
};

/** Its subject comes before the branches. */
const simpleCase = (nullMatchesNull: boolean): FunctionDefinition => ({
  arity: [3, Infinity],
  bind(site) {
    let subject = site.args[0]!;
    const resolution = resolveBranches(site.args.slice(1), site, (tests) => {
      const matched = matchable(subject, tests, 'case', site.binding.settings);
      subject = matched[0]!;
      return matched.slice(1);
    });
    return { ...resolution, args: [subject, ...resolution.args] };
  },
  compile({ args: [subjectExpr, ...branches] }, [subject, ...args]) {
    const matchers = branches.map((branch, position) =>
      isResult(position, branches) ? undefined : matcherOf(subjectExpr!, branch.type),
    );
    const otherwise = args.length % 2 === 1 ? args.at(-1) : undefined;
    return (row, context) => {
      const value = subject!(row, context);
      for (let position = 0; (value !== null || nullMatchesNull) && position + 1 < args.length; position += 2) {
        const candidate = args[position]!(row, context);
        const matches =
          value === null || candidate === null ? value === candidate : matchers[position]!(value, candidate, context);
        if (matches) return args[position + 1]!(row, context);
      }
      return otherwise?.(row, context) ?? null;
    };
  },
});

const coalesce: FunctionDefinition = {
  arity: [1, Infinity],
  bind({ name, args, binding }) {
    const unified = unify(args, name, binding.settings);
    return { ...unified, nullable: unified.args.every((each) => each.nullable) };
  },
  compile: (_call, args) => (row, context) => {
    for (const each of args) {
      const value = each(row, context);
      if (value !== null) return value;
    }
    return null;
  },
};

const nullIf: FunctionDefinition = {
  arity: [2, 2],
  bind({ name, args, binding }) {
    const subject = withoutMembers(args[0]!);
    // What JSON_EXTRACT finds is compared without its quotes, and returned with them.
    if (args.some((each) => isCall(each, 'json_extract'))) {
      return binding.call('if', [binding.call('=', args), constant(null, NULL_TYPE), subject]);
    }
    // The result is the subject as it stands, so the matcher converts it for the comparison.
    const [matched, candidate] = comparable(args, name, binding.settings);
    const kept = matched!.type.kind === 'timestamp' ? subject : toLocal(subject);
    return { args: [kept, candidate!], type: kept.type, nullable: true, coercibility: subject.coercibility };
  },
  compile(call, [subject, candidate]) {
    const matches = matcherOf(call.args[0]!, call.args[1]!.type);
    return (row, context) => {
      const value = subject!(row, context);
      const other = value === null ? null : candidate!(row, context);
      return value !== null && other !== null && matches(value, other, context) ? null : value;
    };
  },
};

/** GREATEST and LEAST return their result in the domain in which they compare. */
function unifyForOrder({ name, args, binding }: CallSite): Unified {
  const types = args.map((each) => each.type);
  const temporal = types.filter(isTemporal);
  if (temporal.length === 0) {
    const unified = unify(types.some(isNumeric) ? args.map(toNumber) : args, name, binding.settings);
    return { ...unified, type: withoutJson(unified.type) };
  }
  const { kind } = commonTemporal(temporal);
  const isLocal = kind === 'timestamp' && temporal.length < args.length;
  const fraction = largest(args, (each) => fractionOf(each, binding));
  const type = temporalType(isLocal ? 'datetime' : kind, fraction);
  const accept = (each: Expr) => (isTemporal(each.type) || kind === 'time' ? convert : toComparedTemporal)(each, type);
  return {
    args: args.map(accept),
    type,
  };
}

/** `sign` is that of `order(candidate, best)` for a candidate that is better. */
function extreme(sign: 1 | -1): FunctionDefinition {
  return {
    arity: [2, Infinity],
    bind: unifyForOrder,
    compile({ type }, args) {
      const order = orderOf(type, type);
      return (row, context) => {
        let best: Value = null;
        for (const each of args) {
          const value = each(row, context);
          if (value === null) return null;
          if (best === null || order(value, best) * sign > 0) best = value;
        }
        return best;
      };
    },
  };
}

const field: FunctionDefinition = {
  arity: [2, Infinity],
  bind({ name, args, binding: { settings } }) {
    // Unlike the operators, FIELD has no temporal comparison.
    const plain = args.some((each) => isNumeric(each.type)) ? toNumber : (each: Expr) => toOwnString(each, settings);
    const operands = args.map((each) => (isTemporal(each.type) ? plain(each) : each));
    return { args: comparable(operands, name, settings), type: integerOfWidth(3), nullable: false };
  },
  compile({ args: [subjectExpr, ...list] }, [subject, ...candidates]) {
    const orders = list.map((candidate) => orderOf(subjectExpr!.type, candidate.type));
    return (row, context) => {
      const value = subject!(row, context);
      if (value === null) return 0;
      const found = candidates.findIndex((each, position) => {
        const candidate = each(row, context);
        return candidate !== null && orders[position]!(value, candidate) === 0;
      });
      return found + 1;
    };
  },
};

export const controlOperators: Family = { case: searchedCase, case_of: simpleCase(false) };

export const controlFunctions: Family = {
  if: { ...searchedCase, arity: [3, 3] },
  coalesce,
  ifnull: { ...coalesce, arity: [2, 2] },
  nvl: { ...coalesce, arity: [2, 2] },
  nvl2: shorthand([3, 3], ({ args: [tested, present, absent], binding }) =>
    binding.call('if', [binding.call('isnull', [tested!]), absent!, present!]),
  ),
  nullif: nullIf,
  decode_oracle: simpleCase(true),
  isnull: {
    arity: [1, 1],
    bind: ({ args }) => ({ args, type: BOOLEAN, nullable: false }),
    compile:
      (_call, [operand]) =>
      (row, context) =>
        operand!(row, context) === null ? 1 : 0,
  },
  greatest: extreme(1),
  least: extreme(-1),
  field,
  interval: scalar({
    takes: [orNull(arg.double), many(orNull(arg.double))],
    returns: integerOfWidth(2),
    nullable: false,
    run(value, bounds) {
      if (value === null) return -1;
      const above = bounds.findIndex((bound) => bound !== null && bound > value);
      return above < 0 ? bounds.length : above;
    },
  }),
};
