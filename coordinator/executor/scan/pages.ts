/** The rows of one partition, page after page. */
import type { Diagnostics } from '../../../shared/errors/index.js';
import type { Page, PageRequest, TableRef } from '../../../shared/plan/page.js';
import type { Value } from '../../../shared/values/types.js';
import type { Locking } from '../../transaction/api.js';
import type { RowSource, Run } from '../operator.js';
import type { Portion } from './routing.js';

/** What one execution of a scan asks of every partition alike. */
export interface ScanRequest {
  readonly table: TableRef;
  readonly locking: Locking | undefined;
  readonly fragment: string;
  readonly parameters: readonly Value[];
  readonly backward: boolean;
  /** How many rows are wanted; Infinity for all. */
  readonly limit: number;
  /** No more are asked for in the first page, and later ones grow from there. */
  readonly firstPageRows?: number;
  /** The limit is on each page, because any page may hold the best rows. */
  readonly top: boolean;
}

/** A limit past this is not worth sending. */
const MAX_PAGE_LIMIT = 2 ** 31 - 1;
const PAGE_GROWTH = 8;
/** The most keys or ranges in one request. */
const WINDOW_LENGTH = 1024;

/**
 * With `ahead`, each page is asked for before it is needed, so that partitions work at the same time as each other and
 * as the coordinator. At most one page waits.
 */
export function readPages(scan: ScanRequest, portion: Portion, ahead: boolean, run: Run): RowSource {
  const { table, locking, fragment, parameters } = scan;
  const windows = scan.top ? [portion] : windowsOf(portion, scan.backward);
  let wanted = scan.limit;
  let pageRows = scan.firstPageRows ?? Infinity;
  let window = 0;
  let resume = '';

  const ask = (): Promise<Page> => {
    const { partition, keys, ranges } = windows[window]!;
    const most = Math.min(wanted, pageRows);
    const limit = most > MAX_PAGE_LIMIT ? 0 : most;
    pageRows *= PAGE_GROWTH;
    const request: PageRequest = { fragment, parameters, keys, ranges, limit, resume };
    const page = run.transaction.read(partition, table, request, locking);
    // If the page is never needed, neither is its failure.
    if (ahead) page.catch(() => {});
    return page;
  };
  const hasMore = () => window < windows.length && wanted > 0;
  let asked = ahead ? ask() : undefined;

  return async () => {
    while (hasMore()) {
      if (run.due()) await run.rest();
      const page = await (asked ?? ask());
      if (page.warningCount > 0 && !locking?.peek) raiseWarnings(page, run.context);
      if (!scan.top) wanted -= page.rows.length;
      resume = page.next;
      if (resume === '') window++;
      asked = ahead && hasMore() ? ask() : undefined;
      if (page.rows.length > 0) return page.rows;
    }
    return undefined;
  };
}

/** Cuts a long list of keys or ranges into requests, so that it does not travel whole with every page. */
function windowsOf(portion: Portion, backward: boolean): Portion[] {
  const { partition, keys, ranges } = portion;
  const length = keys.length + ranges.length;
  if (length <= WINDOW_LENGTH) return [portion];
  const windows: Portion[] = [];
  for (let start = 0; start < length; start += WINDOW_LENGTH) {
    const end = start + WINDOW_LENGTH;
    windows.push({ partition, keys: keys.slice(start, end), ranges: ranges.slice(start, end) });
  }
  return backward ? windows.reverse() : windows;
}

/** A page keeps only its first warnings. The last of those stands in for the rest, so that the count is right. */
function raiseWarnings({ warnings, warningCount }: Page, diagnostics: Diagnostics): void {
  for (let i = 0; i < warningCount; i++) {
    const { condition, level } = warnings[Math.min(i, warnings.length - 1)]!;
    diagnostics.warn(condition, level);
  }
}
