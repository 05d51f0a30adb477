import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { contains, normalText } from '../../shared/json/compare.js';
import { Budget, parseDocument, printDocument } from '../../shared/json/document.js';
import { parsePath, seek } from '../../shared/json/path.js';
import { JsonFault, Scanner, validate } from '../../shared/json/scanner.js';
import { select, trailText, visitMatches } from '../../shared/json/select.js';
import { SEED } from '../values/arbitraries.js';

const RUNS = { seed: SEED, numRuns: 300 };
const documents = fc.json({ maxDepth: 4, stringUnit: 'binary' });
const parse = (text: string) => parseDocument(text, new Budget());

test('every layout spells the same document', () => {
  const property = fc.property(documents, fc.constantFrom('compact', 'loose', 2), (text, layout) => {
    const printed = printDocument(parse(text), layout);
    assert.deepEqual(JSON.parse(printed), JSON.parse(text));
    assert.equal(normalText(parse(printed)), normalText(parse(text)));
    assert.ok(contains(parse(printed), parse(text), new Budget()));
  });
  fc.assert(property, RUNS);
});

test('the path of each value leads back to it, in the text and in the tree', () => {
  const property = fc.property(documents, (text) => {
    const root = parse(text);
    visitMatches(root, [parsePath('$')], new Budget(), (node, _matches, _isWithin, trail) => {
      const path = parsePath(trailText(trail));
      const scanner = new Scanner(text);
      assert.ok(seek(scanner, path));
      assert.equal(scanner.writtenValue(), printDocument(node, 'compact'));
      assert.deepEqual(select(root, [path], new Budget()), [node]);
    });
  });
  fc.assert(property, RUNS);
});

test('text that is cut short or damaged gives a fault, and never another error', () => {
  const property = fc.property(
    documents,
    fc.nat(),
    fc.constantFrom('', '"', '\\', ']', '\\u', '-', '\0'),
    (text, at, ending) => {
      const damaged = text.slice(0, at % text.length) + ending;
      for (const read of [validate, parse, (tail: string) => parsePath(`$.${tail}`)]) {
        try {
          read(damaged);
        } catch (thrown) {
          assert.ok(thrown instanceof JsonFault);
        }
      }
    },
  );
  fc.assert(property, RUNS);
});

test('nesting and work are bounded', () => {
  assert.throws(() => validate('['.repeat(1_000_000)), { kind: 'depth' });
  const many = (element: string) => parse(`[${`${element},`.repeat(10_000)}2]`);
  assert.throws(() => contains(many('[1]'), many('[2]'), new Budget()), /too many values/);
});
