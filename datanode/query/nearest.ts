/**
 * A top-k page by distance, with its candidates taken from a vector index.
 *
 * The index is told the filter, and offered the keys that an ordered index has for it. It only proposes rows, which it
 * finds in whichever way is cheapest (vector/cursor.ts). Each is then read through the view, filtered and measured
 * exactly, and the search goes on until k rows match and the index has none nearer, or none at all. So a filter never
 * shortens the result. Where the index cannot do the job, the page is the first of an exact scan.
 */
import { Metric } from '../../proto/partition.js';
import type { Key } from '../../shared/codec/keys.js';
import { scanKeyOf } from '../../shared/plan/ordering.js';
import type { Page, PageRequest } from '../../shared/plan/page.js';
import { nextTurn } from '../../shared/runtime/runtime.js';
import type { KeyListing, NearestCursor, NearestSource } from '../vector/api.js';
import type { TopRows } from './collectors.js';
import type { CompiledGraph, CompiledScan } from './compiled.js';
import { PageContext } from './page-context.js';
import type { ReadView } from './read-view.js';
import { readRanges, scanPage } from './scan.js';

/** A transaction's own writes are in no graph, and are measured one by one. With more than this, it scans. */
const MAX_OWN_WRITES = 10_000;
/** How many rows a scan reads in the time that it takes to get one from the index. */
const SCANNED_ROWS_PER_PULL = 3;
const METRICS = { euclidean: Metric.EUCLIDEAN, cosine: Metric.COSINE, dot: Metric.DOT };

export function nearestPage(
  scan: CompiledScan,
  graph: CompiledGraph,
  request: PageRequest,
  view: ReadView,
  nearest: NearestSource,
): Page | Promise<Page> {
  const { parameters, limit, keys, resume } = request;
  const query = parameters[graph.query];
  const hasCutoff = (parameters[graph.maxDistance] as number) < Number.MAX_VALUE;
  const wantsFew = limit > 0 && (hasCutoff || limit * SCANNED_ROWS_PER_PULL <= view.rowCount(graph.table));
  if (resume !== '' || keys.length > 0 || !wantsFew || !Buffer.isBuffer(query)) return scanPage(scan, request, view);
  const ownWrites = view.ownWrites(graph.tableRange, MAX_OWN_WRITES);
  const cursor =
    ownWrites &&
    nearest.open({
      indexId: graph.indexId,
      metric: METRICS[graph.metric],
      query,
      k: limit,
      efSearch: parameters[graph.efSearch] as number,
      nulls: !graph.filter.admitsNulls(parameters) ? 'never' : graph.nullsFirst ? 'first' : 'last',
      tests: graph.filter.tests(parameters),
      listing: graph.narrowed ? new RangeListing(scan, request, view) : undefined,
    });
  if (!cursor) return scanPage(scan, request, view);
  return new GraphSearch(scan, graph, request, view, cursor, ownWrites).run();
}

/** The keys of the rows that the request's ranges lead to. */
class RangeListing implements KeyListing {
  readonly keys: Key[] = [];
  private resume = '';

  constructor(
    private readonly scan: CompiledScan,
    private readonly request: PageRequest,
    private readonly view: ReadView,
  ) {}

  extend(count: number): boolean {
    const { keys, resume } = this;
    const { rowKeyOf } = this.scan;
    const enough = keys.length + count;
    const visit = (key: Key) => keys.push(rowKeyOf ? rowKeyOf(key) : key) < enough;
    this.resume = readRanges(this.view, { ...this.request, resume }, false, visit);
    return this.resume === '';
  }
}

class GraphSearch {
  private readonly context: PageContext;
  private readonly top: TopRows;
  private readonly maxDistance: number;
  /** Rows whose versions in the graph are out of date. */
  private readonly superseded: ReadonlySet<Key> | undefined;

  /** `ownWrites` is used up as the search goes. */
  constructor(
    private readonly scan: CompiledScan,
    private readonly graph: CompiledGraph,
    private readonly request: PageRequest,
    private readonly view: ReadView,
    private readonly cursor: NearestCursor,
    private readonly ownWrites: Key[],
  ) {
    this.context = new PageContext(request.parameters);
    this.top = graph.topRows(this.context, request.limit);
    this.maxDistance = request.parameters[graph.maxDistance] as number;
    this.superseded = ownWrites.length > 0 ? new Set(ownWrites) : undefined;
  }

  /** Nearly every search ends within its first share of the event loop, and then makes no promise. */
  run(): Page | Promise<Page> {
    const outcome = this.advance();
    if (outcome === 'rest') {
      return nextTurn().then(() => {
        this.view.renew();
        return this.run();
      });
    }
    this.cursor.close();
    if (outcome === 'found') return this.context.page(this.top.rows(), '');
    return scanPage(this.scan, this.request, this.view);
  }

  private advance(): 'found' | 'overflow' | 'rest' {
    const { cursor, view } = this;
    while (!view.spent()) {
      const own = this.ownWrites.pop();
      const key = own ?? cursor.next(this.distanceToBeat());
      if (key === undefined) {
        if (!cursor.paused) return 'found';
      } else if (own !== undefined || !this.superseded?.has(key)) {
        if (!this.consider(key)) return 'overflow';
      }
    }
    return 'rest';
  }

  /** Returns false if the rows are too large for one page. */
  private consider(key: Key): boolean {
    const { top, graph } = this;
    const { last } = top;
    // Among rows with no distance, which may be many, the keys alone decide.
    if (last?.[graph.distanceSlot] === null && !graph.breaksTies && key > scanKeyOf(last)) return true;
    const encoded = this.view.get(key);
    return !encoded || !this.scan.passes(encoded, this.context) || top.add(encoded, key, key);
  }

  /** Rows at the very distance of the k-th are wanted only if another sort key may prefer them, or if it is a NULL's. */
  private distanceToBeat(): number {
    const distance = this.top.last?.[this.graph.distanceSlot];
    if (typeof distance !== 'number') return distance === null ? -Infinity : this.maxDistance;
    if (this.graph.breaksTies || distance === Number.MAX_VALUE) return distance;
    return distance - Math.abs(distance) * Number.EPSILON - Number.MIN_VALUE;
  }
}
