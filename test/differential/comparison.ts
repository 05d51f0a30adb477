/** Asks both servers, decides whether they differ, and cuts a difference down to a short reproduction. */
import { piecesOf } from './pieces.js';
import type { Probe } from './queries.js';
import { restatementsOf } from './restatements.js';
import type { Table } from './schema.js';
import type { Answer, KeptRows, Side } from './side.js';
import { descendants, print, reprint, simplifications, type Tree } from './tree.js';

/**
 * - `same` and `same error`: the labels and values, or the errors' numbers, agree.
 * - `open`: one server met an error that the other did not come upon, but gives too once it is made to evaluate the
 *   faulty piece. SQL does not say which rows and operands are evaluated, nor in what order.
 * - `deliberate`: MariaDB refuses to convert computed Unicode text to latin1, and gives Rookery's answer once the
 *   conversion is spelled out.
 * - `unstable`: MariaDB gives Rookery's answer to a statement that means the same: see restatements.ts.
 */
export const VERDICTS = ['same', 'same error', 'open', 'deliberate', 'unstable', 'different'] as const;

interface Ruling {
  readonly verdict: (typeof VERDICTS)[number];
  /** The errors that both gave or that were left open, or the bug of MariaDB's. */
  readonly cause?: string;
}

/** Out of range, a bad value or a division by zero in a strict write, and the like. */
const VALUE_ERRORS = [1048, 1062, 1264, 1265, 1292, 1365, 1366, 1406, 1411, 1441, 1690, 1916, 1918];
const MIXED_COLLATIONS = [1267, 1270, 1271];
const MAX_TRIALS = 400;

interface Outcome extends Ruling {
  readonly ours: Answer;
  readonly theirs: Answer;
}

function agree(a: Answer, b: Answer): boolean {
  return a.error === b.error && (a.error !== 0 || a.lines.join('\n') === b.lines.join('\n'));
}

/** A query that is written another way has other labels, so it keeps the ones that it had. */
function withLabelsOf(original: Answer, restated: Answer, { writes }: Probe): Answer {
  if (writes || original.error || restated.error) return restated;
  return { error: 0, lines: [original.lines[0], ...restated.lines.slice(1)] };
}

export class Comparison {
  constructor(
    private readonly rookery: Side,
    private readonly peer: Side,
    private readonly tables: readonly Table[],
  ) {}

  async judge(probe: Probe, kept?: KeptRows): Promise<Outcome> {
    const [ours, theirs] = await Promise.all([this.rookery.answer(probe, kept), this.peer.answer(probe, kept)]);
    return { ours, theirs, ...(await this.rule(ours, theirs, probe, kept)) };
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
      if (next.verdict !== outcome.verdict || !isAlike) return false;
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

  private async rule(ours: Answer, theirs: Answer, probe: Probe, kept?: KeptRows): Promise<Ruling> {
    if (agree(ours, theirs))
      return ours.error ? { verdict: 'same error', cause: `${ours.error}` } : { verdict: 'same' };
    const ask = async (text: string) => {
      const answer = await this.peer.answer({ ...probe, tree: { parts: [text] } }, kept);
      return withLabelsOf(theirs.error ? ours : theirs, answer, probe);
    };
    for (const [bug, text] of restatementsOf(probe.tree)) {
      if (agree(ours, await ask(text))) return { verdict: 'unstable', cause: bug };
    }
    if (await this.agreesInLatin1(ours, theirs, probe, ask)) return { verdict: 'deliberate' };
    if (!(await this.isOpen(ours, theirs, probe, kept))) return { verdict: 'different' };
    return { verdict: 'open', cause: [ours.error, theirs.error].map((error) => error || 'none').join(' against ') };
  }

  /** Tries a conversion of each operand, and of each two that are computed. Error 1271 names no collations. */
  private async agreesInLatin1(
    ours: Answer,
    theirs: Answer,
    { tree }: Probe,
    ask: (text: string) => Promise<Answer>,
  ): Promise<boolean> {
    const refuses = ({ error, lines: [message] }: Answer) =>
      error === 1271 || (MIXED_COLLATIONS.includes(error) && /latin1.*utf8|utf8.*latin1/.test(message));
    if (!refuses(theirs)) return false;
    const operands = descendants(tree).filter(({ kind }) => kind === 'text' || kind === 'json');
    const converted = (some: readonly Tree[]) =>
      reprint(tree, (text, node) => (some.includes(node) ? `CONVERT(${text} USING latin1)` : text));
    for (const operand of operands) if (agree(ours, await ask(converted([operand])))) return true;
    const computed = operands.filter((operand) => print(operand).includes('('));
    for (const [i, second] of computed.entries()) {
      for (const first of computed.slice(0, i)) if (agree(ours, await ask(converted([first, second])))) return true;
    }
    return false;
  }

  private async isOpen(ours: Answer, theirs: Answer, { tree, writes }: Probe, kept?: KeptRows): Promise<boolean> {
    if (!ours.error && !theirs.error) return false;
    // To have seen the fault and only warned is not to have missed it.
    if (ours.warnings?.includes(theirs.error)) return false;
    const text = print(tree);
    const warningsFail = writes !== undefined && !text.includes(' IGNORE ');
    // A write that fails on both may hold two faults, and IGNORE lists them all.
    const lenient = warningsFail && ours.error && theirs.error ? [text.replace(/^\w+/, '$& IGNORE')] : [];
    const pieces = [...piecesOf(tree), ...lenient];
    // MariaDB skips its check of collations where it drops a subquery. Rookery has no such excuse.
    const avoidable = [...VALUE_ERRORS, ...(MIXED_COLLATIONS.includes(ours.error) ? MIXED_COLLATIONS : [])];
    const isConfirmed = async (error: number, other: Side) =>
      !error || (avoidable.includes(error) && (await other.raises(error, pieces, warningsFail, kept)));
    return (await isConfirmed(ours.error, this.peer)) && (await isConfirmed(theirs.error, this.rookery));
  }
}
