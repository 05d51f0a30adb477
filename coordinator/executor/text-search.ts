/** Turns the text of AGAINST into a `Search`, with weights from all partitions at the statement's snapshot. */
import { type Key, type KeyRange, spaceRange } from '../../shared/codec/keys.js';
import { storedColumn } from '../../shared/codec/row-codec.js';
import { finishPaced } from '../../shared/crypto/steps.js';
import { errors } from '../../shared/errors/index.js';
import { call, column, parameter } from '../../shared/expression/index.js';
import {
  parseSearch,
  postingRange,
  type Search,
  type SearchQuery,
  TermFinder,
  weighTerms,
  withWords,
} from '../../shared/fulltext/index.js';
import { limits } from '../../shared/limits.js';
import type { Fragment } from '../../shared/plan/fragment.js';
import { DOUBLE, LONGTEXT } from '../../shared/values/type-facts.js';
import type { Row, Value } from '../../shared/values/types.js';
import { layoutOf } from '../catalog/layout.js';
import type { SearchTest } from '../planner/subquery.js';
import type { Locking } from '../transaction/api.js';
import { forEachRow, interleave, type RowSource, type Run } from './operator.js';
import { readPages } from './scan/pages.js';
import { NONE } from './scan/routing.js';
import { union } from './scan/spans.js';
import type { AnswerReader } from './subquery-answers.js';

/** Each page of a search seeks to each of its words. Past this many on a partition, it reads the rows instead. */
const MAX_MERGED_WORDS = 8192;
/** It also does so past this many words, if most rows have some of them. */
const MANY_WORDS = 64;
const WITHOUT_LOCKS: Locking = { mode: 'shared', peek: 'snapshot' };

/** The subquery's one row holds the text. A statement that repeats a search, as most do, counts only once. */
export function searchReader(test: SearchTest): AnswerReader {
  return async (source, run) => {
    const text = ((await source())![0]![0] as string | null) ?? '';
    const known = run.shared(test.index, () => new Map<string, string>());
    const key = `${test.mode} ${text}`;
    const search = known.get(key) ?? JSON.stringify(await new SearchMaker(test, run).make(text));
    known.set(key, search);
    return { value: () => search, bytes: search.length };
  };
}

class SearchMaker {
  constructor(
    private readonly test: SearchTest,
    private readonly run: Run,
  ) {}

  async make(text: string): Promise<Search> {
    const { index, mode } = this.test;
    const search = await this.weigh(parseSearch(text, mode, index.tokenizer));
    return mode === 'expansion' ? this.weigh(withWords(search, await this.wordsOfMatches(search))) : search;
  }

  private async weigh(query: SearchQuery): Promise<Search> {
    const { def, collation } = this.test.index;
    const [{ postings, words }, rowCount] = await Promise.all([this.countPostings(query), this.countRows()]);
    const total = postings.reduce((sum, count) => sum + count, 0);
    const isBroad = words > MAX_MERGED_WORDS || (words > MANY_WORDS && total > rowCount);
    return { ...query, space: def.space, collation, rarities: weighTerms(query, postings, rowCount), isBroad };
  }

  /** For each term; and the most words that they stand for on one partition. */
  private async countPostings({ terms }: SearchQuery): Promise<{ postings: number[]; words: number }> {
    const { table, index } = this.test;
    const finder = new TermFinder(terms);
    const postings = terms.map(() => 0);
    const ranges = union(terms.map((term) => ({ ...postingRange(index.def.space, term), point: false })));
    const sources = this.read({ kind: 'wordCount', table: table.id, collation: index.collation }, ranges);
    const wordCounts = sources.map(async (source) => {
      let words = 0;
      await forEachRow(source, this.run, ([word, count]) => {
        for (const term of finder.termsOf(word as Key)) {
          postings[term]! += count as number;
          words++;
        }
      });
      return words;
    });
    return { postings, words: Math.max(0, ...(await Promise.all(wordCounts))) };
  }

  private async countRows(): Promise<number> {
    const { id } = this.test.table;
    let total = 0;
    await forEachRow(interleave(this.read({ kind: 'rowCount', table: id }, [spaceRange(id)])), this.run, ([count]) => {
      total += count as number;
    });
    return total;
  }

  /** For query expansion: every indexed word of every row that matches. */
  private async wordsOfMatches(search: Search): Promise<Set<Key>> {
    const { table, index } = this.test;
    const columns = index.positions.map((position) => table.columns[position]!);
    const outputs = columns.map(({ type, nullable }, slot) => column(slot, type, nullable));
    const fragment: Fragment = {
      kind: 'scan',
      table: table.id,
      columns: columns.map(storedColumn),
      backward: false,
      filter: call('match', [parameter(0, LONGTEXT), ...outputs], DOUBLE),
      outputs,
      search: { search: 0, passesMisses: 1, columns: [...columns.keys()] },
    };
    const source = interleave(this.read(fragment, [spaceRange(table.id)], [JSON.stringify(search), 0]));
    const words = new Set<Key>();
    const textsOf = (row: Row) => outputs.map((_, slot) => (row[slot] as string | null) ?? '');
    for (let rows = await source(); rows; rows = await source()) {
      for (const row of rows) {
        if (this.run.due()) await this.run.rest();
        const found = await finishPaced(index.tokenizer.frequencies(textsOf(row)), this.run.context.cancellation);
        for (const word of found.keys()) {
          if (words.add(word).size > limits.expandedWords) throw errors.searchTooLarge(`${limits.expandedWords} words`);
        }
      }
    }
    return words;
  }

  /** A source for each partition. Counts are never locked: that would shut every writer out of the table. */
  private read(fragment: Fragment, ranges: readonly KeyRange[], parameters: readonly Value[] = NONE): RowSource[] {
    const { test, run } = this;
    if (ranges.length === 0) return [];
    const request = {
      table: layoutOf(test.table).ref,
      locking: test.locks || run.transaction.implicitLocking ? WITHOUT_LOCKS : undefined,
      fragment: JSON.stringify(fragment),
      parameters,
      backward: false,
      limit: Infinity,
      top: false,
    };
    return run.transaction.partitions.map((partition) =>
      readPages(request, { partition, keys: NONE, ranges }, true, run),
    );
  }
}
