/**
 * A top-k page by distance, with its candidates taken from a vector graph.
 *
 * The graph only proposes keys. Each row is then read through the view, filtered and measured exactly, and the search
 * goes on until k rows match and the graph has none nearer. Whenever the graph cannot finish the job, or a scan looks
 * cheaper, the page becomes the first of an exact scan. So a filter never shortens the result.
 */
import type { Key } from '../../shared/codec/keys.js';
import type { Page, PageRequest } from '../../shared/plan/page.js';
import { nextTurn } from '../../shared/runtime/runtime.js';
import type { NearestCursor, NearestSource } from '../vector/api.js';
import type { TopRows } from './collectors.js';
import type { CompiledGraph, CompiledScan } from './compiled.js';
import { PageContext } from './page-context.js';
import type { ReadView } from './read-view.js';
import { countKeys, scanPage } from './scan.js';

/** A transaction's own writes are in no graph, and are measured one by one. With more than this, it scans. */
const MAX_OWN_WRITES = 10_000;
/** How many rows a scan reads in the time that it takes to get one from the graph. */
const SCANNED_ROWS_PER_PULL = 3;
/** The filter is first judged when it has turned down this many rows, and again at each doubling. */
const FIRST_REVIEW_AT = 32;

export function nearestPage(
  scan: CompiledScan,
  graph: CompiledGraph,
  request: PageRequest,
  view: ReadView,
  nearest: NearestSource,
): Page | Promise<Page> {
  const { parameters, limit, keys, resume } = request;
  const query = parameters[graph.query];
  const wantsFew = limit > 0 && limit * SCANNED_ROWS_PER_PULL <= view.rowCount(graph.table);
  if (resume !== '' || keys.length > 0 || !wantsFew || !Buffer.isBuffer(query)) return scanPage(scan, request, view);
  const ownWrites = view.ownWrites(graph.tableRange, MAX_OWN_WRITES);
  const cursor = ownWrites && nearest.open(graph.indexId, query, limit, parameters[graph.efSearch] as number);
  if (!cursor) return scanPage(scan, request, view);
  return new GraphSearch(scan, graph, request, view, cursor, ownWrites).run();
}

class GraphSearch {
  private readonly context: PageContext;
  private readonly top: TopRows;
  /** Rows whose versions in the graph are out of date. */
  private readonly superseded: ReadonlySet<Key> | undefined;
  private matched = 0;
  private rejected = 0;
  private nextReviewAt = FIRST_REVIEW_AT;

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

  private advance(): 'found' | 'scan' | 'rest' {
    const { cursor, view } = this;
    while (!view.spent()) {
      const own = this.ownWrites.pop();
      const key = own ?? cursor.next(this.distanceToBeat());
      if (key === undefined) {
        if (!cursor.paused) return this.top.last ? 'found' : 'scan';
      } else if (own !== undefined || !this.superseded?.has(key)) {
        if (!this.consider(key)) return 'scan';
      }
    }
    return 'rest';
  }

  /** Returns false if the search should give way to a scan. */
  private consider(key: Key): boolean {
    const encoded = this.view.get(key);
    if (!encoded) return true;
    if (this.scan.passes(encoded, this.context)) {
      this.matched++;
      return this.top.add(encoded, key, key);
    }
    if (++this.rejected < this.nextReviewAt) return true;
    this.nextReviewAt *= 2;
    return !this.scanIsCheaper();
  }

  /** Judges by the share of rows that have passed the filter so far. */
  private scanIsCheaper(): boolean {
    const { graph, request, view, matched, rejected } = this;
    const missing = request.limit - matched;
    if (missing <= 0) return false;
    const pullsLeft = (missing * (matched + rejected)) / (matched + 1);
    const affordableRows = Math.max(pullsLeft, rejected) * SCANNED_ROWS_PER_PULL;
    if (view.rowCount(graph.table) <= affordableRows) return true;
    return graph.narrowed && countKeys(view, request.ranges, affordableRows) !== undefined;
  }

  /** Rows at the very distance of the k-th are wanted only if another sort key may prefer them. */
  private distanceToBeat(): number {
    const distance = this.top.last?.[this.graph.distanceSlot];
    if (typeof distance !== 'number') return Infinity;
    return this.graph.breaksTies ? distance : distance - Math.abs(distance) * Number.EPSILON - Number.MIN_VALUE;
  }
}
