import type { Transaction } from '../transaction/api.js';
import type { TableDef } from './schema.js';

/** The next value of the table's AUTO_INCREMENT counter, which is first raised to `least` if it is lower. */
export function nextAutoIncrement(transaction: Transaction, table: TableDef, least = 1n): Promise<bigint> {
  const above = least > 0n ? least - 1n : 0n;
  return transaction.takeIds({ counter: table.id, count: 0, above, increment: 1, offset: 1 });
}
