/**
 * Decides whether a history of list-append transactions could have come from a database of a given isolation level.
 *
 * Transactions read lists and append unique values to them. A list that reads [3, 8, 5] shows which three transactions
 * wrote it, and in what order. From that follows who overwrote whom (ww), who read from whom (wr), and who missed whose
 * write (rw). The clients' clock adds who ended before another began. The method is that of Kingsbury and Alvaro's
 * Elle, and the anomalies have Adya's names.
 *
 * A history is *strictly serializable* if these dependencies have no cycle. For *snapshot isolation* a transaction is
 * two moments, its snapshot and then its commit, and it is the moments that must have no cycle:
 *
 *     ww, wr, realtime     commit of one    ──▶  snapshot of the other
 *     rw                   snapshot of one  ──▶  commit of the other
 *
 * That lets through just the cycles with two rw in a row, of which write skew is the shortest.
 */
import { type Dependency, type DependencyKind, dependenciesOf, explainDependency } from './dependencies.js';
import { findCycle } from './graph.js';
import { type Anomaly, anomaly, type Transaction } from './history.js';
import { Versions } from './versions.js';

/** Both include real-time order. */
export type Model = 'strict serializability' | 'snapshot isolation';

/** Fewest kinds first, so that a cycle is named for the weakest guarantee that it breaks. */
const SEARCHES: readonly DependencyKind[][] = [
  ['ww'],
  ['ww', 'wr'],
  ['ww', 'wr', 'rw'],
  ['ww', 'wr', 'rw', 'realtime'],
];

/** Every anomaly that needs no cycle, and one cycle if there is any. Empty if the history fits the model. */
export function checkHistory(history: readonly Transaction[], model: Model): Anomaly[] {
  const versions = new Versions(history);
  const dependencies = dependenciesOf(versions);
  const numbers = new Map([...versions.committed].map((transaction, number) => [transaction, number]));
  for (const kinds of SEARCHES) {
    const chosen = dependencies.filter(({ kind }) => kinds.includes(kind));
    const cycle =
      cycleOfMoments(numbers, chosen) ??
      (model === 'strict serializability' ? cycleOfTransactions(numbers, chosen) : undefined);
    if (cycle) return [...versions.anomalies, explainCycle(cycle)];
  }
  return versions.anomalies;
}

type Numbers = ReadonlyMap<Transaction, number>;

function cycleOfTransactions(numbers: Numbers, dependencies: readonly Dependency[]): Dependency[] | undefined {
  const edges = dependencies.map((reason) => ({ from: numbers.get(reason.from), to: numbers.get(reason.to), reason }));
  return findCycle(numbers.size, edges)?.map(({ reason }) => reason);
}

function cycleOfMoments(numbers: Numbers, dependencies: readonly Dependency[]): Dependency[] | undefined {
  const snapshot = (transaction: Transaction) => 2 * numbers.get(transaction);
  const commit = (transaction: Transaction) => snapshot(transaction) + 1;
  const within = [...numbers.keys()].map((each) => ({ from: snapshot(each), to: commit(each), reasons: [] }));
  const between = dependencies.map((reason) => {
    const [leaves, enters] = reason.kind === 'rw' ? [snapshot, commit] : [commit, snapshot];
    return { from: leaves(reason.from), to: enters(reason.to), reasons: [reason] };
  });
  return findCycle(2 * numbers.size, [...within, ...between])?.flatMap(({ reasons }) => reasons);
}

function nameOf(cycle: readonly Dependency[]): string {
  const count = (wanted: DependencyKind) => cycle.filter(({ kind }) => kind === wanted).length;
  const suffix = count('realtime') > 0 ? '-realtime' : '';
  if (count('rw') === 0) return `${count('wr') > 0 ? 'G1c' : 'G0'}${suffix}`;
  if (count('rw') === 1) return `G-single${suffix}`;
  const hasTwoInARow = cycle.some(({ kind }, index) => kind === 'rw' && cycle.at(index - 1).kind === 'rw');
  return `${hasTwoInARow ? 'G2-item' : 'G-nonadjacent'}${suffix}`;
}

function explainCycle(cycle: readonly Dependency[]): Anomaly {
  // Real-time order is transitive, so the transactions in the middle of a run of it add nothing.
  const steps: Dependency[] = [];
  for (const step of cycle) {
    const continues = step.kind === 'realtime' && steps.at(-1)?.kind === 'realtime';
    steps.push(continues ? { ...steps.pop(), to: step.to } : step);
  }
  const sentence = `${steps.map(explainDependency).join(';\n  and ')}.`;
  return anomaly(
    nameOf(steps),
    sentence,
    steps.map(({ from }) => from),
  );
}
