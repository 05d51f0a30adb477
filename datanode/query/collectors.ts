/** What becomes of the rows that pass a scan's filter: they are kept, grouped, or cut to the first few in an order. */
import type { Key } from '../../shared/codec/keys.js';
import { rowDecoder } from '../../shared/codec/row-codec.js';
import { columnsUsed, compile, type EvalContext, type Expr } from '../../shared/expression/index.js';
import type { ScanFragment } from '../../shared/plan/fragment.js';
import { CompiledGrouping, type Grouping, GroupTable } from '../../shared/plan/grouping.js';
import { insertSorted, type RowComparator, type SortKey, topOrder } from '../../shared/plan/ordering.js';
import { BATCH_BYTES, rowBytes } from '../../shared/plan/row-size.js';
import type { Row } from '../../shared/values/types.js';

/** Gathers one page. */
export interface Collector {
  /** Takes a lent row, which the scan met at `scanKey`. Returns false when the page can take no more. */
  add(encoded: Buffer, scanKey: Key, rowKey: Key): boolean;
  rows(): Row[];
}

/** `limit` is Infinity for none. */
export type CollectorMaker = (context: EvalContext, limit: number) => Collector;
export type TopRowsMaker = (context: EvalContext, limit: number) => TopRows;

/** A page of top rows may be larger than others: cutting it short sends rows that the rest would have displaced. */
const TOP_PAGE_BYTES = 16 * BATCH_BYTES;

export function compileCollector(fragment: ScanFragment): CollectorMaker {
  if (fragment.grouping) return compileGroups(fragment, fragment.grouping);
  return fragment.order ? compileTopRows(fragment, fragment.order) : compileRows(fragment);
}

/** Computes some of the outputs from an encoded row, and puts each in its slot of `into`. */
type Projection = (encoded: Buffer, into: Row, context: EvalContext) => void;

/** Binary columns are copied only if an output is binary, and so might be a view of one. */
function compileProjection({ columns, outputs }: ScanFragment, slots: readonly number[]): Projection {
  if (slots.length === 0) return () => {};
  const exprs = slots.map((slot) => outputs[slot]!);
  const wanted = new Set<number>();
  for (const expr of exprs) columnsUsed(expr, wanted);
  const decode = rowDecoder(columns, wanted, { lend: !exprs.some(isBinary) });
  const evaluators = exprs.map((expr) => compile(expr));
  return (encoded, into, context) => {
    const row = decode(encoded);
    for (let i = 0; i < slots.length; i++) into[slots[i]!] = evaluators[i]!(row, context);
  };
}

function isBinary({ type }: Expr): boolean {
  return type.kind === 'binary' || type.kind === 'vector';
}

/** A row of NULLs to copy, with room for every output and for the key that follows them. */
function blankRow({ outputs }: ScanFragment): Row {
  return Array.from({ length: outputs.length + 1 }, () => null);
}

function compileRows(fragment: ScanFragment): CollectorMaker {
  const project = compileProjection(fragment, [...fragment.outputs.keys()]);
  const blank = blankRow(fragment);
  return (context, limit) => {
    const rows: Row[] = [];
    let bytes = 0;
    return {
      add(encoded, scanKey) {
        const row = blank.slice();
        project(encoded, row, context);
        row[row.length - 1] = scanKey;
        bytes += rowBytes(row);
        return rows.push(row) < limit && bytes < BATCH_BYTES;
      },
      rows: () => rows,
    };
  };
}

function compileGroups(fragment: ScanFragment, grouping: Grouping): CollectorMaker {
  const project = compileProjection(fragment, [...fragment.outputs.keys()]);
  const compiled = new CompiledGrouping(grouping);
  const blank = blankRow(fragment);
  return (context) => {
    const table = new GroupTable(compiled, context);
    const firstKeys: Key[] = [];
    const row = blank.slice();
    return {
      add(encoded, scanKey) {
        project(encoded, row, context);
        table.addRow(row);
        if (table.size > firstKeys.length) firstKeys.push(scanKey);
        return table.bytes < BATCH_BYTES;
      },
      rows: () => Array.from(table.groups(), (group, i) => [...table.partial(group), firstKeys[i]!]),
    };
  };
}

interface CompiledTop {
  readonly blank: Row;
  readonly compare: RowComparator;
  readonly projectKeys: Projection;
  readonly projectRest: Projection;
}

export function compileTopRows(fragment: ScanFragment, order: readonly SortKey[]): TopRowsMaker {
  const keySlots = new Set(order.map((key) => key.slot));
  const otherSlots = [...fragment.outputs.keys()].filter((slot) => !keySlots.has(slot));
  const compiled: CompiledTop = {
    blank: blankRow(fragment),
    compare: topOrder(order),
    projectKeys: compileProjection(fragment, [...keySlots]),
    projectRest: compileProjection(fragment, otherSlots),
  };
  return (context, limit) => new TopRows(compiled, context, limit);
}

/** The first `limit` rows in an order. A row that does not get in costs only its sort keys. */
export class TopRows implements Collector {
  private readonly best: Row[] = [];
  private bytes = 0;

  constructor(
    private readonly compiled: CompiledTop,
    private readonly context: EvalContext,
    private readonly limit: number,
  ) {}

  /** The row to beat; undefined while there is still room. */
  get last(): Row | undefined {
    return this.best.length === this.limit ? this.best[this.limit - 1] : undefined;
  }

  /** Ties are broken by the row's own key, which is the same whatever the index. */
  add(encoded: Buffer, _scanKey: Key, rowKey: Key): boolean {
    const { compiled, context, best, last } = this;
    const row = compiled.blank.slice();
    compiled.projectKeys(encoded, row, context);
    row[row.length - 1] = rowKey;
    if (last) {
      if (compiled.compare(row, last) >= 0) return true;
      this.bytes -= rowBytes(best.pop()!);
    }
    compiled.projectRest(encoded, row, context);
    insertSorted(best, row, compiled.compare);
    this.bytes += rowBytes(row);
    return this.bytes < TOP_PAGE_BYTES;
  }

  rows(): Row[] {
    return this.best;
  }
}
