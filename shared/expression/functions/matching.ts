/** Finding one string in another, character by character under a collation: LIKE, LOCATE and their kin. */

import { charCount, unitsOf } from '../../collation/characters.js';
import { getCollation } from '../../collation/index.js';
import { errors } from '../../errors/index.js';
import { limits } from '../../limits.js';
import { BOOLEAN, collationOf, INT } from '../../values/type-facts.js';
import { isCall } from '../build.js';
import { type Family, shorthand } from '../definition.js';
import type { Call } from '../expr.js';
import { arg, optional } from '../parameters.js';
import { scalar } from '../scalar.js';
import { BINARY } from '../typing/collation.js';
import { integerOfWidth } from '../typing/conversion.js';
import { SequenceMatcher } from './text-tools.js';

/** Numbers characters so that those which a collation takes to be the same get the same number. */
type Classifier = (codePoint: number) => number;

const ANY_ONE = -1;
const ANY_RUN = -2;
const PERCENT = 0x25;
const UNDERSCORE = 0x5f;
const TABLED_CODE_POINTS = 256;

const classifiers = new Map<string, Classifier>();

function makeClassifier(collationName: string): Classifier {
  const collation = getCollation(collationName);
  if (collationName === BINARY || collation.isBinary) return (codePoint) => codePoint;
  const classes = new Map<number | string, number>();
  const classify: Classifier = (codePoint) => {
    const key = collation.characterKey(codePoint);
    if (!classes.has(key)) classes.set(key, classes.size);
    return classes.get(key)!;
  };
  const table = Int32Array.from({ length: TABLED_CODE_POINTS }, (_, codePoint) => classify(codePoint));
  return (codePoint) => (codePoint < TABLED_CODE_POINTS ? table[codePoint]! : classify(codePoint));
}

function collationOfOperands(call: Call): string {
  return collationOf(call.args[0]!.type) ?? BINARY;
}

function classifierFor(call: Call): Classifier {
  return classifierOf(collationOfOperands(call));
}

function classifierOf(name: string): Classifier {
  if (!classifiers.has(name)) classifiers.set(name, makeClassifier(name));
  return classifiers.get(name)!;
}

/** Each character becomes its class, and each wildcard ANY_ONE or ANY_RUN. */
function parsePattern(pattern: string, escapeCharacter: string, classify: Classifier): Int32Array {
  const escapePoint = escapeCharacter.codePointAt(0);
  const tokens = new Int32Array(pattern.length);
  let count = 0;
  let isEscaped = false;
  for (let at = 0; at < pattern.length; ) {
    const codePoint = pattern.codePointAt(at)!;
    at += unitsOf(codePoint);
    const isPlain: boolean = isEscaped;
    isEscaped = !isPlain && codePoint === escapePoint && codePoint !== PERCENT && at < pattern.length;
    if (isEscaped) continue;
    const wildcard = codePoint === PERCENT ? ANY_RUN : codePoint === UNDERSCORE ? ANY_ONE : undefined;
    tokens[count++] = isPlain || wildcard === undefined ? classify(codePoint) : wildcard;
  }
  return tokens.subarray(0, count);
}

/**
 * On a mismatch only the latest `%` takes one more character, which is enough, so no pattern costs more than the
 * product of the two lengths. Even that is refused past a limit, as it would hold up every other client.
 */
function matchesPattern(text: string, tokens: Int32Array, classify: Classifier, spent = { steps: 0 }): boolean {
  let at = 0;
  let next = 0;
  let afterRun = -1;
  let runEnd = 0;
  while (at < text.length) {
    const token = next < tokens.length ? tokens[next] : undefined;
    const codePoint = text.codePointAt(at)!;
    if (token === ANY_RUN) {
      afterRun = ++next;
      runEnd = at;
      if (next === tokens.length) return true;
    } else if (token === ANY_ONE || token === classify(codePoint)) {
      next++;
      at += unitsOf(codePoint);
    } else {
      if (afterRun < 0) return false;
      spent.steps += next - afterRun;
      if (spent.steps > limits.likeRetracedSteps) throw errors.expressionTooLarge('a LIKE pattern backtracks too much');
      runEnd += unitsOf(text.codePointAt(runEnd)!);
      at = runEnd;
      next = afterRun;
    }
  }
  while (next < tokens.length && tokens[next] === ANY_RUN) next++;
  return next === tokens.length;
}

/** For trying one pattern on many strings, which share one limit on retraced steps. */
export function likeMatcher(collation: string, pattern: string, escapeCharacter: string): (text: string) => boolean {
  const classify = classifierOf(collation);
  const tokens = parsePattern(pattern, escapeCharacter, classify);
  const spent = { steps: 0 };
  return (text) => matchesPattern(text, tokens, classify, spent);
}

/** What every match of a LIKE pattern starts with. */
export function likePrefix(pattern: string | Buffer, escapeCharacter: string | Buffer): string | Buffer {
  if (typeof pattern !== 'string') {
    return Buffer.from(likePrefix(pattern.toString('latin1'), escapeCharacter) as string, 'latin1');
  }
  const escapeText = typeof escapeCharacter === 'string' ? escapeCharacter : escapeCharacter.toString('latin1');
  let prefix = '';
  for (const token of parsePattern(pattern, escapeText, (codePoint) => codePoint)) {
    if (token < 0 || prefix.length > limits.keyBytes) break;
    prefix += String.fromCodePoint(token);
  }
  return prefix;
}

/** Positions count characters from 1, and 0 means that there is no match. `needle` is not empty. */
function locate(needle: string, haystack: string, start: number, classify: Classifier): number {
  if (start < 1) return 0;
  const wanted = new Int32Array(charCount(needle));
  let length = 0;
  for (const character of needle) wanted[length++] = classify(character.codePointAt(0)!);
  const matcher = new SequenceMatcher(wanted);
  for (let at = 0, position = 1; at < haystack.length; position++) {
    const codePoint = haystack.codePointAt(at)!;
    at += unitsOf(codePoint);
    if (position >= start && matcher.feed(classify(codePoint))) return position - length + 1;
  }
  return 0;
}

function comparerFor(call: Call): (a: string, b: string) => number {
  const name = collationOfOperands(call);
  return name === BINARY ? (a, b) => (a < b ? -1 : a > b ? 1 : 0) : getCollation(name).compare;
}

export const matchingOperators: Family = {
  like: scalar({
    takes: [arg.string, arg.string, arg.characters],
    returns: BOOLEAN,
    prepare(call) {
      const classify = classifierFor(call);
      let latest = { pattern: '', escapeCharacter: '', tokens: new Int32Array(0) as Int32Array };
      return (_context, text, pattern, escapeCharacter) => {
        if (pattern !== latest.pattern || escapeCharacter !== latest.escapeCharacter) {
          latest = { pattern, escapeCharacter, tokens: parsePattern(pattern, escapeCharacter, classify) };
        }
        return matchesPattern(text, latest.tokens, classify) ? 1 : 0;
      };
    },
  }),
};

export const matchingFunctions: Family = {
  locate: scalar({
    takes: [arg.string, arg.string, optional(arg.count)],
    returns: INT,
    prepare(call) {
      const classify = classifierFor(call);
      return (_context, needle, haystack, start) => {
        if (needle === '') return start === undefined ? 1 : start >= 1 && start <= charCount(haystack) ? start : 0;
        return locate(needle, haystack, start ?? 1, classify);
      };
    },
  }),
  instr: shorthand([2, 2], ({ args, binding }) => binding.call('locate', args.toReversed())),
  strcmp: scalar({
    takes: [arg.string, arg.string],
    returns: integerOfWidth(2),
    prepare(call) {
      const compare = comparerFor(call);
      return (_context, a, b) => Math.sign(compare(a, b));
    },
  }),
  find_in_set: scalar({
    takes: [arg.string, arg.string],
    returns: integerOfWidth(3),
    prepare(call) {
      const compare = comparerFor(call);
      const source = call.args[1]!;
      const set = isCall(source, 'convert') ? source.args[0]!.type : source.type;
      const positionOf = (member: string, list: string): number => {
        // A comma at the end keeps trailing spaces from being taken for padding.
        const wanted = `${member},`;
        for (let start = 0, position = 1; list !== '' && start <= list.length; position++) {
          const comma = list.indexOf(',', start);
          const end = comma < 0 ? list.length : comma;
          if (compare(`${list.slice(start, end)},`, wanted) === 0) return position;
          start = end + 1;
        }
        return 0;
      };
      // In a SET it gives the member's position in the type, not in the value.
      const declared = set.kind === 'set' ? set.members.join(',') : undefined;
      return (_context, member, list) => {
        const position = positionOf(member, list);
        return position > 0 && declared !== undefined ? positionOf(member, declared) : position;
      };
    },
  }),
};
