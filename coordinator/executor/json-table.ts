/** Pairs each row with the rows of its document. */
import { compileAsync, isTrue } from '../../shared/expression/index.js';
import { Budget, type JsonNode, parseDocument } from '../../shared/json/document.js';
import { documentError } from '../../shared/json/faults.js';
import { JsonFault } from '../../shared/json/scanner.js';
import { levelReader } from '../../shared/json/table.js';
import { BATCH_BYTES, rowBytes } from '../../shared/plan/row-size.js';
import type { StoreContext } from '../../shared/values/store.js';
import type { Row } from '../../shared/values/types.js';
import type { JsonTableNode } from '../planner/plan.js';
import { generatedSource, type Operator, type Run } from './operator.js';

function parse(text: string): JsonNode {
  try {
    return parseDocument(text, new Budget());
  } catch (thrown) {
    throw thrown instanceof JsonFault ? documentError(thrown, text, 1, 'JSON_TABLE') : thrown;
  }
}

export function jsonTableOperator(input: Operator, node: JsonTableNode): Operator {
  const document = compileAsync(node.document);
  const passes = node.outerCondition && compileAsync(node.outerCondition);
  const readRows = levelReader(node.level, node.alias);
  const blank: Row = node.columns.map(() => null);

  async function* batches(run: Run) {
    const { context } = run;
    const storing = {
      strict: false,
      rowNumber: 1,
      noZeroDate: false,
      noZeroInDate: false,
      timeZone: context.timeZone,
      warn: (condition, level) => context.warn(condition, level),
    } satisfies StoreContext;
    const source = input(run);
    for (let rows = await source(); rows; rows = await source()) {
      let batch: Row[] = [];
      let bytes = 0;
      for (const row of rows) {
        if (run.due()) await run.rest();
        const text = (await document(row, context)) as string | null;
        const left = row.slice(0, node.inputWidth);
        let isPaired = false;
        for (const own of text === null ? [] : readRows(parse(text), blank, storing)) {
          if (run.due()) await run.rest();
          storing.rowNumber++;
          const pair = left.concat(own);
          if (passes && !isTrue(await passes(pair, context))) continue;
          isPaired = true;
          batch.push(pair);
          bytes += rowBytes(pair);
          if (bytes < BATCH_BYTES) continue;
          yield batch;
          batch = [];
          bytes = 0;
        }
        if (passes && !isPaired) batch.push(left.concat(blank));
      }
      if (batch.length > 0) yield batch;
    }
  }
  return (run) => generatedSource(batches(run));
}
