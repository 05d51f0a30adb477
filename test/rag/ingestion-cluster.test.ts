/** Three data nodes and two coordinators, with uploads in S3 and with quotas. */
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { RequestQuota } from '../../coordinator/rag/ingestion/quotas.js';
import { deferred } from '../../shared/runtime/deferred.js';
import { eventually, startCluster } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';
import { type ApiClient, logIn } from './support/api.js';
import { formOf } from './support/files.js';
import { chunkTexts, connect, countsOf, documentsOf, finished, STORAGE_ENV, sync } from './support/jobs.js';
import { keyOf, S3Server } from './support/s3-server.js';

const CONCURRENCY = 2;
const FILES_PER_SYNC = 24;
const DOCUMENTS = 30;

const s3 = await new S3Server().start();
after(() => s3.close());
await s3.put('managed', {});
const env = {
  ...STORAGE_ENV,
  INGEST_CONCURRENCY: `${CONCURRENCY}`,
  INGEST_LEASE_SECONDS: '2',
  QUOTA_MAX_FILES_PER_SYNC: `${FILES_PER_SYNC}`,
  QUOTA_MAX_DOCUMENTS: `${DOCUMENTS}`,
  QUOTA_MAX_STORAGE_MB: '2',
  QUOTA_MAX_CONCURRENT_TASKS: '1',
  DEFAULT_SQL_ROLE: 'reader',
  FILE_STORAGE_TYPE: 's3',
  MANAGED_S3_BUCKET: 'managed',
  MANAGED_S3_PREFIX: 'uploads/',
  MANAGED_S3_ENDPOINT_URL: s3.url,
  AWS_ACCESS_KEY_ID: 'S3RVER',
  AWS_SECRET_ACCESS_KEY: 'S3RVER',
};
const cluster = await serverForFile(startCluster({ coordinators: 2, env }));
const [first, second] = cluster.coordinators;
const admin = await eventually(() => logIn(second), 'the API');

function objectsOf(count: number, version: string): Record<string, string> {
  return Object.fromEntries(
    Array.from({ length: count }, (_, index) => [`${100 + index}.txt`, `Page ${index}, ${version}.`]),
  );
}

/** Lets some downloads through, and then holds the rest until both coordinators are stuck in them. */
async function stall(passing: number): Promise<() => void> {
  const [stuck, released] = [deferred(), deferred()];
  let count = 0;
  s3.intercept = async (url) => {
    if (keyOf(url) === '' || ++count <= passing) return false;
    if (count === passing + 2 * CONCURRENCY) stuck.resolve();
    await released.promise;
    return false;
  };
  await stuck.promise;
  return () => released.resolve();
}

async function assertHolds(user: ApiClient, objects: Record<string, string>): Promise<void> {
  const { documents } = await user.get('/documents');
  const found = documents.map(async ({ id, filename }) => [filename, ...(await chunkTexts(user, id))]);
  assert.deepEqual(await Promise.all(found), Object.entries(objects));
}

function noUploadsAreKept(): Promise<void> {
  return eventually(async () => assert.deepEqual(await s3.keys('managed'), []), 'the managed bucket to empty');
}

test('killing a coordinator in the middle of a sync changes no result', async () => {
  const user = await admin.register('killed@example.com');
  const objects = objectsOf(FILES_PER_SYNC, 'first');
  await s3.put('killed', objects);
  const id = await connect(user, s3.credentials('killed'), { chunking: {} });
  const stalled = stall(6);
  const job = await user.post(`/integrations/${id}/sync`);
  const release = await stalled;
  const { status, pending, processed } = await user.get(`/jobs/${job.job_id}`);
  assert.ok(status === 'processing' && pending >= FILES_PER_SYNC - 6 && pending + processed === FILES_PER_SYNC);
  await user.refused('POST /chunk/all', {}, 429, /QUOTA_MAX_CONCURRENT_TASKS/);

  await first.kill();
  release();
  assert.deepEqual(countsOf(await finished(user, job)), { processed: FILES_PER_SYNC });
  await assertHolds(user, objects);
  await first.start();
  s3.takeDownloads();
  await eventually(() => user.at(first).get('/users/me'), 'the API');
  assert.deepEqual(countsOf(await sync(user.at(first), id)), { unchanged: FILES_PER_SYNC });
  assert.deepEqual(s3.takeDownloads(), []);
});

test('a coordinator that wakes after its lease cannot commit what it had read', async () => {
  const user = await admin.register('paused@example.com');
  await s3.put('paused', objectsOf(2 * CONCURRENCY, 'stale'));
  const id = await connect(user, s3.credentials('paused'), { chunking: {} });
  const stalled = stall(0);
  const job = await user.post(`/integrations/${id}/sync`);
  const release = await stalled;
  first.pause();
  release();
  assert.deepEqual(countsOf(await finished(user, job)), { processed: 2 * CONCURRENCY });
  const objects = objectsOf(2 * CONCURRENCY, 'fresh');
  await s3.put('paused', objects);
  await sync(user, id);

  // With the other gone, the sleeper has been through its old tasks by the time that it has done as many new ones.
  await second.terminate();
  first.resume();
  await eventually(() => user.at(first).get('/users/me'), 'the API');
  const more = Object.fromEntries(Object.entries(objectsOf(4 * CONCURRENCY, 'fresh')).slice(2 * CONCURRENCY));
  await s3.put('paused', more);
  await sync(user.at(first), id);
  await assertHolds(user.at(first), { ...objects, ...more });
  await second.start();
  await eventually(() => user.get('/users/me'), 'the API');
});

test('quotas leave files for a later sync, and refuse an upload', async () => {
  const user = await admin.register('quota@example.com');
  await user.refused(
    'POST /documents/ingest',
    formOf({ 'big.txt': 'x'.repeat(2 ** 21 + 1) }),
    403,
    /QUOTA_MAX_STORAGE_MB/,
  );
  await s3.put('quota', objectsOf(DOCUMENTS + 1, 'only'));
  const id = await connect(user, s3.credentials('quota'));
  const [one, two] = [await sync(user, id), await sync(user, id)];
  assert.deepEqual(
    [countsOf(one), countsOf(two)],
    [
      { processed: 24, skipped: 7 },
      { processed: 6, unchanged: 24, skipped: 1 },
    ],
  );
  assert.match(one.problems[0].error + two.problems[0].error, /QUOTA_MAX_FILES_PER_SYNC.*QUOTA_MAX_DOCUMENTS/);
  await user.refused('POST /documents/ingest', formOf({ 'more.txt': 'More' }), 403, /QUOTA_MAX_DOCUMENTS/);
  await noUploadsAreKept();
  await admin.delete('/users/delete', { email: 'quota@example.com' });

  const requests = new RequestQuota(1);
  for (const userId of [1, 2]) requests.admit(userId);
  assert.throws(() => requests.admit(1), /QUOTA_RATE_LIMIT_RPM/);
});

test('an upload is kept in the managed bucket for as long as its document', async () => {
  const text = 'Seals haul out. '.repeat(80_000);
  const reply = await admin.post('/documents/ingest', formOf({ '../seals.txt': text }));
  const [{ id, source }] = reply.documents;
  const key = `uploads/${(await admin.get('/users/me')).id}/seals.txt`;
  assert.equal(source, `s3://managed/${key}`);
  assert.ok((await (await fetch(`${s3.url}/managed/${key}`)).text()) === text);
  assert.deepEqual(countsOf(await finished(admin, reply)), { processed: 1 });
  await admin.at(first).delete('/documents', { document_ids: [id] });
  await noUploadsAreKept();

  const advanced = { document_processing: { processor_type: 'layout_aware_advanced' } };
  await admin.refused('POST /documents/ingest', formOf({ 'a.pdf': 'a' }, advanced), 503, /LLAMA_CLOUD_API_KEY/);
});

test('a table gives each row once, wherever a crash interrupts it', async () => {
  const bodies = [...'abcdefghijkl'];
  const sql = await cluster.connect({ multipleStatements: true });
  await sql.query(`CREATE TABLE fact (id INT PRIMARY KEY, body TEXT); CREATE ROLE reader; GRANT SELECT ON test.fact TO reader;
    INSERT INTO fact VALUES ${bodies.map((body, id) => `(${id}, '${body}')`)}`);
  await second.terminate();
  const user = admin.at(first);
  const request = { schema_name: 'test', table_name: 'fact', column_mapping: { content: 'body' }, batch_size: 1 };
  const job = await user.post('/documents/ingest-from-table', request);
  const hasBegun = async () => assert.notDeepEqual(countsOf(await user.get(`/jobs/${job.job_id}`)), {});
  await eventually(hasBegun, 'the first rows');
  await first.restart();
  await eventually(() => user.get('/users/me'), 'the API');
  assert.deepEqual(countsOf(await finished(user, job)), { processed: bodies.length });
  assert.deepEqual(
    Object.values(await documentsOf(user))
      .map(({ content }) => content)
      .sort(),
    bodies,
  );
});
