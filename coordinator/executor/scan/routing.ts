/** Which partitions a scan asks, and for which keys. */
import { keySkipper } from '../../../shared/codec/key-codec.js';
import { type Key, type KeyRange, SPACE_BYTES } from '../../../shared/codec/keys.js';
import type { Value } from '../../../shared/values/types.js';
import { type IndexLayout, layoutOf } from '../../catalog/layout.js';
import type { ScanNode } from '../../planner/plan.js';
import type { PlacedKey, Transaction } from '../../transaction/api.js';
import { compileKeyRanges } from './key-ranges.js';
import type { ScanParameters } from './parameters.js';
import type { Spans } from './spans.js';

/** What one partition is to read: keys or ranges. */
export interface Portion {
  readonly partition: number;
  readonly keys: readonly Key[];
  readonly ranges: readonly KeyRange[];
}

export interface Route {
  /** In the order of the transaction's partitions. */
  readonly portions: readonly Portion[];
  /** Set when one value of a unique index is sought. Its claim names the row, and so spares asking every portion. */
  readonly claim?: PlacedKey | undefined;
}

export type Router = (values: readonly Value[], transaction: Transaction) => Route;

export const NONE: readonly never[] = [];

export function compileRouter({ table, access }: ScanNode, parameters: ScanParameters): Router {
  const layout = layoutOf(table);
  const { primary, slicePoints } = layout;
  const { index, condition, narrowedParts } = access;
  const placing = primary.parts.slice(0, table.distribute);
  const spansOf = compileKeyRanges(narrowedParts > 0 ? condition : undefined, index.prefix, index.parts, parameters);
  const placedByKey = index === primary && placing.length === primary.parts.length;
  const placesOf = compileKeyRanges(placedByKey ? undefined : condition, primary.prefix, placing, parameters);
  const skippers = placing.map(({ type, descending, prefix }) => keySkipper(type, descending, prefix));

  /** `key` is a row's key, or enough of its start to place it. */
  const hashOf = (key: Key) => {
    const end = skippers.reduce((offset, skip) => skip(key, offset), SPACE_BYTES);
    return layout.hashOf(key.slice(SPACE_BYTES, end));
  };

  const partitionsFor = (values: readonly Value[], transaction: Transaction) => {
    const { partitions } = transaction;
    if (partitions.length === 1) return partitions;
    const places = placesOf(values);
    const hashes = places.every(isPoint) ? places.map(({ start }) => hashOf(start)) : slicePoints;
    if (!hashes) return partitions;
    const holders = new Set(hashes.map((hash) => transaction.partitionOf(hash)));
    return partitions.filter((partition) => holders.has(partition));
  };

  return (values, transaction) => {
    const spans = spansOf(values);
    if (spans.length === 0) return { portions: NONE };
    if (index === primary && spans.every(isPoint)) {
      const keys = spans.map(({ start }) => start);
      return { portions: shareKeys(keys, hashOf, transaction) };
    }
    const partitions = partitionsFor(values, transaction);
    return {
      portions: partitions.map((partition) => ({ partition, keys: NONE, ranges: spans })),
      claim: partitions.length > 1 ? claimFor(index, spans) : undefined,
    };
  };
}

function isPoint(span: Spans[number]): boolean {
  return span.point;
}

function shareKeys(keys: readonly Key[], hashOf: (key: Key) => number, transaction: Transaction): Portion[] {
  const { partitions } = transaction;
  if (partitions.length === 1) return [{ partition: partitions[0]!, keys, ranges: NONE }];
  const holders = keys.map((key) => transaction.partitionOf(hashOf(key)));
  return partitions
    .map((partition) => ({ partition, keys: keys.filter((_, i) => holders[i] === partition), ranges: NONE }))
    .filter((portion) => portion.keys.length > 0);
}

/** A row with a NULL in a unique index has no claim. Equal values need not make the same claim on a prefix. */
function claimFor(index: IndexLayout, [span, ...others]: Spans): PlacedKey | undefined {
  if (index.def.claimSpace === undefined || !span?.point || others.length > 0) return undefined;
  let offset = SPACE_BYTES;
  for (const { type, descending, prefix, encode } of index.parts) {
    if (prefix !== undefined || span.start.startsWith(encode(null), offset)) return undefined;
    offset = keySkipper(type, descending)(span.start, offset);
  }
  return index.claimOf(span.start.slice(SPACE_BYTES));
}
