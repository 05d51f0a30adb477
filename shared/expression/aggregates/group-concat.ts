/** GROUP_CONCAT, and the JSON aggregates that are made of it. */
import { getCollation } from '../../collation/index.js';
import { errors } from '../../errors/index.js';
import { comparator, nullsFirst } from '../../values/compare.js';
import { collationOf } from '../../values/type-facts.js';
import type { Row, Value } from '../../values/types.js';
import type { EvalContext } from '../expr.js';
import { BINARY } from '../typing/collation.js';
import type { AggregateCall } from './call.js';

/** Takes the values of a call's arguments, a row at a time. */
export interface Collector {
  /** Returns whether it keeps the values. */
  add(values: Row): boolean;
  result(context: EvalContext): Value;
}

export function concatenator(call: AggregateCall): () => Collector {
  const { descending, separator, offset, limit, brackets } = call.concatenation!;
  const partCount = call.args.length - descending.length;
  const maxBytes = call.option!;
  const { charset } = getCollation(collationOf(call.type) ?? BINARY);
  const isBinary = call.type.kind === 'binary';
  const separatorBytes = isBinary ? Buffer.from(separator) : charset.encode(separator);
  const comparators = call.args.slice(partCount).map((key) => nullsFirst(comparator(key.type)));

  const compareRows = (a: Row, b: Row): number => {
    for (const [key, compare] of comparators.entries()) {
      const order = compare(a[partCount + key]!, b[partCount + key]!);
      if (order !== 0) return descending[key] ? -order : order;
    }
    return 0;
  };
  const bytesOf = (row: Row): Buffer[] =>
    row.slice(0, partCount).map((part) => (typeof part === 'string' ? charset.encode(part) : (part as Buffer)));

  const join = (rows: readonly Row[], context: EvalContext): Value => {
    const pieces: Buffer[] = [];
    let length = 0;
    for (const [position, row] of rows.entries()) {
      for (const piece of position === 0 ? bytesOf(row) : [separatorBytes, ...bytesOf(row)]) {
        pieces.push(piece);
        length += piece.length;
      }
      if (length <= maxBytes) continue;
      context.warn(errors.cutByGroupConcat(position + 1));
      break;
    }
    const bytes = Buffer.concat(pieces, Math.min(length, maxBytes));
    if (isBinary) return bytes;
    const text = charset.decode(bytes.subarray(0, charset.validBytes(bytes)));
    return brackets ? brackets[0] + text + brackets[1] : text;
  };

  return () => {
    const rows: Row[] = [];
    /** No more than the bytes of the rows past the offset, with a separator after each. */
    let leastBytes = 0;
    return {
      add(values) {
        const isFull = comparators.length === 0 && leastBytes > maxBytes + separatorBytes.length;
        if (isFull) return false;
        if (rows.push(values) > offset) leastBytes += separatorBytes.length + (values[0] as string | Buffer).length;
        return true;
      },
      result: (context) =>
        rows.length === 0 ? null : join(rows.sort(compareRows).slice(offset, offset + limit), context),
    };
  };
}
