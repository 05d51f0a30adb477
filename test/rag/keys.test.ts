import assert from 'node:assert/strict';
import { test } from 'node:test';
import type { Sql } from '../../coordinator/local/index.js';
import { Keys } from '../../coordinator/rag/security/keys.js';

/** The keys of a coordinator whose database has this salt. */
function keysOf(salt: string, ...secrets: string[]): Promise<Keys> {
  const sql = { execute: async () => {}, query: async () => [{ salt: Buffer.from(salt) }] };
  return Keys.derive(sql as unknown as Sql, { secrets, signingKey: undefined });
}

const [keys, rotated, elsewhere] = await Promise.all([
  keysOf('a', 'old'),
  keysOf('a', 'new', 'old'),
  keysOf('b', 'old'),
]);
const LOCKED = { status: 409, message: /PREVIOUS_SECRET_KEY/ };

test('a secret opens only whole, and in its own row', () => {
  const sealed = keys.seal('pässword', 'int_1');
  assert.equal(keys.unseal(sealed, 'int_1'), 'pässword');
  assert.notDeepEqual(sealed, keys.seal('pässword', 'int_1'));
  assert.ok(!sealed.includes('ssword'));
  assert.throws(() => keys.unseal(sealed, 'int_2'), LOCKED);
  assert.throws(() => keys.unseal(sealed.subarray(0, -1), 'int_1'), LOCKED);
});

test('a former secret opens what it sealed, and neither seals nor signs', () => {
  assert.equal(rotated.unseal(keys.seal('x', ''), ''), 'x');
  assert.throws(() => keys.unseal(rotated.seal('x', ''), ''), LOCKED);
  assert.notDeepEqual(rotated.signing, keys.signing);
});

test('two databases with the same password share no key', () => {
  assert.throws(() => elsewhere.unseal(keys.seal('x', ''), ''), LOCKED);
  assert.notDeepEqual(elsewhere.signing, keys.signing);
});
