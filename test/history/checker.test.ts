/** The checker itself, on histories made by hand. */
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { checkHistory } from './checker.js';
import type { Operation, Transaction } from './history.js';

const [X, Y, Z] = [1, 2, 3];
const append = (key: number, value: number) => ({ key, value });
const read = (key: number, ...list: number[]) => ({ key, list });

type Sketch = Partial<Transaction> & { operations: Operation[] };

/** It runs from time 0 to 100, like all others, unless `at` says otherwise. */
const committed = (...operations: Operation[]): Sketch => ({ operations });
const aborted = (...operations: Operation[]): Sketch => ({ operations, outcome: 'aborted' });
const unknown = (...operations: Operation[]): Sketch => ({ operations, outcome: 'unknown' });
const at = (startedAt: number, endedAt: number, sketch: Sketch): Sketch => ({ ...sketch, startedAt, endedAt });

function historyOf(sketches: readonly Sketch[]): Transaction[] {
  const defaults = { outcome: 'committed', startedAt: 0, endedAt: 100 } as const;
  return sketches.map((sketch, index) => ({ name: `T${index + 1}`, ...defaults, ...sketch }));
}

function expectAnomalies(title: string, sketches: Sketch[], strict: string[], snapshot = strict): void {
  test(title, () => {
    const names = (model) => checkHistory(historyOf(sketches), model).map(({ name }) => name);
    assert.deepEqual(names('strict serializability'), strict);
    assert.deepEqual(names('snapshot isolation'), snapshot);
  });
}

const WRITE_SKEW = [committed(read(X), append(Y, 1)), committed(read(Y), append(X, 2))];

expectAnomalies(
  'a serial history',
  [
    at(0, 1, committed(read(X), append(X, 1), append(X, 2), read(X, 1, 2))),
    at(2, 3, aborted(append(X, 3))),
    at(4, 5, committed(append(X, 4), read(X, 1, 2, 4), read(Y))),
  ],
  [],
);
expectAnomalies(
  'two writers in opposite orders',
  [
    committed(append(X, 1), append(Y, 1)),
    committed(append(X, 2), append(Y, 2)),
    committed(read(X, 1, 2), read(Y, 2, 1)),
  ],
  ['G0'],
);
expectAnomalies('a read of what was rolled back', [aborted(append(X, 1)), committed(read(X, 1))], ['G1a']);
expectAnomalies(
  'a read of half a transaction',
  [committed(append(X, 1), append(X, 2)), committed(read(X, 1))],
  ['G1b', 'G-single'],
);
expectAnomalies(
  'two that read from each other',
  [committed(append(X, 1), read(Y, 2)), committed(append(Y, 2), read(X, 1))],
  ['G1c'],
);
expectAnomalies('read skew', [committed(append(X, 1), append(Y, 1)), committed(read(X), read(Y, 1))], ['G-single']);
expectAnomalies(
  'a lost update',
  [committed(read(X), append(X, 1)), committed(read(X), append(X, 2)), committed(read(X, 1, 2))],
  ['G-single'],
);
expectAnomalies(
  'a long fork',
  [committed(append(X, 1)), committed(append(Y, 2)), committed(read(X, 1), read(Y)), committed(read(X), read(Y, 2))],
  ['G-nonadjacent'],
);
expectAnomalies('write skew, which snapshot isolation allows', WRITE_SKEW, ['G2-item'], []);
expectAnomalies(
  'write skew does not hide read skew',
  [...WRITE_SKEW, committed(append(Z, 3), append(4, 4)), committed(read(Z), read(4, 4))],
  ['G-single'],
);
expectAnomalies(
  'a stale read',
  [
    at(0, 1, committed(append(X, 1))),
    at(2, 3, committed(read(Y))),
    at(4, 5, committed(read(X))),
    committed(read(X, 1)),
  ],
  ['G-single-realtime'],
);
expectAnomalies(
  'a read from the future',
  [at(0, 1, committed(read(X, 1))), at(2, 3, committed(append(X, 1)))],
  ['G1c-realtime'],
);
expectAnomalies(
  'an acknowledged append that is gone',
  [at(0, 1, committed(append(X, 1))), at(2, 3, committed(read(X)))],
  ['lost append', 'G-single-realtime'],
);
expectAnomalies('an append made twice', [committed(append(X, 1)), committed(read(X, 1, 1))], ['duplicate']);
expectAnomalies('a value from nowhere', [committed(read(X, 7))], ['garbage']);
expectAnomalies(
  'two pasts of one key',
  [committed(append(X, 1)), committed(append(X, 2)), committed(read(X, 1, 2)), committed(read(X, 2, 1))],
  ['incompatible order'],
);
expectAnomalies('a read that misses its own append', [committed(append(X, 1), read(X))], ['internal']);
expectAnomalies('a read that does not repeat', [committed(append(X, 1)), committed(read(X), read(X, 1))], ['internal']);

expectAnomalies(
  'an unknown outcome may be a rollback',
  [at(0, 1, unknown(read(Y, 9), append(X, 1))), at(2, 3, committed(read(X)))],
  [],
);
expectAnomalies(
  'an unknown outcome may be a commit, long afterwards',
  [at(0, 1, unknown(append(X, 1))), at(2, 3, committed(read(X))), at(4, 5, committed(read(X, 1)))],
  [],
);
expectAnomalies(
  'an unknown outcome is not half a commit',
  [unknown(append(X, 1), append(Y, 1)), committed(read(X, 1), read(Y))],
  ['G-single'],
);
expectAnomalies(
  'an unknown outcome that was seen stays seen',
  [unknown(append(X, 1)), at(2, 3, committed(read(X, 1))), at(4, 5, committed(read(X)))],
  ['G-single-realtime'],
);

test('a cycle is explained step by step', () => {
  const [{ explanation }] = checkHistory(historyOf(WRITE_SKEW), 'strict serializability');
  assert.deepEqual(explanation.split('\n'), [
    'T1 comes before T2, which appended 2 to key 1 unseen by it (rw);',
    '  and T2 comes before T1, which appended 1 to key 2 unseen by it (rw).',
    '  T1, committed: read 1 []; append 1 to 2',
    '  T2, committed: read 2 []; append 2 to 1',
  ]);
});

test('one stale read is found at the end of a long history, and explained without the rest', () => {
  const length = 2000;
  const serial = Array.from({ length }, (_, key) => at(2 * key, 2 * key + 1, committed(append(key, 1), read(key, 1))));
  assert.deepEqual(checkHistory(historyOf(serial), 'strict serializability'), []);
  const stale = at(2 * length, 2 * length + 1, committed(read(0)));
  const [{ name, explanation }] = checkHistory(historyOf([...serial, stale]), 'snapshot isolation');
  assert.equal(name, 'G-single-realtime');
  assert.ok(explanation.split('\n').length <= 6, explanation);
});
