/** Sizes, durations and numbered names as people read them. */
import { TextBuilder } from '../../runtime/text-builder.js';
import type { Family, FunctionDefinition } from '../definition.js';
import { arg } from '../parameters.js';
import { lengthOf, scalar, stringOf } from '../scalar.js';
import { packetLimit, sizeGuard } from './results.js';

/** From the smallest, each with its size. */
type Units = Readonly<Record<string, number>>;

const BYTES: Units = { bytes: 1, KiB: 2 ** 10, MiB: 2 ** 20, GiB: 2 ** 30, TiB: 2 ** 40, PiB: 2 ** 50, EiB: 2 ** 60 };
const PICOSECONDS: Units = { ps: 1, ns: 1e3, us: 1e6, ms: 1e9, s: 1e12, min: 60e12, h: 3600e12, d: 86_400e12 };
const LARGEST_PLAIN = 100_000;

/** The smallest unit has no decimals, and is padded to `width`. */
function inLargestUnit(units: Units, width: number, mostChars: number): FunctionDefinition {
  const all = Object.entries(units);
  return scalar({
    takes: [arg.double],
    returns: stringOf(mostChars),
    run(amount) {
      const [name, size] = all.findLast(([, each]) => Math.abs(amount) >= each) ?? all[0]!;
      if (size === 1) return `${String(Math.trunc(amount)).padStart(width)} ${name}`;
      const count = amount / size;
      const text =
        Math.abs(count) < LARGEST_PLAIN ? count.toFixed(2) : count.toExponential(2).replace(/\+(\d)$/, '+0$1');
      return `${text} ${name}`;
    },
  });
}

/** Digits that sort as `count` does, whatever follows them. */
function sortableCount(count: number): string {
  if (count < 27) return '9'.repeat(Math.floor(count / 9)) + (count % 9);
  return `9990${String(count).length - 1}${count}`;
}

function isDigitAt(text: string, at: number): boolean {
  return text[at]! >= '0' && text[at]! <= '9';
}

/** Each run of digits loses its leading zeros, and gains its length in front. */
function naturalSortKey(text: string): string {
  const key = new TextBuilder();
  let copied = 0;
  for (let at = 0; at < text.length; at++) {
    if (!isDigitAt(text, at)) continue;
    key.add(text.slice(copied, at));
    while (text[at] === '0' && isDigitAt(text, at + 1)) at++;
    copied = at;
    while (isDigitAt(text, at + 1)) at++;
    key.add(sortableCount(at - copied));
  }
  return key + text.slice(copied);
}

export const readableFunctions: Family = {
  format_bytes: inLargestUnit(BYTES, 4, 14),
  format_pico_time: inLargestUnit(PICOSECONDS, 3, 12),
  natural_sort_key: scalar({
    takes: [arg.string],
    returns: stringOf((site) => Math.ceil(1.5 * lengthOf(site, 0))),
    option: packetLimit,
    prepare(call) {
      const guard = sizeGuard(call);
      return (context, text) => {
        const key = naturalSortKey(text);
        return guard.allows(guard.bytes(key), context) ? key : null;
      };
    },
  }),
};
