/**
 * Full-text search: what a word is, what a search asks for, and how a row scores.
 *
 * An index holds a posting for each distinct word of each row. It is an ordinary key beside the row, written in the row's
 * transaction, so it has the row's snapshots, locks and replicas, and two rows never share one. Row 7, "Boots for the trail,
 * boots for town", has
 *
 *     space · boots · 7 → 2        space · town · 7 → 1        space · trail · 7 → 1
 *
 * A word that n of the table's N rows hold adds `occurrences × log10(N / n)²` to a row's score. No key keeps those totals,
 * as every writer would queue for it. Instead a statement first counts the postings of its words on all partitions, at its
 * snapshot, and makes a `Search` of the parsed query and the weights. That is a parameter like any other. With it, a score
 * follows from the row's postings or from its text alone, and is the same wherever it is worked out.
 *
 * | To learn                                | Read                                  |
 * |-----------------------------------------|---------------------------------------|
 * | how text is cut into words              | tokenizer.ts                          |
 * | the syntax of a search                  | query.ts                              |
 * | what the operators do to a score        | scorer.ts                             |
 * | how the weights are found               | coordinator/executor/text-search.ts   |
 * | how a scan skips to the rows that match | datanode/fulltext/                    |
 */
export { decodeFrequency, encodeFrequency, postingKey, postingRange, wordEnd } from './postings.js';
export { parseSearch, type SearchMode, type SearchQuery, type Term, withWords } from './query.js';
export { type Scorer, type Search, scorerFor, weighTerms } from './scorer.js';
export { TermFinder } from './term-finder.js';
export { type Tokenizer, tokenizerFor } from './tokenizer.js';
