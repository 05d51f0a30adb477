/** Comparison operators, BETWEEN and IN. */
import { BOOLEAN } from '../../values/type-facts.js';
import type { Row, Value } from '../../values/types.js';
import { type Family, type FunctionDefinition, type Implementation, oncePerExecution } from '../definition.js';
import type { Call, EvalContext, Evaluator, Present } from '../expr.js';
import { lookupKeys, matcherOf, type Order, orderOf } from '../ordering.js';
import { isFixedByParameters } from '../traits.js';
import { comparable, matchable } from '../typing/comparable.js';

/** A shorter list is searched faster than a set of it is built. */
const MIN_LOOKUP_CANDIDATES = 8;

function orderAgainst(call: Call, position: number): Order {
  return orderOf(call.args[0]!.type, call.args[position]!.type);
}

/** Takes what the comparison gives when the left side is less than, equal to, and greater than the right. */
function comparison(less: number, equal: number, greater: number): FunctionDefinition {
  return {
    arity: [2, 2],
    bind: ({ name, args, binding }) => ({ args: comparable(args, name, binding.settings), type: BOOLEAN }),
    compile(call, args) {
      const order = orderAgainst(call, 1);
      const left = args[0]!;
      const right = args[1]!;
      return (row, context) => {
        const a = left(row, context);
        if (a === null) return null;
        const b = right(row, context);
        if (b === null) return null;
        const sign = order(a, b);
        return sign < 0 ? less : sign > 0 ? greater : equal;
      };
    },
  };
}

const nullSafeEqual: Implementation = (call, [left, right]) => {
  const order = orderAgainst(call, 1);
  return (row, context) => {
    const a = left!(row, context);
    const b = right!(row, context);
    return (a === null || b === null ? a === b : order(a, b) === 0) ? 1 : 0;
  };
};

const between: Implementation = (call, [subject, low, high]) => {
  const orderToLow = orderAgainst(call, 1);
  const orderToHigh = orderAgainst(call, 2);
  return (row, context) => {
    const value = subject!(row, context);
    if (value === null) return null;
    const from = low!(row, context);
    const to = high!(row, context);
    if ((from !== null && orderToLow(value, from) < 0) || (to !== null && orderToHigh(value, to) > 0)) return 0;
    return from === null || to === null ? null : 1;
  };
};

type Search = (subject: Present, row: Row, context: EvalContext) => Value;

function searchInTurn(call: Call, candidates: readonly Evaluator[]): Search {
  const [subject, ...list] = call.args;
  const matchers = list.map((candidate) => matcherOf(subject!, candidate.type));
  return (value, row, context) => {
    let miss: Value = 0;
    for (let position = 0; position < candidates.length; position++) {
      const candidate = candidates[position]!(row, context);
      if (candidate === null) miss = null;
      else if (matchers[position]!(value, candidate, context)) return 1;
    }
    return miss;
  };
}

/** Builds a set of the list once for each execution. Undefined if the list varies, or its types do not allow it. */
function searchBySet(call: Call, candidates: readonly Evaluator[]): Search | undefined {
  const [subject, ...list] = call.args;
  if (list.length < MIN_LOOKUP_CANDIDATES || !list.every(isFixedByParameters)) return undefined;
  const keysOf = lookupKeys(
    subject!.type,
    list.map((candidate) => candidate.type),
  );
  if (!keysOf) return undefined;
  const subjectKey = keysOf(subject!.type);
  const candidateKeys = list.map((candidate) => keysOf(candidate.type));
  const lookup = oncePerExecution((row, context) => {
    const values = candidates.map((candidate) => candidate(row, context));
    const keys = values.map((each, position) => (each === null ? null : candidateKeys[position]!(each)));
    return { keys: new Set(keys), miss: values.includes(null) ? null : 0 };
  });
  return (value, row, context) => {
    const { keys, miss } = lookup(row, context);
    return keys.has(subjectKey(value)) ? 1 : miss;
  };
}

const inList: Implementation = (call, [subject, ...candidates]) => {
  const search = searchBySet(call, candidates) ?? searchInTurn(call, candidates);
  return (row, context) => {
    const value = subject!(row, context);
    return value === null ? null : search(value, row, context);
  };
};

export const comparisonOperators: Family = {
  '=': comparison(0, 1, 0),
  '<>': comparison(1, 0, 1),
  '<': comparison(1, 0, 0),
  '<=': comparison(1, 1, 0),
  '>': comparison(0, 0, 1),
  '>=': comparison(0, 1, 1),
  '<=>': {
    arity: [2, 2],
    bind: ({ name, args, binding }) => ({
      args: comparable(args, name, binding.settings),
      type: BOOLEAN,
      nullable: false,
    }),
    compile: nullSafeEqual,
  },
  between: {
    arity: [3, 3],
    bind: ({ name, args, binding }) => ({ args: comparable(args, name, binding.settings), type: BOOLEAN }),
    compile: between,
  },
  in: {
    arity: [2, Infinity],
    bind: ({ name, args, binding }) =>
      args.length === 2
        ? binding.call('=', args)
        : { args: matchable(args[0]!, args.slice(1), name, binding.settings), type: BOOLEAN },
    compile: inList,
  },
};
