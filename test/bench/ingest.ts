/** A bucket of mixed documents, from the request for a sync until every chunk can be searched. */
import assert from 'node:assert/strict';
import { Command } from 'commander';
import { logIn } from '../rag/support/api.js';
import { pdfOf, textAt, wordParagraph, wordParts, zipOf } from '../rag/support/files.js';
import { connect, countsOf, STORAGE_ENV, sync } from '../rag/support/jobs.js';
import { S3Server } from '../rag/support/s3-server.js';
import { childrenOf } from '../support/proc.js';
import { eventually, startCluster, startEmbedded } from '../support/servers.js';
import { seeded } from '../vector/data.js';
import { MemoryWatch } from './memory.js';
import { startTable, whole } from './report.js';
import { describeMachine, shapeOption, wholeNumber } from './run.js';
import type { Shape } from './servers.js';

const LINES_PER_DOCUMENT = 60;
const WORDS_PER_LINE = 10;
const VOCABULARY = 20_000;
const SYLLABLES = 'ba ke li mo nu ra se ti vo zu an el in or um sha tre pli gro dun'.split(' ');

const WRITERS: Record<string, (lines: string[]) => string | Buffer> = {
  pdf: (lines) =>
    pdfOf(
      ...[lines.slice(0, 30), lines.slice(30)].map((page) =>
        page.map((line, y) => textAt(40, 740 - 14 * y, line, 9)).join(''),
      ),
    ),
  docx: (lines) => zipOf(wordParts(lines.map((line) => wordParagraph(line)).join(''))),
  html: (lines) => `<!doctype html><body>${lines.map((line) => `<p>${line}</p>`).join('')}</body>`,
  md: (lines) => `# ${lines.join('\n\n')}`,
  txt: (lines) => lines.join('\n'),
};

/** The same on every run. Common words are far more common than rare ones, as in a language. */
function corpus(count: number): Record<string, string | Buffer> {
  const random = seeded(1);
  const word = () =>
    [...Math.floor(VOCABULARY ** random()).toString(SYLLABLES.length)]
      .map((digit) => SYLLABLES[Number.parseInt(digit, SYLLABLES.length)])
      .join('ne');
  const line = () => `${Array.from({ length: WORDS_PER_LINE }, word).join(' ')}.`;
  const writers = Object.entries(WRITERS);
  return Object.fromEntries(
    Array.from({ length: count }, (_, index) => {
      const [extension, write] = writers[index % writers.length];
      return [`${index}.${extension}`, write(Array.from({ length: LINES_PER_DOCUMENT }, line))];
    }),
  );
}

async function timed<Result>(work: Promise<Result>): Promise<[Result, number]> {
  const startMs = performance.now();
  return [await work, (performance.now() - startMs) / 1000];
}

/** On a new server, so that one size's memory and warmth are not another's. */
async function measure(s3: S3Server, count: number, shape: Shape): Promise<string[]> {
  const bucket = `corpus-${count}`;
  await s3.put(bucket, corpus(count));
  s3.pageSizes.set(bucket, 1000);
  const server = await (shape === 'cluster' ? startCluster : startEmbedded)({ env: STORAGE_ENV });
  try {
    const user = await eventually(() => logIn(server.coordinators[0]), 'the API');
    const settings = { document_processing: { processor_type: 'layout_aware_standard' }, chunking: {} };
    const id = await connect(user, s3.credentials(bucket), settings);
    const memory = new MemoryWatch(() => server.processes.flatMap(({ pid }) => [pid, ...childrenOf(pid)]));

    const [first, seconds] = await timed(sync(user, id));
    assert.deepEqual(countsOf(first), { processed: count });
    s3.takeDownloads();
    const [second, secondSeconds] = await timed(sync(user, id));
    assert.deepEqual(countsOf(second), { unchanged: count });
    const [{ chunks }] = await (await server.connect()).query('SELECT COUNT(*) chunks FROM rookery_rag.chunks');
    return [
      whole(count),
      whole(Number(chunks)),
      seconds.toFixed(1),
      (count / seconds).toFixed(1),
      whole(memory.peakBytes / 2 ** 20),
      secondSeconds.toFixed(2),
      whole(s3.takeDownloads().length),
    ];
  } finally {
    await server.stop();
  }
}

async function run({ documents, shape }: { documents?: number; shape: Shape }): Promise<void> {
  console.log(describeMachine());
  const columns = {
    documents: 10,
    chunks: 8,
    seconds: 9,
    'a second': 10,
    'peak MB': 9,
    'second sync, s': 16,
    'its downloads': 15,
  };
  const print = startTable('Ingestion from a bucket', columns);
  const s3 = await new S3Server().start();
  try {
    for (const count of documents ? [documents] : [150, 1500]) print(...(await measure(s3, count, shape)));
  } finally {
    s3.close();
  }
}

export const ingestBenchmark = new Command('ingest')
  .description('documents from a bucket to searchable chunks')
  .addOption(shapeOption())
  .option('--documents <count>', 'one size, in place of 150 and 1,500', wholeNumber(1, 20_000))
  .action(run);
