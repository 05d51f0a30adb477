import assert from 'node:assert/strict';
import { test } from 'node:test';
import { cosineDistance, euclideanDistance } from '../../shared/vector/distance.js';
import { vectorBytes } from '../support/vectors.js';

const euclidean = (a, b) => euclideanDistance(vectorBytes(a), vectorBytes(b));
const cosine = (a, b) => cosineDistance(vectorBytes(a), vectorBytes(b));

test('distances equal those recorded from MariaDB 11.8, to the last digit', () => {
  assert.equal(euclidean([0.1, 0.2, 0.3], [0.3, 0.6, 0.9]), 0.7483314725757868);
  assert.equal(euclidean([0.1, 0.7], [0.3, 2.1]), 1.4142134232884955);
  assert.equal(euclidean([1e-30, 0], [0, 1e-30]), 1.4142135668576749e-30);
  assert.equal(cosine([0.1, 0.2, 0.3], [0.3, 0.6, 0.9]), -2.993536907247574e-8);
  assert.equal(cosine([2, 1], [1, 2]), 0.19999999999999996);
  assert.equal(cosine([0, 0], [1, 2]), 0);
});

test('lengths that overflow or underflow float32 still give the right distance', () => {
  assert.equal(euclidean([2 ** 127], [-(2 ** 127)]), 2 ** 128);
  assert.equal(cosine([2 ** 100, 0], [-(2 ** 100), 0]), 2);
  assert.equal(cosine([2 ** -100, 0], [0, 2 ** -100]), 1);
  assert.equal(cosine([3 * 2 ** -100, 4 * 2 ** -100], [1, 0]), 0.4);
});

test('a vector may start at any byte', () => {
  const unaligned = Buffer.concat([Buffer.of(0), vectorBytes([3, 4])]).subarray(1);
  assert.equal(euclideanDistance(unaligned, vectorBytes([0, 0])), 5);
  assert.equal(cosineDistance(vectorBytes([1, 0]), unaligned), 0.4);
});
