/**
 * Window functions. The input comes sorted, so a partition is a stretch of rows, and so are the peers within it: the
 * rows that the window's order does not tell apart. One partition is held at a time.
 *
 * Each function is asked for its rows' values in order. Neither end of a frame ever moves back, so every function
 * costs the same for each row, whatever the size of its frame.
 */
import { rowComparator } from '../../../shared/plan/ordering.js';
import { rowBytes } from '../../../shared/plan/row-size.js';
import type { Row } from '../../../shared/values/types.js';
import type { WindowNode } from '../../planner/window.js';
import { BATCH_ROWS, generatedSource, type Operator, type RowSource, type Run } from '../operator.js';
import { compileWindowFunction } from './functions.js';
import { Partition } from './partition.js';

export function windowOperator(input: Operator, node: WindowNode): Operator {
  const functions = node.functions.map((each) => compileWindowFunction(each, node.order));
  const comparePartitions = rowComparator(node.partition);
  const comparePeers = rowComparator(node.order);

  async function* partitions(source: RowSource, run: Run): AsyncGenerator<Partition[]> {
    let open = new Partition(run);
    for (let rows = await source(); rows; rows = await source()) {
      const closed: Partition[] = [];
      for (const row of rows) {
        if (run.due()) await run.rest();
        const last = open.rows.at(-1);
        if (last && comparePartitions(last, row) !== 0) {
          closed.push(open);
          open = new Partition(run);
        }
        open.add(row, rowBytes(row), open.size === 0 || comparePeers(last!, row) !== 0);
      }
      yield closed;
    }
    if (open.size > 0) yield [open];
  }

  async function* batches(run: Run): AsyncGenerator<Row[]> {
    let batch: Row[] = [];
    for await (const closed of partitions(input(run), run)) {
      for (const partition of closed) {
        const readers = functions.map((open) => open(partition));
        for (let position = 0; position < partition.size; position++) {
          if (run.due()) await run.rest();
          partition.moveTo(position);
          const results: Row = [];
          for (const read of readers) {
            const value = read(position);
            results.push(value instanceof Promise ? await value : value);
          }
          if (batch.push(results.concat(partition.rows[position]!)) < BATCH_ROWS) continue;
          yield batch;
          batch = [];
        }
        partition.release();
      }
    }
    if (batch.length > 0) yield batch;
  }

  return (run) => generatedSource(batches(run));
}
