/** Functions whose result can be longer than their arguments. Each measures it before it builds it. */

import { charCount, replaceCharacters, takeChars } from '../../collation/characters.js';
import { TextBuilder } from '../../runtime/text-builder.js';
import { clamp } from '../../values/numbers.js';
import { displayChars } from '../../values/type-facts.js';
import type { Family, FunctionDefinition } from '../definition.js';
import type { EvalContext } from '../expr.js';
import { arg, many, optional, orNull, type TypingSite } from '../parameters.js';
import { lengthOf, literalCount, scalar, stringOf, unknownLength } from '../scalar.js';
import { BINARY, maxBytesOf } from '../typing/collation.js';
import { largest } from '../typing/common-type.js';
import { unsignedBits, word } from './bits.js';
import { packetLimit, type SizeGuard, sizeGuard } from './results.js';
import { dropChars } from './strings.js';
import { occurrences } from './text-tools.js';

const WORD_BITS = 64;

function totalLength({ args, derivation }: TypingSite, from = 0): number {
  const measure = derivation.collation === BINARY ? maxBytesOf : displayChars;
  return args.slice(from).reduce((total, each) => total + measure(each.type), 0);
}

function separatedLength(site: TypingSite, separatorLength: number): number {
  return totalLength(site, 1) + separatorLength * (site.args.length - 2);
}

/** `unit` times the argument at `position`. */
function scaledLength(site: TypingSite, unit: number, position: number): number {
  const count = literalCount(site, position);
  return count === undefined ? unknownLength(site) : clamp(unit * count, 0, unknownLength(site));
}

function join(parts: readonly string[], separator: string, guard: SizeGuard, context: EvalContext): string | null {
  let bytes = guard.bytes(separator) * (parts.length - 1);
  for (const part of parts) bytes += guard.bytes(part);
  return guard.allows(bytes, context) ? parts.join(separator) : null;
}

function repeat(text: string, count: number, guard: SizeGuard, context: EvalContext): string | null {
  if (count <= 0 || text === '') return '';
  return guard.allows(guard.bytes(text) * count, context) ? text.repeat(count) : null;
}

function pad(assemble: (text: string, padding: string) => string): FunctionDefinition {
  return scalar({
    takes: [arg.string, arg.count, optional(arg.string)],
    returns: stringOf((site) => scaledLength(site, 1, 1)),
    option: packetLimit,
    prepare(call) {
      const guard = sizeGuard(call);
      return (context, text, length, filler = ' ') => {
        if (length < 0) return null;
        const missing = length - charCount(text);
        if (missing <= 0) return takeChars(text, length);
        if (filler === '') return null;
        const copies = Math.floor(missing / charCount(filler));
        const tail = takeChars(filler, missing % charCount(filler));
        const bytes = guard.bytes(text) + guard.bytes(filler) * copies + guard.bytes(tail);
        return guard.allows(bytes, context) ? assemble(text, filler.repeat(copies) + tail) : null;
      };
    },
  });
}

function replace(text: string, from: string, to: string, guard: SizeGuard, context: EvalContext): string | null {
  if (from === '') return text;
  const growth = guard.bytes(to) - guard.bytes(from);
  const next = occurrences(text, from);
  const result = new TextBuilder();
  let bytes = guard.bytes(text);
  let copied = 0;
  for (let at = next(); at >= 0; at = next()) {
    bytes += growth;
    if (!guard.allows(bytes, context)) return null;
    result.add(text.slice(copied, at));
    result.add(to);
    copied = at + from.length;
  }
  return result + text.slice(copied);
}

function isSet(flags: bigint, bit: number): boolean {
  return ((flags >> BigInt(bit)) & 1n) === 1n;
}

const QUOTE_ESCAPES = new Map([
  [0x00, '\\0'],
  [0x1a, '\\Z'],
  [0x27, "\\'"],
  [0x5c, '\\\\'],
]);
const NEEDS_ESCAPE = /[\0\cZ'\\]/;

function quote(text: string, guard: SizeGuard, context: EvalContext): string | null {
  let bytes = guard.bytes(text) + 2;
  if (!NEEDS_ESCAPE.test(text)) return guard.allows(bytes, context) ? `'${text}'` : null;
  for (let at = 0; at < text.length; at++) if (QUOTE_ESCAPES.has(text.charCodeAt(at))) bytes++;
  return guard.allows(bytes, context)
    ? `'${replaceCharacters(text, (codePoint) => QUOTE_ESCAPES.get(codePoint))}'`
    : null;
}

export const stringBuildingFunctions: Family = {
  concat: scalar({
    takes: [many(arg.string)],
    returns: stringOf(totalLength),
    option: packetLimit,
    prepare(call) {
      const guard = sizeGuard(call);
      return (context, parts) => join(parts, '', guard, context);
    },
  }),
  /** It skips NULLs, unless there is nothing else. */
  concat_operator_oracle: scalar({
    takes: [many(orNull(arg.string))],
    returns: stringOf(totalLength),
    option: packetLimit,
    prepare(call) {
      const guard = sizeGuard(call);
      return (context, parts) => {
        const present = parts.filter((part) => part !== null);
        return present.length > 0 ? join(present, '', guard, context) : null;
      };
    },
  }),
  concat_ws: scalar({
    takes: [arg.string, many(orNull(arg.string))],
    returns: stringOf((site) => separatedLength(site, lengthOf(site, 0))),
    option: packetLimit,
    prepare(call) {
      const guard = sizeGuard(call);
      return (context, separator, parts) => {
        const present = parts.filter((part) => part !== null);
        return join(present, separator, guard, context);
      };
    },
  }),
  repeat: scalar({
    takes: [arg.string, arg.count],
    returns: stringOf((site) => scaledLength(site, lengthOf(site, 0), 1)),
    option: packetLimit,
    prepare(call) {
      const guard = sizeGuard(call);
      return (context, text, count) => repeat(text, count, guard, context);
    },
  }),
  space: scalar({
    takes: [arg.count],
    returns: stringOf((site) => scaledLength(site, 1, 0)),
    option: packetLimit,
    prepare(call) {
      const guard = sizeGuard(call);
      return (context, count) => repeat(' ', count, guard, context);
    },
  }),
  lpad: pad((text, padding) => padding + text),
  rpad: pad((text, padding) => text + padding),
  replace: scalar({
    searches: true,
    takes: [arg.string, arg.string, arg.string],
    returns: stringOf((site) => lengthOf(site, 0) * Math.max(1, lengthOf(site, 2))),
    option: packetLimit,
    prepare(call) {
      const guard = sizeGuard(call);
      return (context, text, from, to) => replace(text, from, to, guard, context);
    },
  }),
  insert: scalar({
    takes: [arg.string, arg.count, arg.count, arg.string],
    returns: stringOf((site) => totalLength({ ...site, args: [site.args[0]!, site.args[3]!] })),
    option: packetLimit,
    prepare(call) {
      const guard = sizeGuard(call);
      return (context, text, position, length, inserted) => {
        if (position < 1 || position > charCount(text)) return text;
        const before = takeChars(text, position - 1);
        const after = length < 0 ? '' : dropChars(text.slice(before.length), length);
        return join([before, inserted, after], '', guard, context);
      };
    },
  }),
  quote: scalar({
    takes: [orNull(arg.string)],
    returns: stringOf((site) => Math.max('NULL'.length, 2 * lengthOf(site, 0) + 2)),
    option: packetLimit,
    prepare(call) {
      const guard = sizeGuard(call);
      return (context, text) => (text === null ? 'NULL' : quote(text, guard, context));
    },
  }),
  elt: scalar({
    takes: [arg.count, many(orNull(arg.string))],
    returns: stringOf(({ args }) => largest(args.slice(1), (each) => displayChars(each.type))),
    run: (position, choices) => choices[position - 1] ?? null,
  }),
  make_set: scalar({
    takes: [word, many(orNull(arg.string))],
    returns: stringOf((site) => separatedLength(site, 1)),
    option: packetLimit,
    prepare(call) {
      const guard = sizeGuard(call);
      return (context, mask, members) => {
        const flags = unsignedBits(mask);
        const chosen = members.filter((member, bit): member is string => member !== null && isSet(flags, bit));
        return join(chosen, ',', guard, context);
      };
    },
  }),
  export_set: scalar({
    takes: [word, arg.string, arg.string, optional(arg.string), optional(arg.count)],
    returns: stringOf(
      (site) => WORD_BITS * Math.max(lengthOf(site, 1), lengthOf(site, 2)) + (WORD_BITS - 1) * (lengthOf(site, 3) || 1),
    ),
    option: packetLimit,
    prepare(call) {
      const guard = sizeGuard(call);
      return (context, mask, on, off, separator = ',', count = WORD_BITS) => {
        const flags = unsignedBits(mask);
        const length = count < 0 ? WORD_BITS : Math.min(count, WORD_BITS);
        const parts = Array.from({ length }, (_, bit) => (isSet(flags, bit) ? on : off));
        return join(parts, separator, guard, context);
      };
    },
  }),
};
