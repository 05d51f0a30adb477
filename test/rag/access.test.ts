/** Switching the API on, logging in, users, and what every route has in common. */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { test } from 'node:test';
import { decodeJwt, jwtVerify, SignJWT, UnsecuredJWT } from 'jose';
import { ROUTES } from '../../coordinator/rag/routes/index.js';
import { limits } from '../../shared/limits.js';
import { startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';
import { ApiClient, logIn, RAG_ENV, USER_PASSWORD } from './support/api.js';

const SECRET_KEY = 'a key that only this test knows';
const env = { ...RAG_ENV, SECRET_KEY, ALLOWED_HOSTS: 'Rag.Example', CORS_ALLOWED_ORIGINS: 'https://app.example' };
const server = await serverForFile(startEmbedded({ env }));
const stranger = new ApiClient(server.process);
const admin = await logIn(server.process);
const ann = await admin.register('Ann@Example.com');
const sql = await server.connect({ database: 'rookery_rag' });

test('the API is off until both variables are set, in the environment or a file', async (context) => {
  const other = await startEmbedded({ env: { ADMIN_EMAIL: 'env@example.com' } });
  context.after(() => other.stop());
  const client = new ApiClient(other.process);
  for (const call of ['POST /token', 'GET /health', 'POST /retrieve']) {
    await client.refused(call, undefined, 503, /is off. Set ADMIN_EMAIL and ADMIN_PASSWORD/);
  }
  assert.deepEqual(await (await other.connect()).query("SHOW DATABASES LIKE 'rookery%'"), []);

  const write = (name: string, text: string | Buffer) => writeFileSync(join(other.directory, name), text);
  write('config.env', 'ADMIN_EMAIL=file@example.com\nADMIN_PASSWORD=first\nACCESS_TOKEN_EXPIRE_MINUTES=5\n');
  write('.env', Buffer.from('\ufeff# From PowerShell\r\nexport ADMIN_PASSWORD="sécond #2"\r\n', 'utf16le'));
  await other.process.restart();
  const { access_token, expires_in } = await client.post('/token', {
    username: 'env@example.com',
    password: 'sécond #2',
  });
  assert.equal(expires_in, 300);

  rmSync(join(other.directory, '.env'));
  mkdirSync(join(other.directory, '.env'));
  await other.process.restart();
  await logIn(other.process, 'env@example.com', 'first');
  await new ApiClient(other.process, access_token).refused('GET /users/me', undefined, 401, /Could not validate/);

  write('config.env', Buffer.from('ADMIN_PASSWORD=café', 'latin1'));
  await assert.rejects(other.process.restart(), /ADMIN_PASSWORD is not valid text/);
});

test('every route but three takes a token', async () => {
  const open: string[] = [];
  for (const { method, path } of ROUTES) {
    const { status, headers } = await stranger.send(method, path.replaceAll(/:\w+/g, '1'));
    if (status !== 401 || headers.get('www-authenticate') !== 'Bearer') open.push(path);
  }
  assert.deepEqual(open.sort(), ['/', '/health', '/token']);
});

test('a token must be signed with the key, and not have expired', async () => {
  const key = Buffer.from(SECRET_KEY);
  const { payload } = await jwtVerify(ann.token!, key);
  assert.equal(payload.sub, 'ann@example.com');
  const sign = (claims: object, secret = key) =>
    new SignJWT({ ...claims }).setProtectedHeader({ alg: 'HS256' }).sign(secret);
  const refused = async (token: string | Promise<string>, detail: RegExp) =>
    new ApiClient(server.process, await token).refused('GET /users/me', undefined, 401, detail);
  await refused(sign({ ...payload, exp: 1 }), /expired/);
  await refused(sign({ ...payload, exp: undefined }), /Could not validate/);
  await refused(sign(payload, Buffer.from('another key')), /Could not validate/);
  await refused(new UnsecuredJWT(payload).encode(), /Could not validate/);
});

test('only an admin manages users, and a change of role holds at once', async () => {
  const { id, ...me } = await ann.get('/users/me');
  assert.deepEqual(me, { email: 'ann@example.com', is_active: true, roles: ['user'] });
  const again = { email: 'ANN@example.com', password: 'x' };
  await ann.refused('POST /users/register', again, 403, /admin/);
  await ann.refused(`POST /users/${id}/roles`, { role: 'admin' }, 403, /admin/);
  await admin.post(`/users/${id}/roles`, { role: 'admin' });
  assert.deepEqual(await ann.get('/users/me/roles'), { roles: ['user', 'admin'] });
  await ann.refused('POST /users/register', again, 409, /already registered/);
  await ann.refused(`DELETE /users/${id}/roles/admin`, undefined, 400, /cannot stop being an admin/);
  await admin.delete(`/users/${id}/roles/admin`);
  await ann.refused('DELETE /users/delete', { email: RAG_ENV.ADMIN_EMAIL }, 403, /admin/);
  await admin.refused('DELETE /users/delete', { email: RAG_ENV.ADMIN_EMAIL }, 400, /yourself/);
  await admin.refused('POST /users/999/roles', { role: 'x' }, 404, /User 999/);
});

test("a deleted user's token dies, also when the address is registered again", async () => {
  const email = "o'brien@example.com";
  const first = await admin.register(email);
  await admin.delete('/users/delete', { email });
  const { id } = await admin.post('/users/register', { email, password: USER_PASSWORD });
  assert.notEqual(id, decodeJwt(first.token!).uid);
  await first.refused('GET /users/me', undefined, 401, /Could not validate/);
  const hashes = (await sql.query('SELECT password_hash FROM users')).map((row) => row.password_hash);
  assert.equal(new Set(hashes.filter((hash) => hash.startsWith('scrypt$32768$'))).size, 3);
});

test('ingest directories are set by admins', async () => {
  const email = 'ann@example.com';
  const path = '/users/ingest-directory';
  await ann.refused(`POST ${path}`, { email, directory: server.directory }, 403, /admin/);
  await admin.refused(`POST ${path}`, { email, directory: 'missing' }, 400, /not a directory/);
  const { message, ...set } = await admin.post(path, { email, directory: server.directory });
  assert.equal(set.ingest_directory, server.directory);
  assert.match(set.created_at, /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}$/);
  assert.deepEqual(await ann.get(`${path}?email=${email}`), set);
  await ann.refused(`GET ${path}?email=${RAG_ENV.ADMIN_EMAIL}`, undefined, 403, /Only an admin/);
  assert.deepEqual(Object.keys(await admin.delete(path, { email })), ['email', 'ingest_directory', 'message']);
});

test('failed logins are limited, also when they come at once, until their time is up', async () => {
  const guess = (password: string) => stranger.send('POST', '/token', { username: 'ann@example.com', password });
  assert.equal((await guess('wrong')).status, 401);
  await sql.query('UPDATE login_attempts SET attempts = ?', [limits.failedLoginsPerPair - 1]);
  const replies = await Promise.all(Array.from({ length: 20 }, () => guess('wrong')));
  assert.ok(replies.filter(({ status }) => status === 429).length >= 18);
  const { status, headers } = await guess(USER_PASSWORD);
  assert.equal(status, 429);
  assert.ok(Number(headers.get('retry-after')) > 0);
  await logIn(server.process);
  await sql.query("UPDATE login_attempts SET expires_at = '2000-01-01'");
  assert.equal((await guess(USER_PASSWORD)).status, 200);
});

test('a web page cannot log in through a browser, unless its site is allowed', async () => {
  // A request that passes the check goes on to fail for its empty body.
  const passes = async (headers: Record<string, string>) => {
    const call = request({
      host: '127.0.0.1',
      port: server.httpPort,
      method: 'POST',
      path: '/token',
      headers,
      agent: false,
    });
    const [response] = await once(call.end(), 'response');
    assert.ok([403, 422].includes(response.resume().statusCode));
    return response.statusCode === 422;
  };
  const own = `127.0.0.1:${server.httpPort}`;
  const allowed = [
    { origin: `http://${own}` },
    { host: '[::1]:1' },
    { host: 'rag.example' },
    { origin: 'https://app.example' },
  ];
  for (const headers of allowed) assert.ok(await passes(headers), JSON.stringify(headers));
  const others = [
    { origin: 'https://other.example' },
    { origin: 'http://127.0.0.1:1' },
    { origin: 'null' },
    { host: 'other.example', origin: 'http://other.example' },
    { host: '127.0.0.1.other.example' },
  ];
  for (const headers of others) assert.ok(!(await passes(headers)), JSON.stringify(headers));
  const headers = { origin: 'https://app.example', 'access-control-request-method': 'PATCH' };
  const preflight = await server.process.http('/integrations/x', { method: 'OPTIONS', headers });
  assert.equal(preflight.headers.get('access-control-allow-origin'), 'https://app.example');
  assert.match(preflight.headers.get('access-control-allow-methods')!, /PATCH/);
});

test('a bad request is told its fault', async () => {
  await ann.refused('POST /retrieve', undefined, 422, /required property 'query'/);
  await ann.refused('POST /retrieve', { query: 'a', top_k: '3' }, 422, /body.top_k must be integer/);
  await ann.refused('POST /retrieve', { query: 'a', top_k: 0 }, 422, /body.top_k must be >= 1/);
  await ann.refused('POST /retrieve', { query: 'a', fuzzy: true }, 422, /body.fuzzy is not supported/);
  await ann.refused('POST /hybrid_search', { query: 'a', filter: { a: { $near: 1 } } }, 422, /Invalid filter.*\$near/);
  await ann.refused('POST /orchestrate/generation', { query: 'a', retrieval_method: 'x' }, 422, /one of: hybrid, /);
  await ann.refused('POST /retrieve', new URLSearchParams({ query: 'a' }), 415, /application\/json/);
  await ann.refused(
    'POST /retrieve',
    { query: 'a', filter: { a: { $in: [...Array(1001).keys()] } } },
    422,
    /1000 values/,
  );
  await ann.refused('GET /documents/1e999', undefined, 422, /document_id must be integer/);
  await ann.refused('GET /documents/seven', undefined, 422, /document_id must be integer/);
  await ann.refused('GET /documents/%ff', undefined, 400, /not a valid url/);
  await ann.refused('GET /documents?limit=0', undefined, 422, /limit must be >= 1/);
  await ann.refused('GET /nothing', undefined, 404, /GET \/nothing not found/);
  for (const [body, detail] of [
    ['{"password": hunter2}', 'body is not valid JSON'],
    ['['.repeat(100_000) + ']'.repeat(100_000), 'body is nested too deeply'],
  ]) {
    const response = await server.process.http('/token', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    });
    assert.deepEqual([response.status, await response.json()], [422, { detail }]);
  }
});

test('with no model, health says lexical, and what needs one says what to set', async () => {
  const { status, database, embedding, generation } = await stranger.get('/health');
  assert.deepEqual([status, database, embedding.kind, generation], ['healthy', 'connected', 'lexical', null]);
  for (const path of ['/generate', '/generate-async', '/generate-stream']) {
    await ann.refused(`POST ${path}`, { query: 'a', chunks: ['b'] }, 503, /Set LLM_PROVIDER .* and LLM_MODEL/);
  }
  await ann.refused('POST /orchestrate/generation-stream', { query: 'a' }, 503, /Set LLM_PROVIDER/);
  await ann.refused('POST /rerank', { query: 'a', documents: ['b'] }, 503, /Set RERANKING_URL/);
});

test('what is not built is refused by name', async () => {
  await ann.refused(
    'POST /generate',
    { query: 'a', chunks: [], llm_provider: 'gemini' },
    422,
    /gemini is not supported/,
  );
  await ann.refused('POST /rerank', { query: 'a', documents: ['b'], model_type: 'flashrank' }, 422, /flashrank is not/);
  await ann.refused('POST /hybrid_search', { query: 'a', provider: 'voyage' }, 422, /voyage is not supported/);
  await ann.refused('POST /hybrid_search', { query: 'a', model: 'ada' }, 422, /ada is not supported/);
});

test('/openapi.json and the manual have every route, and /docs needs no other server', async () => {
  const { paths } = await stranger.get('/openapi.json');
  const served = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods!).map((method) => `${method.toUpperCase()} ${path}`),
  );
  assert.equal(served.length, ROUTES.length);
  assert.equal(paths['/retrieve'].post.requestBody.content['application/json'].schema.properties.top_k.default, 20);
  const manual = readFileSync('docs/rag-api.md', 'utf8');
  assert.deepEqual(
    served.filter((call) => !manual.includes(`\`${call}\``)),
    [],
  );

  const assets = [...(await stranger.get('/docs')).matchAll(/(?:src|href)="([^"]*)"/g)].map(([, url]) => url);
  assert.ok(assets.length > 0);
  for (const url of assets) {
    assert.match(url, /^\/docs\//);
    await stranger.get(url);
  }
});
