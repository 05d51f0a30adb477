/** The patterns of hosts and databases: `%` is any run of characters, `_` any one, and `\` takes the next as it is. */

import { isIPv4 } from 'node:net';
import { limits } from '../../shared/limits.js';

const ANY_RUN = 0;
const ANY_ONE = 1;
type Part = string | typeof ANY_RUN | typeof ANY_ONE;

/** Where a client connects from. Names are never looked up, so `host` is `localhost` or else the address. */
export interface Origin {
  readonly host: string;
  readonly address: string;
}

function partsOf(pattern: string): Part[] {
  return (pattern.match(/\\?./gsu) ?? []).map((part) => {
    if (part === '%') return ANY_RUN;
    return part === '_' ? ANY_ONE : part.replace(/^\\(?=.)/su, '');
  });
}

function matchParts(pattern: readonly Part[], subject: readonly Part[]): boolean {
  let next = 0;
  let afterRun = -1;
  let runEnd = 0;
  for (let at = 0; at < subject.length; ) {
    const part = pattern[next];
    if (part === ANY_RUN) {
      afterRun = ++next;
      runEnd = at;
    } else if (part === subject[at] || (part === ANY_ONE && subject[at] !== ANY_RUN)) {
      next++;
      at++;
    } else if (afterRun < 0) return false;
    else {
      next = afterRun;
      at = ++runEnd;
    }
  }
  return pattern.slice(next).every((part) => part === ANY_RUN);
}

/** What is too long to be the name of a host or a database matches nothing. */
export function matches(pattern: string, name: string): boolean {
  return name.length <= limits.hostNameChars && matchParts(partsOf(pattern), [...name]);
}

/** Whether `pattern` matches every name that `narrower` does. */
export function covers(pattern: string, narrower: string): boolean {
  return matchParts(partsOf(pattern), partsOf(narrower));
}

/** A host may also be a network, as `10.0.0.0/255.255.0.0`. */
export function matchesOrigin(pattern: string, { host, address }: Origin): boolean {
  const [network = '', mask = ''] = pattern.split('/');
  if (isIPv4(network) && isIPv4(mask) && isIPv4(address)) return (bitsOf(address) & bitsOf(mask)) === bitsOf(network);
  return pattern === host || matches(pattern, host) || matches(pattern, address);
}

function bitsOf(address: string): number {
  return address.split('.').reduce((bits, byte) => (bits << 8) | Number(byte), 0);
}

/** Puts first the pattern that matches fewer names. All those without wildcards are equal. */
export function bySpecificity(a: string, b: string): number {
  const [first, second] = [specificity(a), specificity(b)];
  return first.map((rank, index) => second[index]! - rank).find((difference) => difference !== 0) ?? 0;
}

function specificity(pattern: string): number[] {
  const parts = partsOf(pattern);
  const firstWildcard = parts.findIndex((part) => typeof part !== 'string');
  if (firstWildcard < 0) return [Number.MAX_SAFE_INTEGER, 0, 0, 0];
  const runs = parts.filter((part) => part === ANY_RUN).length;
  const singles = parts.filter((part) => part === ANY_ONE).length;
  return [parts.length - runs - singles, -runs, singles, firstWildcard];
}
