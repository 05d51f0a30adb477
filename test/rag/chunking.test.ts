import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { getEncoding } from 'js-tiktoken';
import { joinAlike } from '../../coordinator/rag/chunking/semantic.js';
import { type Chunking, split } from '../../coordinator/rag/chunking/split.js';

const PLAIN = { hasPages: false, isMarkdown: false };
const tokenizer = getEncoding('cl100k_base');

async function chunks(text: string, method: Chunking['method'], size: number, overlap = 0): Promise<string[]> {
  return (await split(text, PLAIN, { method, size, overlap })).map(({ start, end }) => text.slice(start, end));
}

test('recursive cuts at the strongest boundary, and overlaps by whole words', async () => {
  const text = 'One two. Three four.\n\nFive six seven. Eight nine ten eleven twelve thirteen fourteen';
  assert.deepEqual(await chunks(text, 'recursive', 32), [
    'One two. Three four.',
    'Five six seven.',
    'Eight nine ten eleven twelve',
    'thirteen fourteen',
  ]);
  assert.deepEqual(await chunks('aa bb cc dd ee ff gg', 'recursive', 11, 4), ['aa bb cc dd', 'dd ee ff gg']);
});

test('sentence keeps sentences whole, through abbreviations and line ends', async () => {
  const text = 'Dr. J. Smith came at 3.30,\ne.g. late. "Why?" he said. It rained. 海です。山です。';
  assert.deepEqual(await chunks(text, 'sentence', 40), [
    'Dr. J. Smith came at 3.30,\ne.g. late.',
    '"Why?" he said. It rained. 海です。山です。',
  ]);
  assert.deepEqual(await chunks('Aa aa. Bb bb. Cc cc.', 'sentence', 14, 6), ['Aa aa. Bb bb.', 'Bb bb. Cc cc.']);
});

test('token counts tokens', async () => {
  assert.deepEqual(await chunks('one two three four five six seven eight nine ten', 'token', 8, 2), [
    'one two three four five six seven eight',
    'seven eight nine ten',
  ]);
});

test('semantic cuts where the subject changes, or the size is reached', async () => {
  const text = 'Cats purr. Cats nap. Cats hunt. Taxes rise. Taxes fall.';
  const embed = async (texts: string[]) => texts.map((each) => Float32Array.of(each.startsWith('Cats') ? 1 : 0.1, 0.3));
  const semantic = async (size: number, threshold?: number) => {
    const chunking = { method: 'semantic', size, overlap: 0, threshold } as const;
    const spans = await joinAlike(text, await split(text, PLAIN, chunking), chunking, embed);
    return spans.map(({ start, end }) => text.slice(start, end));
  };
  const bySubject = ['Cats purr. Cats nap. Cats hunt.', 'Taxes rise. Taxes fall.'];
  assert.deepEqual(await semantic(500, 0.8), bySubject);
  assert.deepEqual(await semantic(500), bySubject);
  assert.deepEqual(await semantic(500, 0.1), [text]);
  assert.deepEqual(await semantic(25, 0.8), ['Cats purr. Cats nap.', 'Cats hunt.', 'Taxes rise. Taxes fall.']);
});

test('a chunk has one page and one heading', async () => {
  const cited = async (text: string, isMarkdown: boolean) =>
    (await split(text, { hasPages: true, isMarkdown }, { method: 'recursive', size: 500, overlap: 100 })).map(
      ({ start, end, section }) => [section.page, section.heading, text.slice(start, end)],
    );
  assert.deepEqual(await cited('<!-- page 1 -->\n# A\n## B\nb\n```\n# code\n```\n# C\nc\n<!-- page 3 -->\nd', true), [
    [1, 'B', '# A\n## B\nb\n```\n# code\n```'],
    [1, 'C', '# C\nc'],
    [3, 'C', 'd'],
  ]);
  assert.deepEqual(await cited('\fa\f\f# b', false), [
    [2, undefined, 'a'],
    [4, undefined, '# b'],
  ]);
});

test('every method keeps to its size, splits no character, and leaves nothing out', () => {
  const piece = fc.constantFrom(
    'sea',
    ' lion',
    '. ',
    '\n',
    '\n\n',
    ' '.repeat(40),
    '🦭',
    '海。',
    'x'.repeat(50),
    '<|endoftext|>',
  );
  const method = fc.constantFrom<Chunking['method']>('recursive', 'sentence', 'token', 'semantic');
  const check = async (pieces: string[], method: Chunking['method'], size: number, share: number) => {
    const text = pieces.join('');
    const left = text.split('');
    let previousEnd = 0;
    for (const { start, end } of await split(text, PLAIN, {
      method,
      size,
      overlap: Math.floor((size * share) / 100),
    })) {
      const chunk = text.slice(start, end);
      assert.ok((method === 'token' ? tokenizer.encode(chunk, [], []) : chunk).length <= size, chunk);
      assert.doesNotMatch(chunk, /^\s|\s$|^$|\p{Cs}/u);
      assert.ok(end > previousEnd, 'each chunk has something new');
      previousEnd = end;
      left.fill(' ', start, end);
    }
    assert.equal(left.join('').trim(), '');
  };
  const texts = fc.array(piece, { maxLength: 40, size: 'max' });
  return fc.assert(fc.asyncProperty(texts, method, fc.integer({ min: 8, max: 80 }), fc.nat(99), check), {
    seed: 7,
    numRuns: 400,
  });
});

test('an overlap that would multiply the text is refused', () =>
  assert.rejects(chunks('x'.repeat(100_000), 'recursive', 16_000, 15_999), /too many chunks/));
