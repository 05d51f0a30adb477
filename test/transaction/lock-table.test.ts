import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { findVictim } from '../../datanode/transaction/deadlock.js';
import { LockTable } from '../../datanode/transaction/lock-table.js';
import { RangeSet } from '../../datanode/transaction/range-set.js';
import { spacePrefix } from '../../shared/codec/keys.js';

const key = (name) => spacePrefix(256) + name;
const range = (start, end) => ({ start: key(start), end: key(end) });
const owner = (name) => ({ name, ended: false, lockedKeys: [] });

function setUp(...present) {
  const locks = new LockTable((asked) => present.map(key).includes(asked));
  const blockers = (who, name, access) => locks.blockers(who, key(name), access)?.map((other) => other.name) ?? [];
  return { locks, blockers, a: owner('a'), b: owner('b'), c: owner('c') };
}

test('shared locks admit readers and keep writers out', () => {
  const { locks, blockers, a, b, c } = setUp('k');
  locks.grant(a, key('k'), 'shared');
  assert.deepEqual(blockers(b, 'k', 'shared'), []);
  assert.deepEqual(blockers(a, 'k', 'exclusive'), []);
  locks.grant(b, key('k'), 'shared');
  assert.deepEqual(blockers(c, 'k', 'exclusive'), ['a', 'b']);
  assert.deepEqual(blockers(a, 'k', 'put'), ['b']);
});

test('the locks of an owner that has ended count for nothing, before they are cleared', () => {
  const { locks, blockers, a, b, c } = setUp();
  locks.grant(a, key('k'), 'exclusive');
  assert.deepEqual(blockers(b, 'k', 'shared'), ['a']);
  a.ended = true;
  assert.deepEqual(blockers(b, 'k', 'put'), []);
  locks.grant(b, key('k'), 'exclusive');
  locks.releaseAll(a, 10);
  assert.deepEqual(blockers(c, 'k', 'shared'), ['b']);
});

test('a range locks the keys in it, and keeps new ones out', () => {
  const { locks, blockers, a, b } = setUp('c', 'x');
  locks.grantRange(a, range('b', 'f'), 'shared');
  assert.deepEqual(blockers(b, 'c', 'shared'), []);
  assert.deepEqual(blockers(b, 'c', 'exclusive'), ['a']);
  assert.deepEqual(blockers(b, 'd', 'exclusive'), [], 'a key that is absent may be locked');
  locks.grant(b, key('d'), 'exclusive');
  assert.deepEqual(blockers(b, 'd', 'put'), ['a'], 'but not given a value');
  assert.deepEqual(blockers(b, 'f', 'put'), []);
  assert.deepEqual(blockers(a, 'e', 'put'), []);
});

test('a gap lock stops only inserts', () => {
  const { locks, blockers, a, b } = setUp('c');
  locks.grantRange(a, range('a', 'z'), 'gap');
  assert.deepEqual(blockers(b, 'c', 'put'), []);
  assert.deepEqual(blockers(b, 'd', 'put'), ['a']);
});

test('a reader does not overtake a waiting writer, but a holder does', () => {
  const { locks, blockers, a, b, c } = setUp('k');
  locks.grant(a, key('k'), 'shared');
  const leave = locks.enqueue(b, key('k'), 'exclusive');
  assert.deepEqual(blockers(c, 'k', 'shared'), ['b']);
  assert.deepEqual(blockers(a, 'k', 'exclusive'), []);
  leave();
  assert.deepEqual(blockers(c, 'k', 'shared'), []);
});

test('a range set covers exactly the union of its ranges', () => {
  const letter = fc.constantFrom(...'abcdefghijkl');
  const ranges = fc.array(fc.tuple(letter, letter).filter(([start, end]) => start < end));
  fc.assert(
    fc.property(ranges, (added) => {
      const set = new RangeSet();
      for (const [start, end] of added) set.add({ start, end });
      for (const probe of 'abcdefghijkl') {
        assert.equal(
          set.covers(probe),
          added.some(([start, end]) => start <= probe && probe < end),
        );
      }
      assert.ok(set.ranges.every(({ start }, i) => i === 0 || set.ranges[i - 1].end < start));
    }),
    { seed: 1 },
  );
});

test('the victim of a deadlock is in the cycle, has written least, and came last', () => {
  const victim = (...waits) => {
    const edges = waits.map(([waiter, blockers, weight, waitedMs]) => ({ waiter, blockers, weight, waitedMs }));
    return findVictim(1, (id) => edges.filter(({ waiter }) => waiter === id))?.waiter;
  };
  assert.equal(victim([1, [2, 3], 0, 0], [2, [4], 0, 0], [3, [4], 0, 0]), undefined);
  assert.equal(victim([1, [2], 0, 0], [2, [3], 5, 9], [3, [2], 4, 20]), 3);
  assert.equal(victim([1, [2], 1, 30], [2, [3], 1, 10], [3, [1], 1, 20]), 2);
});
