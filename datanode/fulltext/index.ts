/**
 * A data node's share of a full-text search (see shared/fulltext/ for the whole).
 *
 * A search is a scan of the primary key that skips the rows which cannot match. It takes the same ranges, gives its rows in
 * the same order and resumes in the same way, so merging, limits and locking need not know of it. A page merges the postings
 * of the search's words over a stretch of row keys, scores each row from those, and reads only the rows that match and,
 * under ORDER BY MATCH … DESC LIMIT, could still be among the best. A locking read locks the postings that it passes, gaps
 * included, and that is what keeps new matches out.
 */
import { type Key, type KeyRange, keyAfter } from '../../shared/codec/keys.js';
import { rowDecoder } from '../../shared/codec/row-codec.js';
import { isTrue } from '../../shared/expression/index.js';
import { type Scorer, scorerFor } from '../../shared/fulltext/index.js';
import type { ScanFragment, SearchHint } from '../../shared/plan/fragment.js';
import type { Page, PageRequest } from '../../shared/plan/page.js';
import { type Collector, TopRows } from '../query/collectors.js';
import type { CompiledScan } from '../query/compiled.js';
import type { ReadView } from '../query/read-view.js';
import { LARGE_ROW_BYTES } from '../query/scan.js';
import { PatientContext } from './long-texts.js';
import { Stretch } from './stretch.js';

export { withLongTexts } from './long-texts.js';
export { rowCountPage, wordCountPage } from './statistics.js';

/** Gives undefined if this execution must pass every row after all. */
export type TextSearch = (scan: CompiledScan, request: PageRequest, view: ReadView) => Page | undefined;

interface CompiledSearch extends SearchHint {
  readonly textsOf: (encoded: Buffer) => string[];
  /** The output that `rankedBy` scores. */
  readonly scoreSlot: number | undefined;
  /** Later sort keys decide between rows of one score. */
  readonly breaksTies: boolean;
}

export function compileTextSearch({ search: hint, columns, order = [] }: ScanFragment): TextSearch | undefined {
  if (!hint) return undefined;
  const decode = rowDecoder(columns, new Set(hint.columns));
  const search: CompiledSearch = {
    ...hint,
    textsOf(encoded) {
      const row = decode(encoded);
      return hint.columns.map((slot) => (row[slot] as string | null) ?? '');
    },
    scoreSlot: order[0]?.slot,
    breaksTies: order.length > 1,
  };
  return (scan, request, view) => {
    const { keys, parameters } = request;
    if (keys.length > 0 || isTrue(parameters[hint.passesMisses]!)) return undefined;
    const scorer = scorerFor(parameters[hint.search] as string);
    return scorer.search.isBroad ? undefined : new SearchPage(scan, search, scorer, request, view).read();
  };
}

/** Spares MATCH the reading of a text whose score is known. */
class SearchContext extends PatientContext {
  search = '';
  score = 0;

  knownScore(search: string): number | undefined {
    return search === this.search ? this.score : undefined;
  }
}

class SearchPage {
  private readonly context: SearchContext;
  private readonly collector: Collector;
  /** Set if the rows wanted are those with the best scores in this very search. */
  private readonly ranking: TopRows | undefined;

  constructor(
    private readonly scan: CompiledScan,
    private readonly search: CompiledSearch,
    private readonly scorer: Scorer,
    private readonly request: PageRequest,
    private readonly view: ReadView,
  ) {
    const { parameters, limit } = request;
    this.context = new SearchContext(request);
    this.context.search = scorer.source;
    this.collector = scan.collector(this.context, limit || Infinity);
    const isRanked = search.rankedBy !== undefined && parameters[search.rankedBy] === this.context.search;
    this.ranking = isRanked && this.collector instanceof TopRows ? this.collector : undefined;
  }

  read(): Page {
    const { ranges, resume } = this.request;
    const unread = ranges.filter(({ end }) => end > resume);
    const next = unread.length > 0 ? this.readStretch(unread) : '';
    return this.context.page(this.collector.rows(), next);
  }

  /** Returns where to go on from. */
  private readStretch(ranges: readonly KeyRange[]): Key {
    const { view, request } = this;
    const start = request.resume > ranges[0]!.start ? request.resume : ranges[0]!.start;
    const { end } = ranges.at(-1)!;
    const stretch = new Stretch({ start, end }, this.scorer, view);
    view.renew();
    // The rows get as much time as the postings took, since a page that ends early gathers the rest of them again.
    let { slices } = stretch;
    let range = 0;
    for (const rowKey of stretch.rowKeys()) {
      while (rowKey >= ranges[range]!.end) range++;
      if (rowKey < ranges[range]!.start) continue;
      if (!this.consider(rowKey, stretch.frequenciesOf(rowKey))) return keyAfter(rowKey);
      if (!view.spent()) continue;
      if (--slices === 0) return keyAfter(rowKey);
      view.renew();
    }
    return stretch.end < end ? stretch.end : '';
  }

  /** Returns false to end the page. */
  private consider(rowKey: Key, frequencies: readonly number[]): boolean {
    const { scorer, context, view } = this;
    const known = scorer.ofFrequencies(frequencies);
    if (known === 0 || (known !== undefined && this.isOutranked(known))) return true;
    const encoded = view.get(rowKey);
    if (!encoded) return true;
    const isSmall = encoded.length < LARGE_ROW_BYTES;
    context.score = known ?? context.scoreTexts(scorer, this.search.textsOf(encoded));
    if (!this.scan.passes(encoded, context) || !view.claim(rowKey)) return isSmall;
    return this.collector.add(encoded, rowKey, rowKey) && isSmall;
  }

  /** Rows come in the order that breaks the last ties, so a later one must do better. */
  private isOutranked(score: number): boolean {
    const toBeat = this.ranking?.last?.[this.search.scoreSlot!] as number | undefined;
    return toBeat !== undefined && (this.search.breaksTies ? score < toBeat : score <= toBeat);
  }
}
