/**
 * AUTO_UNIQUE values. A coordinator takes a large block from the table's counter and hands it out by itself, so an
 * insert asks no one. The counter is replicated and no clock has a part in it: a restart only wastes the rest of a block.
 */
import type { TableDef } from '../catalog/index.js';
import type { Transaction } from '../transaction/api.js';

/** Values lie above this: far from any that people choose, yet exact in a client that keeps them as doubles. */
const FLOOR = 2n ** 52n;
const BLOCK = 65_536;

/** Each runs from `next` to just before `end`. */
const blocks = new WeakMap<TableDef, { next: bigint; readonly end: bigint }>();

/** Returns the first of `count` consecutive values that lie above `above`. A count of 0 only passes `above`. */
export async function takeUniqueIds(
  transaction: Transaction,
  table: TableDef,
  count: number,
  above: bigint,
): Promise<bigint> {
  const wanted = BigInt(count);
  const block = blocks.get(table);
  if (block && block.next <= above) block.next = above + 1n;
  if (block && block.next + wanted <= block.end) {
    block.next += wanted;
    return block.next - wanted;
  }
  const size = count === 0 ? 0 : count + BLOCK;
  const request = { counter: table.id, count: size, above: above > FLOOR ? above : FLOOR, increment: 1, offset: 1 };
  const first = await transaction.takeIds(request);
  blocks.set(table, { next: first + wanted, end: first + BigInt(size) });
  return first;
}
