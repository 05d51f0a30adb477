/** What a client is told of a `JsonFault` in argument number `argument` of the function `name`. */
import { errors, type SqlError } from '../errors/index.js';
import { limits } from '../limits.js';
import type { JsonFault } from './scanner.js';

/** Its position counts the bytes of `text`. */
export function documentError(
  { kind, position: units }: JsonFault,
  text: string,
  argument: number,
  name: string,
): SqlError {
  const position = Buffer.byteLength(text.slice(0, units));
  if (kind === 'end') return errors.jsonEndsEarly(argument, name);
  if (kind === 'depth') return errors.jsonTooDeep(limits.jsonDepth, argument, name, position);
  const make = { syntax: errors.jsonSyntax, character: errors.jsonBadCharacter, surrogate: errors.jsonBrokenString };
  return make[kind](argument, name, position);
}

export function pathError({ kind, position }: JsonFault, argument: number, name: string): SqlError {
  if (kind === 'end') return errors.jsonPathEndsEarly(argument, name);
  if (kind === 'depth') return errors.jsonPathTooDeep(limits.jsonDepth, argument, name, position);
  return errors.jsonPathSyntax(argument, name, position);
}
