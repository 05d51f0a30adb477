/** JSON functions that make, change or respell a document. */

import { errors } from '../../../errors/index.js';
import { intersection, normalText } from '../../../json/compare.js';
import { isObject, type JsonNode, type Layout, leafText } from '../../../json/document.js';
import { Editor, mergePatch, mergePreserving } from '../../../json/edit.js';
import { JsonFault, quote, Scanner } from '../../../json/scanner.js';
import { clamp } from '../../../values/numbers.js';
import { isString } from '../../../values/type-facts.js';
import type { Value } from '../../../values/types.js';
import { COERCIBILITY, constant } from '../../build.js';
import type { Family, FunctionDefinition } from '../../definition.js';
import type { Expr } from '../../expr.js';
import { lengthOf, unknownLength } from '../../scalar.js';
import { toCollation } from '../../typing/collation.js';
import {
  type JsonArguments,
  type JsonDeclaration,
  jsonFunction,
  lengthOfAll,
  Refusal,
  timesFirst,
} from './declaration.js';
import { JSON_COLLATION } from './operands.js';
import { partAt } from './reading.js';

const DEFAULT_INDENT = 4;
const MAX_INDENT = 8;

/** For a function of a document and pairs of a path and a value. `change` returns false to make the call NULL. */
function editing(change: (editor: Editor, args: JsonArguments, pathAt: number) => boolean): FunctionDefinition {
  return jsonFunction({
    arity: [3, Infinity],
    takes: ['text', 'text', 'value'],
    repeats: 2,
    returns: 'json',
    growth: 2,
    run(args) {
      const editor = new Editor(args.document(0), args.budget);
      return args.positions(1, 2).every((position) => change(editor, args, position)) ? args.print(editor.root) : null;
    },
  });
}

function putting(mode: 'set' | 'insert' | 'replace'): FunctionDefinition {
  return editing((editor, args, position) => {
    editor.put(args.path(position), args.document(position + 1), mode);
    return true;
  });
}

function insertInArray(editor: Editor, args: JsonArguments, position: number): boolean {
  const { steps } = args.path(position);
  const last = steps.at(-1);
  if (last?.kind === 'index') editor.insertAt(steps.slice(0, -1), last.from, args.document(position + 1));
  return last?.kind === 'index';
}

function remove(args: JsonArguments): Value {
  const editor = new Editor(args.document(0), args.budget);
  for (const position of args.positions(1)) {
    const path = args.path(position);
    if (path.steps.length === 0) throw new Refusal(errors.jsonPathIsRoot(position + 1, args.name));
    editor.remove(path);
  }
  return args.print(editor.root);
}

const mergePreserve = jsonFunction({
  arity: [2, Infinity],
  takes: ['text'],
  returns: 'json',
  length: lengthOfAll,
  run(args) {
    const documents = args.positions(0).map((position) => args.document(position));
    return args.print(documents.reduce((merged, next) => mergePreserving(merged, next, args.budget)));
  },
});

/** A NULL is an unknown document. Patching one with an object leaves it unknown, and anything else replaces it. */
function patch(args: JsonArguments): Value {
  const documents = args.positions(0).map((position) => (args.has(position) ? args.document(position) : undefined));
  const patched = documents.reduce((target, next) => {
    if (next === undefined || (target === undefined && isObject(next))) return undefined;
    return mergePatch(target ?? 'null', next, args.budget);
  });
  return patched === undefined ? null : args.print(patched);
}

function respelling(
  maxArguments: number,
  length: JsonDeclaration['length'],
  layout: (args: JsonArguments) => Layout,
): FunctionDefinition {
  return jsonFunction({
    arity: [1, maxArguments],
    takes: ['text', 'count'],
    returns: 'json',
    length,
    run: (args) => args.print(args.document(0), layout(args)),
  });
}

const detailed = respelling(2, unknownLength, (args) =>
  args.has(1) ? clamp(args.count(1), 0, MAX_INDENT) : DEFAULT_INDENT,
);

/** A function of one string whose result is in `JSON_COLLATION`, whatever that of the string. */
function ofString(
  definition: FunctionDefinition,
  coercibility: number,
  accept: (operand: Expr) => Expr,
): FunctionDefinition {
  return {
    ...definition,
    bind: (site) => ({
      ...definition.bind({ ...site, args: [toCollation(accept(site.args[0]!), JSON_COLLATION)] }),
      coercibility,
    }),
  };
}

/** Text that does not start as a JSON string is left as it is. So is a broken one, with a warning. */
function unquoted(args: JsonArguments): Value {
  const text = args.text(0);
  if (!text.trimStart().startsWith('"')) return text;
  const scanner = new Scanner(text);
  try {
    scanner.skipValue();
    return scanner.string();
  } catch (thrown) {
    if (!(thrown instanceof JsonFault)) throw thrown;
    args.context.warn(args.warningFor(thrown));
    return text;
  }
}

function filterKeys(args: JsonArguments): Value {
  const object = args.document(0);
  const keys = args.document(1);
  if (!isObject(object) || !Array.isArray(keys)) return null;
  const wanted = new Set(keys.map((key) => typeof key === 'string' && leafText(key)));
  const members = object.members.filter(({ key }) => wanted.has(key));
  return members.length === 0 ? null : args.print({ members });
}

function ofDocuments(count: number, growth: number, run: (args: JsonArguments) => Value): FunctionDefinition {
  return jsonFunction({ arity: [count, count], takes: ['text'], returns: 'json', growth, run });
}

function objectOf(entries: readonly (readonly [string, JsonNode])[]): JsonNode {
  return { members: entries.map(([key, value]) => ({ written: quote(key), key, value })) };
}

export const jsonBuildingFunctions: Family = {
  json_array: jsonFunction({
    arity: [0, Infinity],
    takes: ['value'],
    returns: 'json',
    length: lengthOfAll,
    run: (args) => args.print(args.positions(0).map((position) => args.text(position))),
  }),
  json_object: jsonFunction({
    arity: [0, Infinity],
    takes: ['textOrNull', 'value'],
    repeats: 2,
    returns: 'json',
    length: lengthOfAll,
    run: (args) =>
      args.print(objectOf(args.positions(0, 2).map((at) => [args.has(at) ? args.text(at) : '', args.text(at + 1)]))),
  }),
  json_set: putting('set'),
  json_insert: putting('insert'),
  json_replace: putting('replace'),
  json_array_append: editing((editor, args, position) =>
    editor.append(args.path(position), args.document(position + 1)),
  ),
  json_array_insert: editing(insertInArray),
  json_remove: jsonFunction({
    arity: [2, Infinity],
    takes: ['text'],
    returns: 'json',
    length: timesFirst(2),
    run: remove,
  }),
  json_merge_preserve: mergePreserve,
  json_merge: { arity: [2, Infinity], bind: ({ args, binding }) => binding.call('json_merge_preserve', args) },
  json_merge_patch: jsonFunction({
    arity: [2, Infinity],
    takes: ['textOrNull'],
    returns: 'json',
    length: lengthOfAll,
    run: patch,
  }),
  json_compact: respelling(1, timesFirst(1), () => 'compact'),
  json_loose: respelling(1, timesFirst(2), () => 'loose'),
  json_detailed: detailed,
  json_pretty: detailed,
  json_normalize: jsonFunction({
    arity: [1, 1],
    takes: ['text'],
    returns: 'json',
    length: timesFirst(5),
    run: (args) => args.print(normalText(args.document(0))),
  }),
  json_quote: ofString(
    jsonFunction({
      arity: [1, 1],
      takes: ['text'],
      returns: 'text',
      length: (site) => 12 * lengthOf(site, 0) + '""'.length,
      run: (args) => args.print(quote(args.text(0))),
    }),
    COERCIBILITY.coercible,
    (operand) => (isString(operand.type) ? operand : constant(null, operand.type)),
  ),
  json_unquote: ofString(
    jsonFunction({ arity: [1, 1], takes: ['text'], returns: 'text', length: timesFirst(1), run: unquoted }),
    COERCIBILITY.cast,
    (operand) => operand,
  ),
  json_array_intersect: ofDocuments(2, 1, (args) => {
    const [a, b] = [args.document(0), args.document(1)];
    const shared = Array.isArray(a) && Array.isArray(b) ? intersection(a, b) : [];
    return shared.length === 0 ? null : args.print(shared);
  }),
  json_object_filter_keys: ofDocuments(2, 2, filterKeys),
  json_object_to_array: ofDocuments(1, 2, (args) => {
    const object = args.document(0);
    const pairs = isObject(object) ? object.members.map(({ written, value }) => [written, value]) : [];
    return pairs.length === 0 ? null : args.print(pairs);
  }),
  json_key_value: ofDocuments(2, 6, (args) => {
    const object = partAt(args, 1);
    if (object === undefined || !isObject(object)) return null;
    const entry = (key: string, value: JsonNode) => objectOf(Object.entries({ key, value }));
    return args.print(object.members.map(({ written, value }) => entry(written, value)));
  }),
};
