/** Recovers the order of each key's versions from a history, and finds the anomalies that need no cycle. */
import { type Anomaly, anomaly, isRead, type Read, type Transaction } from './history.js';

/** A read, less the reader's own appends. */
export interface Observation extends Read {
  readonly reader: Transaction;
}

export interface KeyHistory {
  /** The transaction that appended each value. */
  readonly writers: Map<number, Transaction>;
  /** The longest list that was read. Every other must be a beginning of it. */
  order: readonly number[];
  longestReader?: Transaction;
  readonly observations: Observation[];
}

function startsWith(list: readonly number[], beginning: readonly number[]): boolean {
  return beginning.every((value, index) => list[index] === value);
}

export class Versions {
  readonly keys = new Map<number, KeyHistory>();
  /** Those acknowledged, and those of unknown outcome whose appends one of these has read. The rest prove nothing. */
  readonly committed: Set<Transaction>;
  readonly anomalies: Anomaly[] = [];

  constructor(history: readonly Transaction[]) {
    for (const transaction of history) {
      for (const operation of transaction.operations) {
        if (!isRead(operation)) this.of(operation.key).writers.set(operation.value, transaction);
      }
    }
    this.committed = new Set(history.filter(({ outcome }) => outcome === 'committed'));
    // The set grows during the loop, which visits the newcomers too.
    for (const transaction of this.committed) this.replay(transaction);
    for (const [key, keyHistory] of this.keys) this.checkOrder(key, keyHistory);
  }

  /** The committed appends that no read shows. They come after all that some read does. */
  unseen({ writers, order }: KeyHistory): [value: number, writer: Transaction][] {
    const seen = new Set(order);
    return [...writers].filter(([value, writer]) => !seen.has(value) && this.committed.has(writer));
  }

  private of(key: number): KeyHistory {
    if (!this.keys.has(key)) this.keys.set(key, { writers: new Map(), order: [], observations: [] });
    return this.keys.get(key);
  }

  private report(name: string, sentence: string, ...involved: Transaction[]): void {
    this.anomalies.push(anomaly(name, sentence, involved));
  }

  /** Each read must be one fixed list of others' values, followed by the reader's own appends so far. */
  private replay(reader: Transaction): void {
    const appended = new Map<number, number[]>();
    const firstReads = new Map<number, readonly number[]>();
    for (const operation of reader.operations) {
      const { key } = operation;
      const own = appended.get(key) ?? [];
      if (!isRead(operation)) {
        appended.set(key, [...own, operation.value]);
        continue;
      }
      const keyHistory = this.of(key);
      const others = operation.list.filter((value) => keyHistory.writers.get(value) !== reader);
      const expected = [...(firstReads.get(key) ?? others), ...own];
      if (String(operation.list) !== String(expected)) {
        this.report('internal', `${reader.name} read key ${key} as [${operation.list}], not as [${expected}].`, reader);
      }
      if (operation.list.length > keyHistory.order.length) {
        keyHistory.order = operation.list;
        keyHistory.longestReader = reader;
      }
      if (firstReads.has(key)) continue;
      firstReads.set(key, others);
      this.observe({ key, list: others, reader });
    }
  }

  private observe(observation: Observation): void {
    const { key, list, reader } = observation;
    const { writers, observations } = this.of(key);
    observations.push(observation);
    const saw = (what: string) => `${reader.name} read key ${key} as [${list}], ${what}.`;
    if (new Set(list).size < list.length) this.report('duplicate', saw('which repeats a value'), reader);
    for (const value of list) {
      const writer = writers.get(value);
      if (!writer) this.report('garbage', saw(`but no one appended ${value}`), reader);
      else if (writer.outcome === 'aborted') this.report('G1a', saw(`but ${value} was rolled back`), reader, writer);
      else this.committed.add(writer);
    }
    const lastWriter = writers.get(list.at(-1));
    const final = lastWriter?.operations.findLast((operation) => !isRead(operation) && operation.key === key);
    if (final && !isRead(final) && final.value !== list.at(-1)) {
      this.report('G1b', saw(`which is halfway through ${lastWriter.name}`), reader, lastWriter);
    }
  }

  private checkOrder(key: number, keyHistory: KeyHistory): void {
    const { order, longestReader, observations } = keyHistory;
    for (const { list, reader } of observations) {
      if (startsWith(order, list)) continue;
      const sentence = `Key ${key} was read as [${list}] and as [${order}], and neither leads to the other.`;
      this.report('incompatible order', sentence, reader, longestReader);
    }
    for (const [value, writer] of this.unseen(keyHistory)) {
      const later =
        writer.outcome === 'committed' && observations.find(({ reader }) => reader.startedAt > writer.endedAt);
      if (!later) continue;
      const sentence = `The append of ${value} to key ${key} was acknowledged, and no later read shows it.`;
      this.report('lost append', sentence, writer, later.reader);
    }
  }
}
