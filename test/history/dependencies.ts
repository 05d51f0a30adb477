/** The reasons why one committed transaction must come before another. */
import type { Transaction } from './history.js';
import type { KeyHistory, Versions } from './versions.js';

/** `to` overwrote what `from` wrote (ww), read what it wrote (wr), overwrote what it read (rw), or began after it. */
export type DependencyKind = 'ww' | 'wr' | 'rw' | 'realtime';

export interface Dependency {
  readonly kind: DependencyKind;
  readonly from: Transaction;
  readonly to: Transaction;
  /** Of an append, for all kinds but `realtime`: the one that `to` made, or for `wr` the one that it read. */
  readonly key?: number;
  readonly value?: number;
}

export function dependenciesOf(versions: Versions): Dependency[] {
  const { committed, keys } = versions;
  const all = [...keys].flatMap(([key, keyHistory]) => [...throughKey(key, keyHistory, versions.unseen(keyHistory))]);
  return [...all, ...inRealTime(committed)].filter(
    ({ from, to }) => from !== to && committed.has(from) && committed.has(to),
  );
}

export function explainDependency({ kind, from, to, key, value }: Dependency): string {
  const reasons: Record<DependencyKind, string> = {
    ww: `appended ${value} to key ${key} after its append`,
    wr: `read its append of ${value} to key ${key}`,
    rw: `appended ${value} to key ${key} unseen by it`,
    realtime: 'began after it was acknowledged',
  };
  return `${from.name} comes before ${to.name}, which ${reasons[kind]} (${kind})`;
}

function* throughKey(
  key: number,
  { writers, order, observations }: KeyHistory,
  unseen: readonly [number, Transaction][],
): Generator<Dependency> {
  const appendsAfter = (length: number): readonly [number, Transaction][] =>
    length < order.length ? [[order[length], writers.get(order[length])]] : unseen;
  for (const [index, earlier] of order.entries()) {
    for (const [value, to] of appendsAfter(index + 1)) yield { kind: 'ww', from: writers.get(earlier), to, key, value };
  }
  for (const { list, reader } of observations) {
    const last = list.at(-1);
    if (last !== undefined) yield { kind: 'wr', from: writers.get(last), to: reader, key, value: last };
    for (const [value, to] of appendsAfter(list.length)) yield { kind: 'rw', from: reader, to, key, value };
  }
}

/** Leaves out what follows from the rest. A commit that was not acknowledged may have happened at any later time. */
function* inRealTime(committed: ReadonlySet<Transaction>): Generator<Dependency> {
  const events = [...committed].flatMap((transaction) => [
    { at: transaction.startedAt, transaction, isEnd: false },
    ...(transaction.outcome === 'committed' ? [{ at: transaction.endedAt, transaction, isEnd: true }] : []),
  ]);
  events.sort((a, b) => a.at - b.at || Number(a.isEnd) - Number(b.isEnd));
  /** Those that have ended, and that no other which has ended began after. */
  let latest: Transaction[] = [];
  for (const { transaction, isEnd } of events) {
    if (isEnd) latest = [...latest.filter(({ endedAt }) => endedAt >= transaction.startedAt), transaction];
    else for (const from of latest) yield { kind: 'realtime', from, to: transaction };
  }
}
