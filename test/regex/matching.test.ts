import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Regex, Search } from '../../shared/regex/index.js';
import { SEED } from '../values/arbitraries.js';

function find(pattern: string, text: string): readonly number[] | undefined {
  return new Search(new Regex(pattern, { isUnicode: true, ignoresCase: false }), text).find(0)?.slice(0, 2);
}

/** Only what consumes a character is repeated: on an empty pass, PCRE and JavaScript differ. */
const { choice: patterns } = fc.letrec<Record<'atom' | 'piece' | 'choice', string>>((tie) => {
  const quantified = fc
    .tuple(tie('atom'), fc.constantFrom('', '', '*', '+', '?', '*?', '+?', '{1,2}'))
    .map((parts) => parts.join(''));
  const look = fc
    .tuple(fc.constantFrom('=', '!', '<=', '<!'), fc.constantFrom('a', 'ab', 'b|c'))
    .map(([kind, body]) => `(?${kind}${body})`);
  const sequence = fc.array(tie('piece'), { maxLength: 3 }).map((pieces) => pieces.join(''));
  const group = fc.tuple(fc.constantFrom('a', 'b', '.'), sequence).map(([first, rest]) => `(${first}${rest})`);
  return {
    atom: fc.oneof({ maxDepth: 2 }, fc.constantFrom('a', 'b', '.', '[^a]', '\\w'), group),
    piece: fc.oneof({ arbitrary: quantified, weight: 5 }, look, fc.constantFrom('^', '$', '\\b')),
    choice: fc.array(sequence, { minLength: 1, maxLength: 3 }).map((items) => items.join('|')),
  };
});

test('finds the match that JavaScript finds', () => {
  const texts = fc.string({ unit: fc.constantFrom('a', 'b', 'c', ' '), maxLength: 8 });
  const property = fc.property(patterns, texts, (pattern, text) => {
    assert.deepEqual(find(pattern, text), new RegExp(pattern, 'd').exec(text)?.indices?.[0]);
  });
  fc.assert(property, { seed: SEED, numRuns: 2000 });
});

test('answers patterns that are exponential for plain backtracking', () => {
  const letters = 'a'.repeat(5000);
  for (const pattern of ['(a+)+b', '(a|aa)*b', '(a*)*b', '^(\\w+\\s?)*b', '(.*a){12}b']) {
    assert.equal(find(pattern, letters), undefined, pattern);
  }
  assert.deepEqual(find('(a+)+b|a!', `${letters}!`), [4999, 5001]);
});

test('refuses what would take too long or too much', () => {
  assert.throws(() => find('(a+)+\\1b', 'a'.repeat(40)), /match limit exceeded/);
  assert.throws(() => find('((a{1000}){1000}){1000}', 'a'), /too large/);
  assert.throws(() => find('('.repeat(5000), 'a'), /too deeply nested/);
  assert.throws(() => find('(a(?R)?b)', 'ab'), /recursion/);
});
