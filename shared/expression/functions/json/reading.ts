/** JSON functions that look into a document. */

import { charCount } from '../../../collation/characters.js';
import { errors } from '../../../errors/index.js';
import { contains, normalText, overlaps } from '../../../json/compare.js';
import { childrenOf, depthOf, isObject, type JsonNode, leafText, parseDocument } from '../../../json/document.js';
import { membersByKey } from '../../../json/edit.js';
import { type Path, seek } from '../../../json/path.js';
import { type JsonKind, quote, Scanner, validate } from '../../../json/scanner.js';
import { compileSchema } from '../../../json/schema.js';
import { select, trailText, visitMatches } from '../../../json/select.js';
import { BOOLEAN, collationOf, integerType, varchar } from '../../../values/type-facts.js';
import type { Value } from '../../../values/types.js';
import type { Family } from '../../definition.js';
import { lengthOf } from '../../scalar.js';
import { SYSTEM_COLLATION } from '../../typing/collation.js';
import { likeMatcher } from '../matching.js';
import { type JsonArguments, jsonFunction, Refusal, timesFirst } from './declaration.js';

const COUNT = integerType(4, false, 10);
const ROOT: Path = { steps: [], isWild: false };
const TYPE_NAMES = {
  object: 'OBJECT',
  array: 'ARRAY',
  string: 'STRING',
  true: 'BOOLEAN',
  false: 'BOOLEAN',
  null: 'NULL',
};

function isContainer(kind: JsonKind): boolean {
  return kind === 'array' || kind === 'object';
}

/** A scanner at the value that `path` leads to in the first argument. */
function scannerAt(args: JsonArguments, path: Path): Scanner | undefined {
  const scanner = new Scanner(args.text(0));
  return seek(scanner, path) ? scanner : undefined;
}

/** The first argument, or the value in it at the path in `position`, if there is such an argument. */
export function partAt(args: JsonArguments, position: number): JsonNode | undefined {
  const document = args.document(0);
  return args.has(position) ? select(document, [args.path(position)], args.budget)[0] : document;
}

function scalarValue(args: JsonArguments): Value {
  const scanner = scannerAt(args, args.path(1));
  const kind = scanner?.kind() ?? 'null';
  if (!scanner || kind === 'null' || isContainer(kind)) return null;
  if (kind === 'number') return scanner.writtenValue();
  scanner.skipValue();
  return kind === 'string' ? args.plain(scanner.string()) : kind === 'true' ? '1' : '0';
}

function containerValue(args: JsonArguments): Value {
  const path = args.wildPath(1);
  if (path.isWild) {
    const found = select(args.document(0), [path], args.budget).find((node) => typeof node !== 'string');
    return found ? args.print(found) : null;
  }
  const scanner = scannerAt(args, path);
  return scanner && isContainer(scanner.kind()) ? scanner.writtenValue() : null;
}

function extract(args: JsonArguments): Value {
  const paths = args.positions(1).map((position) => args.wildPath(position));
  if (paths.length > 1 || paths[0]!.isWild) {
    const found = select(args.document(0), paths, args.budget);
    return found.length === 0 ? null : args.print(found);
  }
  validate(args.text(0));
  const scanner = scannerAt(args, paths[0]!);
  if (!scanner) return null;
  return isContainer(scanner.kind())
    ? args.print(parseDocument(scanner.writtenValue(), args.budget))
    : scanner.writtenValue();
}

function exists(args: JsonArguments, path: Path): boolean {
  if (path.isWild) return select(args.document(0), [path], args.budget).length > 0;
  return scannerAt(args, path)?.kind() !== undefined;
}

function wantsAll(args: JsonArguments): boolean {
  const mode = args.text(1).toLowerCase();
  if (mode !== 'one' && mode !== 'all') throw new Refusal(errors.jsonOneOrAll(args.name));
  return mode === 'all';
}

function containsPath(args: JsonArguments): Value {
  const isAll = wantsAll(args);
  const paths = args.positions(2).map((position) => args.wildPath(position));
  const document = args.document(0);
  const isFound = (path: Path) => select(document, [path], args.budget).length > 0;
  return Number(isAll ? paths.every(isFound) : paths.some(isFound));
}

function search(args: JsonArguments): Value {
  const isAll = wantsAll(args);
  const positions = args.positions(4);
  if (!args.has(2) || !positions.every((position) => args.has(position))) return null;
  const escapeCharacter = (args.has(3) && args.text(3)) || '\\';
  if (charCount(escapeCharacter) > 1) throw errors.wrongArguments('ESCAPE');
  const isLike = likeMatcher(collationOf(args.type)!, args.text(2), escapeCharacter);
  const paths = positions.map((position) => args.wildPath(position));
  const found: string[] = [];
  visitMatches(args.document(0), paths.length > 0 ? paths : [ROOT], args.budget, (node, _matches, isWithin, trail) => {
    if (!isWithin || typeof node !== 'string' || (!isAll && found.length > 0)) return;
    if (!isLike(leafText(node))) return;
    found.push(quote(trailText(trail)));
    args.budget.spend(found.at(-1)!.length);
  });
  return found.length === 0 ? null : args.print(found.length === 1 ? found[0]! : found);
}

function typeName(args: JsonArguments): Value {
  validate(args.text(0));
  const scanner = new Scanner(args.text(0));
  const kind = scanner.kind();
  if (kind !== 'number') return TYPE_NAMES[kind];
  return scanner.writtenValue().includes('.') ? 'DOUBLE' : 'INTEGER';
}

export const jsonReadingFunctions: Family = {
  json_valid: jsonFunction({
    arity: [1, 1],
    takes: ['text'],
    returns: BOOLEAN,
    ifInvalid: 0,
    run(args) {
      validate(args.text(0));
      return 1;
    },
  }),
  json_value: jsonFunction({
    arity: [2, 2],
    takes: ['text'],
    returns: 'text',
    length: timesFirst(1),
    run: scalarValue,
  }),
  json_query: jsonFunction({
    arity: [2, 2],
    takes: ['text'],
    returns: 'json',
    length: timesFirst(1),
    run: containerValue,
  }),
  json_extract: jsonFunction({
    arity: [2, Infinity],
    takes: ['text'],
    returns: 'json',
    length: (site) => 2 * lengthOf(site, 0) * (site.args.length - 1),
    run: extract,
  }),
  json_exists: jsonFunction({
    arity: [2, 2],
    takes: ['text'],
    returns: BOOLEAN,
    run: (args) => Number(exists(args, args.wildPath(1))),
  }),
  json_contains_path: jsonFunction({ arity: [3, Infinity], takes: ['text'], returns: BOOLEAN, run: containsPath }),
  json_contains: jsonFunction({
    arity: [2, 3],
    takes: ['text'],
    returns: BOOLEAN,
    run(args) {
      const target = partAt(args, 2);
      return Number(target !== undefined && contains(target, args.document(1), args.budget));
    },
  }),
  json_overlaps: jsonFunction({
    arity: [2, 2],
    takes: ['text'],
    returns: BOOLEAN,
    run: (args) => Number(overlaps(args.document(0), args.document(1))),
  }),
  json_equals: jsonFunction({
    arity: [2, 2],
    takes: ['text'],
    returns: BOOLEAN,
    run: (args) => Number(normalText(args.document(0)) === normalText(args.document(1))),
  }),
  json_schema_valid: jsonFunction({
    arity: [2, 2],
    takes: ['text'],
    returns: BOOLEAN,
    run: (args) => Number(compileSchema(args.document(0), args.budget)(args.document(1))),
  }),
  json_search: jsonFunction({
    arity: [3, Infinity],
    takes: ['text', 'text', 'textOrNull'],
    returns: 'json',
    growth: 8,
    run: search,
  }),
  json_keys: jsonFunction({
    arity: [1, 2],
    takes: ['text'],
    returns: 'text',
    length: timesFirst(1),
    run(args) {
      const part = partAt(args, 1);
      if (part === undefined || !isObject(part)) return null;
      return args.print([...membersByKey(part, args.budget).values()].map(({ written }) => written));
    },
  }),
  json_length: jsonFunction({
    arity: [1, 2],
    takes: ['text'],
    returns: COUNT,
    run(args) {
      const part = partAt(args, 1);
      return part === undefined ? null : typeof part === 'string' ? 1 : childrenOf(part).length;
    },
  }),
  json_depth: jsonFunction({
    arity: [1, 1],
    takes: ['text'],
    returns: COUNT,
    run: (args) => depthOf(args.document(0)),
  }),
  json_type: jsonFunction({ arity: [1, 1], takes: ['text'], returns: varchar(12, SYSTEM_COLLATION), run: typeName }),
};
