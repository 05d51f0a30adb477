/**
 * A data node's share of a query.
 *
 * A coordinator sends a fragment (shared/plan/fragment.ts), its parameters, and the keys or key ranges to read. The
 * node answers with one page: it reads until it has used its share of the event loop, filled about a megabyte or met
 * the limit, and says where to go on from. It keeps nothing in between. So a long scan never stalls the node, an
 * abandoned one leaves nothing behind, and the next page may be asked of another replica.
 *
 * Each page is filtered, projected, and grouped or cut to its top k, all by itself. Combining pages is left to the
 * coordinator. A nearest-neighbour page tries the vector graph first, and otherwise is the first page of an exact scan.
 */
import type { Page, PageRequest } from '../../shared/plan/page.js';
import { unreachable } from '../../shared/runtime/assert.js';
import type { Row } from '../../shared/values/types.js';
import { rowCountPage, wordCountPage } from '../fulltext/index.js';
import type { NearestSource } from '../vector/api.js';
import { compiledFragment } from './compiled.js';
import { nearestPage } from './nearest.js';
import { PageContext } from './page-context.js';
import type { ReadView } from './read-view.js';
import { countKeys, scanPage } from './scan.js';

/** An estimate counts keys up to here, and past it answers with the size of the whole space. */
const MAX_COUNTED_KEYS = 10_000;

/** Synchronous unless `nearest` is given. It changes nothing, so it may be run again for the same page. */
export function runPage(request: PageRequest, view: ReadView, nearest?: NearestSource): Page | Promise<Page> {
  const fragment = compiledFragment(request.fragment);
  switch (fragment.kind) {
    case 'scan':
      if (fragment.textSearch) return fragment.textSearch(fragment, request, view) ?? scanPage(fragment, request, view);
      return fragment.graph && nearest
        ? nearestPage(fragment, fragment.graph, request, view, nearest)
        : scanPage(fragment, request, view);
    case 'wordCount':
      return wordCountPage(fragment, request, view);
    case 'rowCount':
      return rowCountPage(fragment.table, request, view);
    case 'values':
      return lastPage(
        request.keys.flatMap((key) => {
          const value = view.get(key);
          return value ? [[Buffer.from(value)]] : [];
        }),
      );
    case 'estimate':
      return lastPage([[countKeys(view, request.ranges, MAX_COUNTED_KEYS) ?? view.rowCount(fragment.space)]]);
    default:
      return unreachable(fragment);
  }
}

function lastPage(rows: Row[]): Page {
  return new PageContext([]).page(rows, '');
}
