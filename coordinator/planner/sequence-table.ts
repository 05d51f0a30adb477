/** The tables `seq_1_to_10` and `seq_10_to_1_step_3`, which exist in every database and are made as they are read. */
import { errors } from '../../shared/errors/index.js';
import { integerType } from '../../shared/values/type-facts.js';
import type { Row } from '../../shared/values/types.js';
import type { VirtualTable } from './virtual-table.js';

const NAME = /^seq_(\d{1,20})_to_(\d{1,20})(?:_step_(\d{1,20}))?$/;
const COLUMNS = [{ name: 'seq', type: integerType(8, true, 20), nullable: false }];
const BATCH_ROWS = 1024;
const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

export function findSequenceTable(database: string, name: string): VirtualTable | undefined {
  const parts = NAME.exec(name);
  if (!parts) return undefined;
  const [from, to, step] = [BigInt(parts[1]!), BigInt(parts[2]!), BigInt(parts[3] ?? 1)];
  if ([from, to, step].some((each) => each >= 2n ** 64n)) return undefined;
  if (step === 0n) throw errors.wrongSequenceStep();
  // Counting down gives the values of counting up, in reverse.
  const count = (from <= to ? to - from : from - to) / step + 1n;
  const first = from <= to ? from : to + (count - 1n) * step;
  return {
    kind: 'virtual',
    database,
    name,
    columns: COLUMNS,
    rows: () => batches(first, from <= to ? step : -step, count),
  };
}

function* batches(first: bigint, step: bigint, count: bigint): Generator<Row[]> {
  let value = first;
  for (let left = count; left > 0n; left -= BigInt(BATCH_ROWS)) {
    const rows = new Array<Row>(Math.min(Number(left), BATCH_ROWS));
    for (let i = 0; i < rows.length; i++, value += step) rows[i] = [value <= MAX_SAFE ? Number(value) : value];
    yield rows;
  }
}
