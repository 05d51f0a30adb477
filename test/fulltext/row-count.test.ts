import assert from 'node:assert/strict';
import { test } from 'node:test';
import { RowCountChanges } from '../../datanode/storage/row-count-changes.js';

test('a count goes back past commits that were applied out of order', () => {
  const changes = new RowCountChanges(10);
  changes.add(30, 5);
  changes.add(20, -1);
  changes.add(20, -1);
  assert.deepEqual(
    [9, 10, 20, 30].map((ts) => changes.since(ts)),
    [undefined, 3, 5, 0],
  );
});

test('a snapshot before the commits that were forgotten gets no answer', () => {
  const changes = new RowCountChanges(0);
  for (let ts = 1; ts <= 20_000; ts++) changes.add(ts, 1);
  assert.equal(changes.since(1), undefined);
  assert.equal(changes.since(17_000), 3000);
});
