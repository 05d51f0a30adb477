/**
 * The shorthand for a function that is NULL if an argument is, and otherwise computes its result from their values:
 *
 *     reverse: scalar({ takes: [arg.string], returns: stringOf(lengthOfFirst), run: (text) => reversed(text) })
 *
 * From that come its arity, its conversions, its collation and nullability, and a closure made for its arity.
 */
import { getCollation } from '../collation/index.js';
import { displayChars, isString, LOB_BYTES, withoutDecimals } from '../values/type-facts.js';
import type { BinaryType, Row, SqlType, TextType, Value } from '../values/types.js';
import { COERCIBILITY } from './build.js';
import type { CallSite, FunctionDefinition, Resolution } from './definition.js';
import type { Call, EvalContext, Evaluator, Trait } from './expr.js';
import type { Parameter, TypingSite } from './parameters.js';
import { comparisonDerivation, resultDerivation, stringType } from './typing/collation.js';
import { toInteger } from './typing/conversion.js';

type ParameterList = readonly Parameter<unknown>[];
type Received<Takes extends ParameterList> = {
  -readonly [Position in keyof Takes]: Takes[Position] extends Parameter<infer Each> ? Each : never;
};
type Body = (context: EvalContext, ...values: unknown[]) => Value;
type Reader = (row: Row, context: EvalContext) => unknown;

export type ResultType = SqlType | ((site: TypingSite) => SqlType);

export type ScalarDeclaration<Takes extends ParameterList> = {
  readonly takes: Takes;
  /** The site has the arguments as they were written. */
  readonly returns: ResultType;
  /** It may be NULL although no argument is. Strings always may. */
  readonly nullable?: boolean | undefined;
  readonly coercibility?: number;
  /** It looks for one string in another, so their collations must agree even though it gives a string. */
  readonly searches?: boolean;
  readonly option?: (site: TypingSite) => string | number;
  readonly trait?: Trait;
} & (
  | { readonly run: (...values: Received<Takes>) => Value }
  /** For a function that needs its call or its context. */
  | { readonly prepare: (call: Call) => (context: EvalContext, ...values: Received<Takes>) => Value }
);

function parameterAt(takes: ParameterList, position: number): Parameter<unknown> {
  return takes[Math.min(position, takes.length - 1)]!;
}

function resolve<Takes extends ParameterList>(declaration: ScalarDeclaration<Takes>, written: CallSite): Resolution {
  const { takes, returns, trait } = declaration;
  const { settings } = written.binding;
  const collated = written.args.filter((_, position) => parameterAt(takes, position).collated);
  const compares = declaration.searches ?? (typeof returns !== 'function' && !isString(returns));
  const derivation =
    collated.length === 0
      ? { collation: settings.collation, coercibility: COERCIBILITY.coercible }
      : (compares ? comparisonDerivation : resultDerivation)(collated, written.name, settings);
  const site = { ...written, derivation };
  const type = typeof returns === 'function' ? returns(site) : returns;
  return {
    args: site.args.map((arg, position) => parameterAt(takes, position).accept(arg, site)),
    type,
    nullable: declaration.nullable ?? (isString(type) || undefined),
    coercibility: declaration.coercibility ?? derivation.coercibility,
    option: declaration.option?.(site),
    trait,
  };
}

/** Gives what the function receives, or undefined if the call is NULL. */
function readerOf(parameter: Parameter<unknown>, type: SqlType, evaluate: Evaluator): Reader {
  const read = parameter.read?.(type);
  const absent = parameter.takesNull ? null : undefined;
  if (!read) return (row, context) => evaluate(row, context) ?? absent;
  return (row, context) => {
    const value = evaluate(row, context);
    return (value === null ? null : read(value, context)) ?? absent;
  };
}

function readAll(readers: readonly Reader[]): (row: Row, context: EvalContext) => unknown[] | undefined {
  return (row, context) => {
    const values: unknown[] = [];
    for (const read of readers) {
      const value = read(row, context);
      if (value === undefined) return undefined;
      values.push(value);
    }
    return values;
  };
}

function apply(body: Body, readers: readonly Reader[]): Evaluator {
  const [first, second] = readers;
  if (first && !second) {
    return (row, context) => {
      const a = first(row, context);
      return a === undefined ? null : body(context, a);
    };
  }
  if (first && second && readers.length === 2) {
    return (row, context) => {
      const a = first(row, context);
      const b = a === undefined ? undefined : second(row, context);
      return b === undefined ? null : body(context, a, b);
    };
  }
  const all = readAll(readers);
  return (row, context) => {
    const values = all(row, context);
    return values ? body(context, ...values) : null;
  };
}

function withByteResult(evaluate: Evaluator): Evaluator {
  return (row, context) => {
    const result = evaluate(row, context);
    return typeof result === 'string' ? Buffer.from(result, 'latin1') : result;
  };
}

export function scalar<const Takes extends ParameterList>(declaration: ScalarDeclaration<Takes>): FunctionDefinition {
  const { takes } = declaration;
  const isVariadic = takes.at(-1)?.repeated;
  return {
    arity: [takes.filter((parameter) => !parameter.optional).length, isVariadic ? Infinity : takes.length],
    bind: (site) => resolve(declaration, site),
    compile(call, args) {
      const readers = args.map((arg, position) =>
        readerOf(parameterAt(takes, position), call.args[position]!.type, arg),
      );
      if (isVariadic) readers.push(readAll(readers.splice(takes.length - 1)));
      const body =
        'run' in declaration
          ? (_context: EvalContext, ...values: Received<Takes>) => declaration.run(...values)
          : declaration.prepare(call);
      const evaluate = apply(body as Body, readers);
      return call.type.kind === 'binary' ? withByteResult(evaluate) : evaluate;
    },
  };
}

type Length = number | ((site: TypingSite) => number);

/** A string in the collation of the call, of up to so many characters. */
export function stringOf(length: Length): (site: TypingSite) => TextType | BinaryType {
  return (site) => stringType(site.derivation.collation, typeof length === 'number' ? length : length(site));
}

/** As `stringOf`, for the functions whose strings MariaDB announces with no decimals. */
export function wholeStringOf(length: Length): ResultType {
  return (site) => withoutDecimals(stringOf(length)(site));
}

/** The declared length of a result whose size is known only when it is built: just too much for a MEDIUMTEXT. */
export function unknownLength({ derivation }: Pick<TypingSite, 'derivation'>): number {
  return Math.ceil((LOB_BYTES.medium + 1) / getCollation(derivation.collation).charset.maxBytes);
}

/** The most characters in an argument, or 0 if it was left out. */
export function lengthOf(site: CallSite, position: number): number {
  const written = site.args[position];
  return written ? displayChars(written.type) : 0;
}

/** An integer argument, if it is a literal. It serves to size a result, which is not worth tying a plan to a value. */
export function literalCount(site: CallSite, position: number): number | undefined {
  const written = site.args[position];
  const converted = written && toInteger(written);
  return converted?.kind === 'constant' ? Number(converted.value) : undefined;
}
