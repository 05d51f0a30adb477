/** Fragments as closures, cached by their text. */
import { keySkipper } from '../../shared/codec/key-codec.js';
import { type Key, type KeyRange, SPACE_BYTES, spacePrefix, spaceRange } from '../../shared/codec/keys.js';
import { rowDecoder } from '../../shared/codec/row-codec.js';
import { columnsUsed, compileCondition, type EvalContext } from '../../shared/expression/index.js';
import type { Fragment, GraphHint, ScanFragment } from '../../shared/plan/fragment.js';
import { compileTextSearch, type TextSearch } from '../fulltext/index.js';
import { type CollectorMaker, compileCollector, compileTopRows, type TopRowsMaker } from './collectors.js';
import { SearchFilter } from './search-filter.js';

export interface CompiledGraph extends GraphHint {
  readonly table: number;
  readonly tableRange: KeyRange;
  readonly topRows: TopRowsMaker;
  /** The output that holds the distance. */
  readonly distanceSlot: number;
  /** Later sort keys decide between rows at the same distance. */
  readonly breaksTies: boolean;
  readonly filter: SearchFilter;
}

export interface CompiledScan {
  readonly kind: 'scan';
  readonly backward: boolean;
  /** Set when the scan reads a secondary index: gives the key of the row that an entry stands for. */
  readonly rowKeyOf: ((entry: Key) => Key) | undefined;
  /** Applies the filter to an encoded row, decoding only the columns that it reads. */
  readonly passes: (encoded: Buffer, context: EvalContext) => boolean;
  readonly collector: CollectorMaker;
  readonly textSearch: TextSearch | undefined;
  readonly graph: CompiledGraph | undefined;
}

export type CompiledFragment = CompiledScan | Exclude<Fragment, ScanFragment>;

/** The most text whose closures are kept. When it is reached, the oldest make way. */
const CACHE_CHARS = 8 * 1024 * 1024;

const cache = new Map<string, CompiledFragment>();
let cachedChars = 0;

export function compiledFragment(text: string): CompiledFragment {
  const known = cache.get(text);
  if (known) return known;
  const fragment: Fragment = JSON.parse(text);
  const compiled = fragment.kind === 'scan' ? compileScan(fragment) : fragment;
  for (const oldest of cache.keys()) {
    if (cachedChars + text.length <= CACHE_CHARS) break;
    cache.delete(oldest);
    cachedChars -= oldest.length;
  }
  cache.set(text, compiled);
  cachedChars += text.length;
  return compiled;
}

function compileScan(fragment: ScanFragment): CompiledScan {
  return {
    kind: 'scan',
    backward: fragment.backward,
    rowKeyOf: compileRowKey(fragment),
    passes: compileFilter(fragment),
    collector: compileCollector(fragment),
    textSearch: compileTextSearch(fragment),
    graph: compileGraph(fragment),
  };
}

function compileRowKey({ table, indexParts }: ScanFragment): CompiledScan['rowKeyOf'] {
  if (!indexParts) return undefined;
  const prefix = spacePrefix(table);
  const skippers = indexParts.map(({ type, descending, prefix }) => keySkipper(type, descending, prefix));
  return (entry) => {
    let offset = SPACE_BYTES;
    for (const skip of skippers) offset = skip(entry, offset);
    return prefix + entry.slice(offset);
  };
}

function compileFilter({ columns, filter }: ScanFragment): CompiledScan['passes'] {
  if (!filter) return () => true;
  const decode = rowDecoder(columns, columnsUsed(filter), { lend: true });
  const test = compileCondition(filter);
  return (encoded, context) => test(decode(encoded), context);
}

function compileGraph(fragment: ScanFragment): CompiledGraph | undefined {
  const { graph, order, table } = fragment;
  if (!graph || !order) return undefined;
  return {
    ...graph,
    table,
    tableRange: spaceRange(table),
    topRows: compileTopRows(fragment, order),
    distanceSlot: order[0]!.slot,
    breaksTies: order.length > 1,
    filter: new SearchFilter(fragment, fragment.outputs[order[0]!.slot]!),
  };
}
