/** REGEXP and its functions. The collation says whether case counts. */
import { charCount } from '../../collation/characters.js';
import { type Match, Regex, Search } from '../../regex/index.js';
import { TextBuilder } from '../../runtime/text-builder.js';
import { BOOLEAN, collationOf, INT } from '../../values/type-facts.js';
import type { Family } from '../definition.js';
import type { Call } from '../expr.js';
import { arg } from '../parameters.js';
import { lengthOf, scalar, stringOf, unknownLength } from '../scalar.js';
import { packetLimit, sizeGuard } from './results.js';

/** A piece of a replacement: text, or the number of a group. */
type Piece = string | number;

/** Compiles a pattern again only when it changes. */
function searcher(call: Call): (text: string, pattern: string) => Search {
  const collation = collationOf(call.args[0]!.type);
  const dialect = { isUnicode: collation !== undefined, ignoresCase: collation?.endsWith('_ci') ?? false };
  let latest: { pattern: string; regex: Regex } | undefined;
  return (text, pattern) => {
    if (latest?.pattern !== pattern) latest = { pattern, regex: new Regex(pattern, dialect) };
    return new Search(latest.regex, text);
  };
}

/** A backslash and a digit stand for a group. Before any other character a backslash is dropped. */
function* piecesOf(replacement: string): Generator<Piece> {
  let copied = 0;
  for (let at = replacement.indexOf('\\'); at >= 0; at = replacement.indexOf('\\', copied)) {
    const next = replacement[at + 1] ?? '';
    yield replacement.slice(copied, at);
    yield next >= '0' && next <= '9' ? Number(next) : next;
    copied = at + 2;
  }
  yield replacement.slice(copied);
}

function groupText(text: string, match: Match, group: number): string {
  return 2 * group < match.length ? text.slice(match[2 * group], match[2 * group + 1]) : '';
}

/** As in MariaDB, an empty match ends the replacing. It stops soon after `maxChars`. */
function replaceAll(text: string, search: Search, replacement: string, maxChars: number): string {
  const result = new TextBuilder();
  let copied = 0;
  for (let match = search.find(0); match && match[1]! > match[0]!; match = search.find(copied)) {
    result.add(text.slice(copied, match[0]));
    for (const piece of piecesOf(replacement)) {
      if (result.length > maxChars) return result.toString();
      search.spend(4);
      result.add(typeof piece === 'string' ? piece : groupText(text, match, piece));
    }
    copied = match[1]!;
  }
  return result + text.slice(copied);
}

export const regexFunctions: Family = {
  regexp: scalar({
    takes: [arg.string, arg.string],
    returns: BOOLEAN,
    prepare(call) {
      const searchOf = searcher(call);
      return (_context, text, pattern) => (searchOf(text, pattern).find(0) ? 1 : 0);
    },
  }),
  regexp_instr: scalar({
    takes: [arg.string, arg.string],
    returns: INT,
    prepare(call) {
      const searchOf = searcher(call);
      return (_context, text, pattern) => {
        const match = searchOf(text, pattern).find(0);
        return match ? charCount(text.slice(0, match[0])) + 1 : 0;
      };
    },
  }),
  regexp_substr: scalar({
    takes: [arg.string, arg.string],
    returns: stringOf((site) => lengthOf(site, 0)),
    prepare(call) {
      const searchOf = searcher(call);
      return (_context, text, pattern) => groupText(text, searchOf(text, pattern).find(0) ?? [], 0);
    },
  }),
  regexp_replace: scalar({
    takes: [arg.string, arg.string, arg.string],
    returns: stringOf(unknownLength),
    option: packetLimit,
    prepare(call) {
      const searchOf = searcher(call);
      const guard = sizeGuard(call);
      return (context, text, pattern, replacement) => {
        const result = replaceAll(text, searchOf(text, pattern), replacement, call.option as number);
        return guard.allows(guard.bytes(result), context) ? result : null;
      };
    },
  }),
};
