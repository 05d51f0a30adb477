/** Asks both servers, decides whether they differ, and cuts a difference down to a short reproduction. */
import type { Probe } from './queries.js';
import type { Table } from './schema.js';
import type { Answer, KeptRows, Side } from './side.js';
import { print, simplifications } from './tree.js';

/**
 * - `same` and `same error`: the labels and values, or the errors' numbers, agree.
 * - `open`: one server met a value that is an error, and the other met another or none. SQL does not say which rows
 *   and operands are evaluated, nor in what order. Or each found a different mix of collations first.
 * - `deliberate`: MariaDB refuses to mix latin1 with computed Unicode text, which Rookery converts if it fits; or it
 *   cannot follow a reference to an outer query.
 * - `unstable`: MariaDB gives Rookery's answer once its indexes and optimizations are switched off.
 */
export type Verdict = 'same' | 'same error' | 'open' | 'deliberate' | 'unstable' | 'different';

/** Out of range, a bad value or a division by zero in a strict write, and the like. */
const VALUE_ERRORS = new Set([1048, 1062, 1264, 1265, 1292, 1365, 1366, 1406, 1411, 1441, 1690, 1916, 1918]);
const MIXED_COLLATIONS = [1267, 1270, 1271];
const UNSUPPORTED_REFERENCE = 1247;
const OPTIMIZATIONS =
  `derived_merge derived_with_keys semijoin materialization subquery_cache exists_to_in table_elimination
  condition_pushdown_for_derived condition_pushdown_for_subquery condition_pushdown_from_having split_materialized
  index_condition_pushdown index_merge outer_join_with_cache join_cache_hashed sargable_casefold`.split(/\s+/);
const UNOPTIMIZED = `SET STATEMENT optimizer_switch = '${OPTIMIZATIONS.map((name) => `${name}=off`)}' FOR `;
const MAX_TRIALS = 400;

interface Outcome {
  readonly verdict: Verdict;
  readonly ours: Answer;
  readonly theirs: Answer;
}

function agree(a: Answer, b: Answer): boolean {
  return a.error === b.error && (a.error !== 0 || a.lines.join('\n') === b.lines.join('\n'));
}

export class Comparison {
  constructor(
    private readonly rookery: Side,
    private readonly peer: Side,
    private readonly tables: readonly Table[],
  ) {}

  async judge(probe: Probe, kept?: KeptRows): Promise<Outcome> {
    const [ours, theirs] = await Promise.all([this.rookery.answer(probe, kept), this.peer.answer(probe, kept)]);
    return { ours, theirs, verdict: await this.verdictOn(ours, theirs, probe, kept) };
  }

  /** A script that shows the difference, with both answers. */
  async reproduce(original: Probe): Promise<string> {
    let probe = original;
    let outcome = await this.judge(probe);
    let trials = 0;
    const stillDiffers = async (candidate: Probe, kept?: KeptRows) => {
      if (trials++ > MAX_TRIALS) return false;
      const next = await this.judge(candidate, kept);
      const isAlike = next.ours.error === outcome.ours.error && next.theirs.error === outcome.theirs.error;
      if (next.verdict !== 'different' || !isAlike) return false;
      outcome = next;
      probe = candidate;
      return true;
    };
    for (let before: Probe | undefined; before !== probe; ) {
      before = probe;
      for (const tree of simplifications(probe.tree)) if (await stillDiffers({ ...probe, tree })) break;
    }

    trials = 0;
    const text = print(probe.tree);
    const used = this.tables.filter(({ name }) => new RegExp(`\\b${name}\\b`).test(text));
    let kept: KeptRows = new Map(used.map(({ name, rows }) => [name, rows.map((_, i) => i + 1)]));
    for (const [name, ids] of kept) {
      for (const id of ids) {
        const fewer = new Map([...kept, [name, kept.get(name).filter((each) => each !== id)]]);
        if (await stillDiffers(probe, fewer)) kept = fewer;
      }
    }
    const setup = used.flatMap(({ name, create, rows }) => {
      const values = kept.get(name).map((id) => rows[id - 1]);
      return values.length > 0 ? [create, `INSERT INTO ${name} VALUES ${values.join(', ')}`] : [create];
    });
    const answers = Object.entries({ Rookery: outcome.ours, MariaDB: outcome.theirs });
    return [
      ...[...setup, text].map((statement) => `${statement};`),
      ...answers.map(([server, { lines }]) => `-- ${server}: ${lines.join('\n--   ')}`),
    ].join('\n');
  }

  /** Error 1271 names no collations, so there the statement's columns must tell. */
  private refusesLatin1({ error, lines: [message] }: Answer, { tree }: Probe): boolean {
    if (error !== 1271) return MIXED_COLLATIONS.includes(error) && /latin1.*utf8|utf8.*latin1/.test(message);
    const columns = this.tables.flatMap(({ create }) => create.match(/\w+(?= \S+ CHARACTER SET latin1)/g) ?? []);
    return ['latin1', ...columns].some((word) => print(tree).includes(word));
  }

  private async verdictOn(ours: Answer, theirs: Answer, probe: Probe, kept?: KeptRows): Promise<Verdict> {
    if (agree(ours, theirs)) return ours.error ? 'same error' : 'same';
    if (this.refusesLatin1(theirs, probe)) return 'deliberate';
    if (theirs.error === UNSUPPORTED_REFERENCE && !ours.error) return 'deliberate';
    if ([ours, theirs].every(({ error }) => MIXED_COLLATIONS.includes(error))) return 'open';
    const errors = [ours.error, theirs.error].filter(Boolean);
    if (!probe.evaluatesAll && errors.length > 0 && errors.every((error) => VALUE_ERRORS.has(error))) return 'open';
    const unindexed = print(probe.tree).replace(/\bt\d AS a\d+/g, '$& USE INDEX ()');
    const plainly = await this.peer.answer({ ...probe, tree: { parts: [UNOPTIMIZED, unindexed] } }, kept);
    return agree(ours, plainly) ? 'unstable' : 'different';
  }
}
