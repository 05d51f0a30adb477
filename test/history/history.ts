/** What clients asked of a database of lists, and what they were told. */

export interface Append {
  readonly key: number;
  /** No value is appended twice, so a list names the transactions that made it. */
  readonly value: number;
}

export interface Read {
  readonly key: number;
  /** Empty if there was no such row. */
  readonly list: readonly number[];
}

export type Operation = Append | Read;

export interface Transaction {
  readonly name: string;
  readonly operations: Operation[];
  /** `unknown` if its commit was sent and got no clear answer. */
  outcome: 'committed' | 'aborted' | 'unknown';
  /** Before its first statement was sent. Only the order of times counts. */
  readonly startedAt: number;
  /** After its commit was acknowledged. Means nothing for any other outcome. */
  endedAt: number;
}

export interface Anomaly {
  readonly name: string;
  readonly explanation: string;
}

export function isRead(operation: Operation): operation is Read {
  return 'list' in operation;
}

export function describeTransaction({ name, outcome, operations }: Transaction): string {
  const steps = operations.map((operation) =>
    isRead(operation) ? `read ${operation.key} [${operation.list}]` : `append ${operation.value} to ${operation.key}`,
  );
  return `${name}, ${outcome}: ${steps.join('; ')}`;
}

/** Follows the sentence with what each transaction did. */
export function anomaly(name: string, sentence: string, involved: readonly Transaction[]): Anomaly {
  return { name, explanation: [sentence, ...[...new Set(involved)].map(describeTransaction)].join('\n  ') };
}
