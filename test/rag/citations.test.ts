import assert from 'node:assert/strict';
import { test } from 'node:test';
import { cite, type Source } from '../../coordinator/rag/answers/citations.js';

const SOURCES: Source[] = [
  { text: '🦭'.repeat(300), title: 'a_<b>\n[c].pdf', page_number: 4, document_id: 1, chunk_id: 'x' },
  { text: 'Rain.', title: 'weather.txt', page_number: null, document_id: 2, chunk_id: 'y' },
  { text: 'Unused.', title: 'other.txt', page_number: null, document_id: 3, chunk_id: 'z' },
];

test('markers are checked against the sources', () => {
  const cited = cite(
    'Well. It rained [src_2]. It froze [src_7]. Seals came.[src_1, src_9][^src_2] Fin',
    SOURCES,
    'footnote',
  );
  assert.equal(cited.response, 'Well. It rained [src_2]. It froze. Seals came. [src_1] [src_2] Fin');
  assert.equal(cited.raw_content, 'Well. It rained. It froze. Seals came. Fin');
  assert.equal(
    cited.markdown_content,
    'Well. It rained[^src_2]. It froze. Seals came.[^src_1][^src_2] Fin\n\n' +
      '[^src_2]: weather.txt\n[^src_1]: a\\_\\<b\\> \\[c\\].pdf, page 4',
  );
  assert.deepEqual(
    cited.citations.map(({ id, page_number, snippet }) => [id, page_number, snippet]),
    [
      ['src_2', null, 'Rain.'],
      ['src_1', 4, '🦭'.repeat(200)],
    ],
  );
  assert.deepEqual(cited.citation_spans, [
    { start: 6, end: 15, text: 'It rained', citation_ids: ['src_2'] },
    { start: 27, end: 38, text: 'Seals came.', citation_ids: ['src_1', 'src_2'] },
  ]);
});

test('superscripts are the only HTML in their style', () => {
  const { markdown_content } = cite('<script>a & b</script> [src_3]', SOURCES, 'superscript');
  assert.equal(markdown_content, '&lt;script>a &amp; b&lt;/script><sup data-source="src_3">1</sup>');
});

test('an answer without markers is left as it is', () => {
  const answer = 'See x[1] and [a link](src_1).';
  assert.deepEqual(cite(answer, SOURCES, 'footnote'), {
    response: answer,
    markdown_content: answer,
    raw_content: answer,
    citations: [],
    citation_spans: [],
  });
});
