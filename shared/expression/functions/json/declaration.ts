/** The shorthand for a JSON function: how its arguments are converted and read, and what bad ones lead to. */

import { replaceCharacters } from '../../../collation/characters.js';
import { type Charset, getCollation } from '../../../collation/index.js';
import { errors, type SqlError } from '../../../errors/index.js';
import { Budget, type JsonNode, type Layout, parseDocument, printDocument } from '../../../json/document.js';
import { documentError, pathError } from '../../../json/faults.js';
import { type Path, parsePath } from '../../../json/path.js';
import { JsonFault } from '../../../json/scanner.js';
import { collationOf, displayChars, isJson, isNumeric, textOfLength } from '../../../values/type-facts.js';
import type { SqlType, TextType, Value } from '../../../values/types.js';
import { COERCIBILITY } from '../../build.js';
import type { CallSite, FunctionDefinition } from '../../definition.js';
import type { Call, EvalContext, Expr } from '../../expr.js';
import type { TypingSite } from '../../parameters.js';
import { lengthOf } from '../../scalar.js';
import { toInteger } from '../../typing/conversion.js';
import { packetLimit, type SizeGuard, sizeGuard } from '../results.js';
import { textCollation, toJsonText, toText } from './operands.js';

/** A NULL makes the call NULL, unless it is a `value`, which is any SQL value written as JSON, or `textOrNull`. */
export type Role = 'text' | 'textOrNull' | 'value' | 'count';

export interface JsonDeclaration {
  readonly arity: FunctionDefinition['arity'];
  /** The roles of the arguments. The last `repeats` of them, by default one, serve for all that follow. */
  readonly takes: readonly Role[];
  readonly repeats?: 2;
  /** Text is in the collation of the first argument. `json` is text that clients and other functions take for JSON. */
  readonly returns: SqlType | 'json' | 'text';
  /** How many times longer than its arguments a string result may be. */
  readonly growth?: number;
  /** The most characters in a string result, where that does not follow from `growth`. */
  readonly length?: (site: TypingSite) => number;
  /** JSON_VALID only notes a mistake. */
  readonly ifInvalid?: Value;
  run(args: JsonArguments): Value;
}

/** What lasts from one row to the next. */
interface Prepared {
  readonly call: Call;
  readonly guard: SizeGuard;
  readonly charset: Charset;
  readonly paths: { text: string; path: Path }[];
}

/** A mistake in an argument. The call is NULL, with a warning. */
export class Refusal {
  constructor(readonly warning: SqlError) {}
}

/** The arguments of one evaluation. A `JsonFault` is laid at the door of the one that was read last. */
export class JsonArguments {
  readonly budget = new Budget();
  private latest = 0;

  constructor(
    private readonly prepared: Prepared,
    private readonly values: readonly Value[],
    readonly context: EvalContext,
  ) {}

  get name(): string {
    return this.prepared.call.name;
  }

  get type(): SqlType {
    return this.prepared.call.type;
  }

  /** Every `stride`th position from `start`. */
  positions(start: number, stride = 1): number[] {
    return Array.from(
      { length: Math.ceil((this.values.length - start) / stride) },
      (_, index) => start + index * stride,
    );
  }

  /** Whether it was given, and is not NULL. */
  has(position: number): boolean {
    return (this.values[position] ?? null) !== null;
  }

  count(position: number): number {
    return Number(this.values[position]);
  }

  text(position: number): string {
    this.latest = position;
    return this.values[position] as string;
  }

  document(position: number): JsonNode {
    return parseDocument(this.text(position), this.budget);
  }

  wildPath(position: number): Path {
    const text = this.values[position] as string;
    const known = this.prepared.paths[position];
    if (known?.text === text) return known.path;
    try {
      const path = parsePath(text);
      this.prepared.paths[position] = { text, path };
      return path;
    } catch (thrown) {
      throw thrown instanceof JsonFault ? new Refusal(pathError(thrown, position + 1, this.name)) : thrown;
    }
  }

  path(position: number): Path {
    const path = this.wildPath(position);
    if (path.isWild) throw new Refusal(errors.jsonPathIsWild(position + 1, this.name));
    return path;
  }

  /** The result of a function that returns JSON. What its character set lacks is written as an escape. */
  print(node: JsonNode, layout: Layout = 'loose'): string | null {
    const { call, guard, charset } = this.prepared;
    const printed = printDocument(node, layout, call.option as number);
    const text = charset.firstUnholdable(printed) < 0 ? printed : escapedFor(charset, printed);
    return guard.allows(guard.bytes(text), this.context) ? text : null;
  }

  /** The result of a function that returns part of a string, whose escapes may stand for any character. */
  plain(text: string): string {
    return this.prepared.charset.restrict(text);
  }

  warningFor(fault: JsonFault): SqlError {
    return documentError(fault, this.text(this.latest), this.latest + 1, this.name);
  }
}

function escapedFor(charset: Charset, text: string): string {
  return replaceCharacters(text, (codePoint) => {
    const character = String.fromCodePoint(codePoint);
    if (codePoint < 0x80 || charset.firstUnholdable(character) < 0) return undefined;
    return character.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`);
  });
}

function roleAt({ takes, repeats }: JsonDeclaration, position: number): Role {
  const cycle = repeats ?? 1;
  const fixed = takes.length - cycle;
  return takes[position < fixed ? position : fixed + ((position - fixed) % cycle)]!;
}

/** For a result that is at most so many times as long as the first argument. */
export function timesFirst(factor: number): (site: TypingSite) => number {
  return (site) => factor * lengthOf(site, 0);
}

/** For a result that holds all the arguments, each with its quotes and a separator. */
export function lengthOfAll({ args }: TypingSite): number {
  const written = (type: SqlType) => displayChars(type) * (isNumeric(type) || isJson(type) ? 1 : 2);
  return args.reduce((sum, { type }) => sum + Math.max(written(type), 'null'.length) + '"", '.length, '[]'.length);
}

function resultText(
  { returns, growth = 1, length }: JsonDeclaration,
  site: TypingSite,
  args: readonly Expr[],
): TextType {
  const grown = args.reduce((sum, { type }) => sum + displayChars(type) * growth + ', '.length, '[]'.length);
  const type = textOfLength(length?.(site) ?? grown, site.derivation.collation);
  return returns === 'json' ? { ...type, json: true } : type;
}

export function jsonFunction(declaration: JsonDeclaration): FunctionDefinition {
  const { arity, takes, repeats, returns, ifInvalid, run } = declaration;
  return {
    arity,
    bind(site: CallSite) {
      const { settings } = site.binding;
      if (repeats && (site.args.length - takes.length) % repeats !== 0) throw errors.wrongArgumentCount(site.name);
      const args = site.args.map((arg, position) => {
        const role = roleAt(declaration, position);
        return role === 'count' ? toInteger(arg) : (role === 'value' ? toJsonText : toText)(arg, settings);
      });
      // A function that builds or merges documents has no one document to take its collation from.
      const isOfAll = takes.length === (repeats ?? 1) && arity[1] === Infinity;
      const sources = isOfAll ? site.args : site.args.slice(0, 1);
      const derivation = textCollation(sources, site.name, settings);
      const type = typeof returns === 'string' ? resultText(declaration, { ...site, derivation }, args) : returns;
      const coercibility = typeof returns === 'string' ? derivation.coercibility : COERCIBILITY.coercible;
      return { args, type, nullable: true, coercibility, option: packetLimit(site) };
    },
    compile(call, args) {
      const { charset } = getCollation(collationOf(call.type) ?? 'utf8mb4_bin');
      const prepared: Prepared = { call, guard: sizeGuard(call), charset, paths: [] };
      const takesNull = args.map((_, position) => roleAt(declaration, position) === 'textOrNull');
      return (row, context) => {
        const values: Value[] = [];
        for (let position = 0; position < args.length; position++) {
          const value = args[position]!(row, context);
          if (value === null && !takesNull[position]) return null;
          values.push(value);
        }
        const given = new JsonArguments(prepared, values, context);
        try {
          return run(given);
        } catch (thrown) {
          if (thrown instanceof Refusal) context.warn(thrown.warning);
          else if (thrown instanceof JsonFault)
            context.warn(given.warningFor(thrown), ifInvalid === undefined ? 'Warning' : 'Note');
          else throw thrown;
          return ifInvalid ?? null;
        }
      };
    },
  };
}
