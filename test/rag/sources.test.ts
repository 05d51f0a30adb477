import assert from 'node:assert/strict';
import { after, describe, test } from 'node:test';
import { Environment } from '../../coordinator/rag/environment.js';
import { readIngestionSettings } from '../../coordinator/rag/ingestion/settings.js';
import { checkedCredentials } from '../../coordinator/rag/sources/credentials.js';
import { S3Bucket } from '../../coordinator/rag/sources/s3.js';
import { eventually, startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';
import { logIn } from './support/api.js';
import { fixture } from './support/files.js';
import { GcsServer } from './support/gcs-server.js';
import { chunkTexts, connect, countsOf, documentsOf, STORAGE_ENV, sync } from './support/jobs.js';
import { answer, LoopbackServer } from './support/loopback.js';
import { keyOf, S3_SECRET, S3Server } from './support/s3-server.js';

/** Nothing may ever reach `forbidden`. */
const [s3, gcs, forbidden] = await Promise.all([
  new S3Server().start(),
  new GcsServer().start(),
  new LoopbackServer().start(),
]);
after(() => [s3, gcs, forbidden].map((each) => each.close()));
Object.assign(process.env, STORAGE_ENV);
const server = await serverForFile(
  startEmbedded({
    env: {
      ...STORAGE_ENV,
      // Downloads are counted, so none may be repeated because the machine was slow.
      INGEST_LEASE_SECONDS: '600',
      ALLOWED_STORAGE_ENDPOINTS: `${s3.url}, ${gcs.url}/`,
      // What the SDKs would use if they were left to themselves.
      AWS_ACCESS_KEY_ID: 'S3RVER',
      AWS_SECRET_ACCESS_KEY: 'S3RVER',
      AWS_ENDPOINT_URL: forbidden.url,
      STORAGE_EMULATOR_HOST: forbidden.url,
      GCE_METADATA_HOST: new URL(forbidden.url).host,
    },
  }),
);
const admin = await logIn(server.process);
let users = 0;

/** A new user, connected to a new bucket. */
async function setUp(objects: Record<string, string | Buffer>, settings?: object) {
  const bucket = `bucket-${++users}`;
  const [user] = await Promise.all([admin.register(`${bucket}@example.com`), s3.put(bucket, objects)]);
  s3.intercept = undefined;
  s3.takeDownloads();
  return { user, bucket, id: await connect(user, s3.credentials(bucket), settings) };
}

describe('Smart Sync', () => {
  test('the whole workflow: only what is new or changed is downloaded, and what has gone is removed', async () => {
    const odd = 'docs/Zoë & co/a+b 100%.TXT';
    const { user, bucket, id } = await setUp(
      {
        'docs/report.pdf': fixture('report.pdf'),
        'docs/tides.txt': 'High water is at noon.',
        'docs/broken.pdf': 'Not a PDF',
        'docs/big.txt': 'x'.repeat(200_000),
        'docs/photo.jpg': 'Not wanted',
        'other/far.txt': 'Not under the prefix',
        [odd]: 'Oddly named.',
      },
      { sync_prefix: 'docs/', max_file_size_mb: 0.1 },
    );
    assert.deepEqual(await user.post(`/integrations/${id}/validate`), {
      is_valid: true,
      message: 'Connection successful',
      details: { provider: 'minio', bucket },
    });
    s3.takeDownloads();

    const first = await sync(user, id);
    assert.deepEqual(countsOf(first), { processed: 3, failed: 1, skipped: 1 });
    assert.deepEqual(
      first.problems.map(({ name }) => name),
      ['docs/big.txt', 'docs/broken.pdf'],
    );
    assert.deepEqual(s3.takeDownloads(), [odd, 'docs/broken.pdf', 'docs/report.pdf', 'docs/tides.txt']);
    const tides = (await documentsOf(user))['tides.txt'];
    assert.deepEqual([tides.source, tides.chunk_count], [`s3://${bucket}/docs/tides.txt`, 0]);
    await user.post('/chunk/all');
    await eventually(
      async () => assert.deepEqual(await chunkTexts(user, tides.id), ['High water is at noon.']),
      'chunks',
    );

    await s3.put(bucket, { 'docs/tides.txt': 'High water is at dusk.', 'docs/new.md': '# New' });
    await s3.delete(bucket, 'docs/report.pdf');
    await sync(user, id);
    assert.deepEqual(s3.takeDownloads(), ['docs/new.md', 'docs/tides.txt']);
    assert.deepEqual(await chunkTexts(user, tides.id), ['High water is at dusk.']);
    assert.deepEqual(await user.post('/search', { query: 'noon drones' }), []);
    assert.deepEqual(Object.keys(await documentsOf(user)).sort(), [
      'a+b 100%.TXT',
      'broken.pdf',
      'new.md',
      'tides.txt',
    ]);

    await s3.put(bucket, { 'docs/tides.txt': '' });
    assert.equal((await sync(user, id, { retry_failed: true })).failed, 2);
    assert.deepEqual(s3.takeDownloads(), ['docs/broken.pdf', 'docs/tides.txt']);
    assert.deepEqual(await chunkTexts(user, tides.id), []);

    const [{ last_sync, last_sync_at }] = await user.get('/integrations');
    assert.ok(last_sync_at && last_sync.status === 'completed');
    assert.equal((await user.delete(`/integrations/${id}`)).deleted_documents, 4);
    assert.deepEqual([await user.get('/integrations'), await documentsOf(user)], [[], {}]);
    assert.ok((await s3.keys(bucket)).includes('docs/new.md'));
  });

  test('a second sync of 1,500 unchanged objects downloads nothing', async () => {
    const keys = Array.from({ length: 1500 }, (_, index) => `${String(index).padStart(4, '0')}.txt`);
    const { user, bucket, id } = await setUp(Object.fromEntries(keys.map((key) => [key, `This is ${key}`])));
    assert.deepEqual(countsOf(await sync(user, id)), { processed: 1500 });
    assert.ok(s3.requests.some(({ url }) => url.searchParams.has('marker')));
    assert.deepEqual(s3.takeDownloads(), keys);
    s3.pageSizes.set(bucket, 1000);
    assert.deepEqual(countsOf(await sync(user, id)), { unchanged: 1500 });
    assert.deepEqual(s3.takeDownloads(), []);
  });

  test('a listing that fails or stops short removes nothing', async () => {
    const { user, bucket, id } = await setUp({ 'a.txt': 'a', 'b.txt': 'b', 'c.txt': 'c' });
    s3.pageSizes.set(bucket, 1);
    await sync(user, id);
    await s3.delete(bucket, 'a.txt');
    const page = (content: string) => `<ListBucketResult>${content}</ListBucketResult>`;
    const circle = page('<IsTruncated>true</IsTruncated><NextContinuationToken>t</NextContinuationToken>');
    const faults: [number, string, RegExp][] = [
      [403, '<Error><Code>AccessDenied</Code></Error>', /403 \(AccessDenied\)/],
      [200, '<html><body>Please log in</body></html>', /incomplete listing/],
      [200, page('<IsTruncated>true</IsTruncated>'), /incomplete listing/],
      [200, circle, /same page/],
    ];
    for (const [status, body, cause] of faults) {
      s3.intercept = (url, response) => url.searchParams.has('continuation-token') && answer(response, status, body);
      const job = await sync(user, id);
      assert.deepEqual([job.status, countsOf(job)], ['failed', {}]);
      assert.match(job.error_message, cause);
    }
    s3.intercept = undefined;
    assert.deepEqual(countsOf(await sync(user, id)), { unchanged: 2, removed: 1 });
  });

  test('a download is retried, and one that is refused leaves the old text for the next sync', async () => {
    const { user, bucket, id } = await setUp({ 'a.txt': 'Old a', 'b.txt': 'Old b' }, { chunking: {} });
    await sync(user, id);
    await s3.put(bucket, { 'a.txt': 'New a', 'b.txt': 'New b' });
    let attempts = 0;
    s3.intercept = (url, response) => {
      if (keyOf(url) === 'b.txt') return answer(response, 403);
      if (keyOf(url) !== 'a.txt' || ++attempts > 2) return false;
      if (attempts === 1) return answer(response, 503);
      response.writeHead(200, { 'content-length': 5 }).write('Ne', () => response.destroy());
      return true;
    };
    const texts = async () => Promise.all(Object.values(await documentsOf(user)).map(({ id }) => chunkTexts(user, id)));
    assert.deepEqual(countsOf(await sync(user, id)), { processed: 1, failed: 1 });
    assert.deepEqual(await texts(), [['New a'], ['Old b']]);
    s3.intercept = undefined;
    assert.deepEqual(countsOf(await sync(user, id)), { processed: 1, unchanged: 1 });
    assert.deepEqual(await texts(), [['New a'], ['New b']]);
  });

  test('a silent service is given up on', async () => {
    s3.intercept = () => true;
    const access = { bucket: 'b', region: undefined, accessKeyId: 'a', secretAccessKey: 's', sessionToken: undefined };
    const bucket = new S3Bucket({ ...access, endpoint: s3.url, usesPathStyle: true }, 20);
    await assert.rejects(bucket.probe('a.txt', new AbortController().signal), /silent for 0.02 seconds/);
  });

  test('syncs that overlap download each object once', async () => {
    const { user, id } = await setUp({ 'a.txt': 'a', 'b.txt': 'b' });
    await Promise.all([sync(user, id), sync(user, id), sync(user, id)]);
    assert.deepEqual([s3.takeDownloads(), (await user.get('/documents')).total_count], [['a.txt', 'b.txt'], 2]);
  });

  test('orchestration takes a folder, and reads a file again only for another processor', async () => {
    const html = '<h1>Third quarter</h1><p>Fish were plenty.';
    const { user, id } = await setUp({ 'q3/a.html': html, 'q3/b.txt': 'b', 'q3/deep/c.html': html, 'q4/d.html': html });
    await sync(user, id);
    s3.takeDownloads();
    const cloud_storage_sources = [{ integration_id: id, prefix: 'q3/', recursive: false, file_extensions: ['.html'] }];
    const ingest = async (processor_type: string) => {
      const request = { cloud_storage_sources, document_processing: { processor_type } };
      const { document_ids, chunk_count } = await user.post('/orchestrate/ingestion', request);
      return [chunk_count, await chunkTexts(user, document_ids[0]), s3.takeDownloads()];
    };
    assert.deepEqual(await ingest('base'), [1, ['Third quarter\n\nFish were plenty.'], []]);
    assert.deepEqual(await ingest('layout_aware_standard'), [
      1,
      ['# Third quarter\n\nFish were plenty.'],
      ['q3/a.html'],
    ]);
    assert.deepEqual(await ingest('layout_aware_standard'), [1, ['# Third quarter\n\nFish were plenty.'], []]);
    assert.deepEqual(countsOf(await sync(user, id)), { unchanged: 4 });
  });

  test('a schedule syncs by itself, until the integration is inactive', async () => {
    const { user, id } = await setUp({ 'a.txt': 'a', 'b.md': 'b' }, { file_extensions: ['txt'], max_file_size_mb: 1 });
    const { settings } = await user.patch(`/integrations/${id}`, {
      settings: { sync_frequency_minutes: 0.001, max_file_size_mb: null },
    });
    assert.deepEqual(settings, { file_extensions: ['txt'], sync_frequency_minutes: 0.001 });
    await eventually(async () => assert.equal((await documentsOf(user))['a.txt'].content, 'a'), 'a scheduled sync');
    assert.equal((await user.patch(`/integrations/${id}`, { status: 'inactive' })).next_sync_at, null);
    await user.refused(`POST /integrations/${id}/sync`, undefined, 409, /inactive/);
    assert.deepEqual(s3.takeDownloads(), ['a.txt']);
  });

  test('Google Cloud Storage, where nothing in the account file redirects a request', async () => {
    const user = await admin.register('gcs@example.com');
    gcs.put({ 'a.txt': 'a', 'b c/d?#.txt': 'd', 'e.docx': fixture('report.docx'), 'f.txt': 'f', 'folder/': '' });
    const { url } = forbidden;
    const detours = { token_uri: url, auth_uri: url, universe_domain: new URL(url).host, credential_source: { url } };
    const id = await connect(user, gcs.credentials(detours));
    assert.equal((await user.post(`/integrations/${id}/validate`)).is_valid, true);
    assert.deepEqual(countsOf(await sync(user, id)), { processed: 4 });
    gcs.takeDownloads();
    gcs.put({ 'a.txt': 'changed' });
    gcs.objects.delete('f.txt');
    gcs.intercept = (_, response) => gcs.requests.length === 2 && answer(response, 503, {});
    assert.deepEqual(countsOf(await sync(user, id)), { processed: 1, unchanged: 2, removed: 1 });
    assert.deepEqual(gcs.takeDownloads(), ['a.txt']);
    assert.equal((await documentsOf(user))['a.txt'].source, 'gs://colony/a.txt');

    gcs.intercept = (_, response) => answer(response, 307, '', { location: url });
    assert.match((await sync(user, id)).error_message, /307: it redirects/);
    gcs.intercept = undefined;
    await user.patch(`/integrations/${id}`, { credentials: gcs.credentials({ client_email: 'other@example.com' }) });
    assert.match((await user.post(`/integrations/${id}/validate`)).message, /401: check the credentials/);
    await user.patch(`/integrations/${id}`, { credentials: gcs.credentials({ private_key: 'none' }) });
    assert.match((await user.post(`/integrations/${id}/validate`)).message, /private_key/);
    const external = { credentials: gcs.credentials({ ...detours, type: 'external_account' }) };
    await user.refused(`PATCH /integrations/${id}`, external, 422, /type must be one of: service_account/);
    assert.deepEqual(forbidden.requests, []);
  });
});

describe('security', () => {
  test('credentials are replaced whole, are the only ones used, and are nowhere to be read', async () => {
    const { user, bucket, id } = await setUp({ 'a.txt': 'a' });
    const path = `/integrations/${id}`;
    await user.refused(`PATCH ${path}`, { credentials: { bucket, endpoint_url: s3.url } }, 422, /access_key_id/);
    const replies = [await user.patch(path, { credentials: { ...s3.credentials(bucket), access_key_id: 'WRONG' } })];
    replies.push(await user.post(`${path}/validate`), await sync(user, id), await user.get('/integrations'));
    assert.match(replies[1].message, /403 \(InvalidAccessKeyId\)/);
    const requests = s3.requests.filter(({ url }) => url.pathname.startsWith(`/${bucket}/`));
    assert.deepEqual(
      [...new Set(requests.map(({ authorization }) => /Credential=(\w+)/.exec(authorization)?.[1]))],
      ['WRONG'],
    );

    const sql = await server.connect({ database: 'rookery_rag' });
    const rows = [
      ...(await sql.query('SELECT * FROM integrations')),
      ...(await sql.query('SELECT input, problems FROM tasks')),
    ];
    const everything = JSON.stringify(replies) + rows.flatMap(Object.values).join() + server.logs();
    assert.doesNotMatch(everything, new RegExp(`${S3_SECRET}|WRONG|PRIVATE KEY`));
    for (const call of ['GET ', 'PATCH ', 'DELETE ', 'POST /validate', 'POST /sync']) {
      await admin.refused(call.replace(' ', ` ${path}`), undefined, 404, /Integration/);
    }
    const cloud_storage_sources = [{ integration_id: id, prefix: '' }];
    await admin.refused('POST /orchestrate/ingestion', { cloud_storage_sources }, 404, /Integration/);
  });

  test('an endpoint must be allowed, and a redirect is not followed', async () => {
    const { user, bucket, id } = await setUp({ 'a.txt': 'a' });
    const { host } = new URL(forbidden.url);
    const changes: [object, RegExp][] = [
      [{ endpoint_url: forbidden.url }, /ALLOWED_STORAGE_ENDPOINTS/],
      [{ endpoint_url: `${s3.url}@${host}` }, /must be an origin/],
      [{ bucket: `${host}/` }, /credentials.bucket/],
      [{ region: `${host}/` }, /credentials.region/],
    ];
    for (const [change, detail] of changes) {
      const credentials = { ...s3.credentials(bucket), ...change };
      await user.refused('POST /integrations', { provider_type: 's3', name: 'n', credentials }, 422, detail);
      await user.refused(`PATCH /integrations/${id}`, { credentials }, 422, detail);
    }
    await user.refused(
      'POST /integrations',
      { provider_type: 'azure', name: 'n', credentials: {} },
      422,
      /azure is not supported/,
    );
    s3.intercept = (url, response) => keyOf(url) !== '' && answer(response, 307, '', { location: forbidden.url });
    assert.match((await sync(user, id)).problems[0].error, /307.*it redirects/);
    assert.deepEqual(forbidden.requests, []);
  });

  test('by default only loopback is allowed, and only to a server on loopback', () => {
    const check = (endpoint_url: string, listensOnLoopback: boolean) => () => {
      const settings = readIngestionSettings(new Environment(new Map()), listensOnLoopback);
      checkedCredentials('minio', { ...s3.credentials('b'), endpoint_url }, settings);
    };
    for (const url of ['http://127.0.0.1:9000', 'http://localhost:9000/', 'https://[::1]']) {
      assert.doesNotThrow(check(url, true));
      assert.throws(check(url, false), /ALLOWED_STORAGE_ENDPOINTS/);
    }
    assert.throws(check('http://127.0.0.1.invalid', true), /ALLOWED_STORAGE_ENDPOINTS/);
  });
});
