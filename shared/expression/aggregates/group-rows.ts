/**
 * The aggregate under a stored one. It keeps the arguments of each row of its group, and gives them all as one binary
 * value, which can pass through the rest of a plan like any other until the stored function takes it apart.
 */
import { decodeRows, encodeRows } from '../../codec/value-codec.js';
import { LONGBLOB } from '../../values/type-facts.js';
import type { Row, SqlType } from '../../values/types.js';
import type { Expr } from '../expr.js';
import type { AggregateCall } from './call.js';
import type { Collector } from './group-concat.js';

export interface GroupRows {
  readonly types: readonly SqlType[];
  /** In the order in which they were read. There is at least one: a group without rows gives NULL. */
  readonly rows: readonly Row[];
}

export function groupRowsCall(args: readonly Expr[]): AggregateCall {
  return { name: 'group_rows', args, distinct: false, type: LONGBLOB, nullable: true };
}

export function rowKeeper({ args }: AggregateCall): () => Collector {
  const heading = [JSON.stringify(args.map(({ type }) => type))];
  return () => {
    const rows: Row[] = [];
    return {
      add: (values) => rows.push(values) > 0,
      result: () => (rows.length > 0 ? encodeRows([heading, ...rows]) : null),
    };
  };
}

export function unpackGroupRows(packed: Uint8Array): GroupRows {
  const rows = decodeRows(packed);
  return { types: JSON.parse(rows.shift()![0] as string), rows };
}
