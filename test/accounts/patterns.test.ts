import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { newAccount } from '../../coordinator/accounts/account.js';
import { AccountDirectory, encodeAccount, recordName } from '../../coordinator/accounts/accounts.js';
import { plainName } from '../../coordinator/accounts/index.js';
import { covers, matches } from '../../coordinator/accounts/patterns.js';

const SEEDED = { seed: 20_260_101, numRuns: 2000 };
const made = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 6 });
const patterns = made('a', 'b', '%', '_', '\\_');
const names = made('a', 'b', '_');

const LOOPBACK = { host: 'localhost', address: '127.0.0.1' };
const remote = (address: string) => ({ host: address, address });

function accountsWith(names: string[], rootPassword?: string) {
  const accounts = names.map((name) => newAccount({ user: name.split('@')[0], host: name.split('@')[1] }));
  const catalog = new Map(accounts.map((each) => [recordName(each), encodeAccount(recordName(each), each)]));
  return new AccountDirectory({ catalog }, rootPassword).accounts;
}

test('a pattern matches what its regular expression does', () => {
  const meanings = { '%': '.*', _: '.', '\\_': '_' };
  const expression = (pattern: string) => new RegExp(`^${pattern.replace(/\\_|[%_]/g, (part) => meanings[part])}$`);
  fc.assert(
    fc.property(patterns, names, (pattern, name) => matches(pattern, name) === expression(pattern).test(name)),
    SEEDED,
  );
});

test('a grant that is passed on reaches no database that the original does not', () => {
  fc.assert(
    fc.property(patterns, patterns, names, (held, passed, name) => {
      assert.ok(covers(held, held));
      assert.ok(!covers(held, passed) || !matches(passed, name) || matches(held, name));
    }),
    SEEDED,
  );
});

test('the most specific host comes first, and then a name before none', () => {
  const ordered = ['u@10.1.2.3', 'u@10.1.0.0/255.255.0.0', 'u@10.1.2._', 'u@10.1.%', '@10.1.%', 'u@10.%', 'u@%'];
  const accounts = accountsWith([...ordered, 'u@10.2.%', 'u@localhost', 'v@%', 'u@'].reverse());
  assert.deepEqual(accounts.matching('u', remote('10.1.2.3')).map(plainName), ordered);
});

test('root is reachable from other machines only if it has a password', () => {
  assert.deepEqual(accountsWith([]).matching('root', LOOPBACK).map(plainName), ['root@localhost']);
  assert.deepEqual(accountsWith([]).matching('root', remote('192.0.2.7')), []);
  assert.deepEqual(accountsWith([], 'secret').matching('root', remote('192.0.2.7')).map(plainName), ['root@%']);
});
