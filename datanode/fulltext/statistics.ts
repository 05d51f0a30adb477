/** One partition's share of the counts that a search's weights follow from. */
import { type Key, SPACE_BYTES, spacePrefix, spaceRange } from '../../shared/codec/keys.js';
import { getCollation } from '../../shared/collation/index.js';
import { wordEnd } from '../../shared/fulltext/index.js';
import type { WordCountFragment } from '../../shared/plan/fragment.js';
import type { Page, PageRequest } from '../../shared/plan/page.js';
import { PageContext } from '../query/page-context.js';
import type { ReadView } from '../query/read-view.js';
import { readRanges } from '../query/scan.js';

export function wordCountPage({ table, collation }: WordCountFragment, request: PageRequest, view: ReadView): Page {
  const rows: [word: Key, postings: number][] = [];
  const rowSpace = spacePrefix(table);
  let word: Key | undefined;
  const next = readRanges(view, request, false, (posting) => {
    if (word === undefined || !posting.startsWith(word)) {
      word = posting.slice(0, wordEnd(posting, getCollation(collation)));
      rows.push([word.slice(SPACE_BYTES), 0]);
    }
    if (!view.isStaleEntry?.(posting, rowSpace + posting.slice(word.length))) rows.at(-1)![1]++;
    return true;
  });
  return new PageContext([]).page(rows, next);
}

/** Counts the rows one by one only where the view cannot tell. */
export function rowCountPage(table: number, request: PageRequest, view: ReadView): Page {
  const context = new PageContext([]);
  const known = request.resume === '' ? view.exactRowCount?.(table) : undefined;
  if (known !== undefined) return context.page([[known]], '');
  let count = 0;
  const next = readRanges(view, { ...request, ranges: [spaceRange(table)] }, false, () => ++count > 0);
  return context.page([[count]], next);
}
