/** Trials of the limits on the HTTP port, the console and the RAG API. */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { limits } from '../../shared/limits.js';
import { type Json, logIn, RAG_ENV } from '../rag/support/api.js';
import { formOf, wordParagraph, wordParts, zipOf } from '../rag/support/files.js';
import { GcsServer } from '../rag/support/gcs-server.js';
import { connect as connectBucket, finished, sync } from '../rag/support/jobs.js';
import { reply } from '../rag/support/model-server.js';
import { eventually } from '../support/servers.js';
import { heavy, list, lowered, rejected, type Stage, type Trial, type Trials, text, times } from './trial.js';

/** Nothing is fetched from it until a sync is asked for. */
const bucketOf = ({ models }: Stage) => ({
  bucket: 'docs',
  access_key_id: 'a',
  secret_access_key: 'b',
  endpoint_url: new URL(models.url).origin,
});

async function openSocket({ server }: Stage): Promise<Socket> {
  const socket = connect(server.httpPort, '127.0.0.1')
    .on('error', () => {})
    .resume();
  await once(socket, 'connect');
  return socket;
}

const closed = (socket: Socket) => new Promise((resolve) => socket.once('close', resolve));

/** The server hangs up on a request that stops short. */
const unfinished = (start: string): Trial => ({
  async run(stage) {
    const socket = await openSocket(stage);
    socket.write(start);
    await closed(socket);
  },
});

function shown(sql: (size: number) => string, measure: (results: Json) => number): Trial {
  return {
    async run({ api }, limit) {
      const { results } = await api.post('/console/sql', {
        user: 'root',
        password: '',
        database: 'test',
        sql: sql(limit + 1),
      });
      assert.equal(measure(results), limit);
    },
  };
}

async function guess({ api }: Stage, username: string): Promise<number> {
  return (await api.send('POST', '/token', { username, password: 'wrong' })).status;
}

function guesses(username: (index: number) => string): Trial {
  return heavy({
    async run(stage, limit) {
      for (let index = 0; index < limit; index++) assert.equal(await guess(stage, username(index)), 401);
      assert.equal(await guess(stage, username(limit)), 429);
    },
  });
}

/** The file is not ingested, and the reply says why. */
function failedFile(file: (size: number) => Record<string, string | Buffer>, cause: RegExp, config = {}): Trial {
  return heavy({
    async run({ api }, limit) {
      const { body } = await api.send('POST', '/orchestrate/ingestion', formOf(file(limit + 1), { config }));
      assert.match(JSON.stringify(body), cause);
    },
  });
}

async function readerRole({ sql }: Stage): Promise<string> {
  await sql.query('CREATE ROLE reader');
  await sql.query('GRANT SELECT ON test.* TO reader');
  return 'reader';
}

const port: Trials = {
  httpConnections: heavy({
    async run(stage, limit) {
      const sockets: Socket[] = [];
      for (let count = 0; count <= limit; count++) sockets.push(await openSocket(stage));
      await closed(sockets.at(-1));
      assert.equal(sockets.at(-1).bytesRead, 0);
      for (const socket of sockets) socket.destroy();
    },
  }),
  httpHeadersMs: heavy(unfinished('GET /healthz HTTP/1.1\r\n')),
  httpRequestMs: lowered(
    limits.httpHeadersMs,
    unfinished(
      'POST /token HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: 9\r\n\r\n{',
    ),
  ),
  httpBodyBytes: {
    async run(stage, limit) {
      const socket = await openSocket(stage);
      socket.write(
        `POST /token HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: ${limit + 1}\r\n\r\n`,
      );
      assert.match(String(await once(socket, 'data')), /^HTTP\/1.1 413 /);
      socket.destroy();
    },
  },
  httpJsonDepth: rejected(
    'POST /search',
    (n) => ({ query: 'a', filter: JSON.parse(`${'{"a":'.repeat(n - 1)}1${'}'.repeat(n - 1)}`) }),
    422,
    /deep/,
  ),
  httpPathPartChars: {
    run: async ({ api }, limit) => assert.equal((await api.send('GET', `/jobs/${text(limit + 1)}`)).status, 414),
  },
  consoleResults: shown(
    (n) => list(n, () => 'DO 1', ';'),
    (results) => results.length,
  ),
  consoleRows: shown(
    (n) => `SELECT * FROM seq_1_to_${n}`,
    ([{ rows }]) => rows.length,
  ),
  consoleCellChars: shown(
    (n) => `SELECT REPEAT('x', ${n})`,
    ([{ rows }]) => rows[0][0].indexOf('…'),
  ),
  consoleAnswerChars: shown(
    (n) => `SELECT REPEAT('x', 8191) FROM seq_1_to_${Math.ceil(n / 8192)}`,
    ([{ rows }]) => rows.length * 8192,
  ),
};

const users: Trials = {
  failedLoginsPerPair: guesses(() => RAG_ENV.ADMIN_EMAIL),
  failedLogins: guesses((index) => `user${index}@example.com`),
  failedLoginSeconds: lowered(20, {
    async run(stage) {
      await guess(stage, RAG_ENV.ADMIN_EMAIL);
      await stage.sql.query('UPDATE rookery_rag.login_attempts SET attempts = ?', [limits.failedLoginsPerPair]);
      assert.equal(await guess(stage, RAG_ENV.ADMIN_EMAIL), 429);
      await eventually(() => logIn(stage.server.process), 'the refusal to end');
    },
  }),
  waitingLogins: heavy({
    async run({ api }, limit) {
      const login = { username: RAG_ENV.ADMIN_EMAIL, password: RAG_ENV.ADMIN_PASSWORD };
      const replies = await Promise.all(times(2 * limit, () => api.send('POST', '/token', login)));
      assert.ok(replies.some(({ status, body }) => status === 429 && /at once/.test(body.detail)));
    },
  }),
  emailChars: rejected(
    'POST /users/register',
    (n) => ({ email: '@example.com'.padStart(n, 'a'), password: 'a' }),
    422,
    /email/,
  ),
  passwordChars: rejected(
    'POST /users/register',
    (n) => ({ email: 'a@example.com', password: text(n) }),
    422,
    /password/,
  ),
  roleChars: rejected('POST /users/1/roles', (n) => ({ role: text(n) }), 422, /role/),
  pathChars: rejected(
    'POST /users/ingest-directory',
    (n) => ({ email: 'a@example.com', directory: text(n) }),
    422,
    /directory/,
  ),
  sharesPerDocument: rejected(
    'POST /documents/1/share',
    (n) => ({ user_emails: times(n, (i) => `u${i}@example.com`) }),
    422,
    /user_emails/,
  ),
};

const searches: Trials = {
  documentsPerRequest: rejected(
    'POST /search',
    (n) => ({ query: 'a', document_ids: times(n, (i) => i + 1) }),
    422,
    /document_ids/,
  ),
  queryChars: rejected('POST /search', (n) => ({ query: text(n) }), 422, /query/),
  searchFilterValues: rejected(
    'POST /search',
    (n) => ({ query: 'a', filter: { a: { $in: times(n, String) } } }),
    422,
    /values/,
  ),
  hitsPerSearch: rejected('POST /search', (n) => ({ query: 'a', top_k: n }), 422, /top_k/),
  sourceChars: rejected('POST /generate', (n) => ({ query: 'a', chunks: [text(n)] }), 422, /chunks/),
  fusionK: rejected('POST /hybrid_search', (n) => ({ query: 'a', k: n }), 422, /\bk\b/),
  modelReplyBytes: heavy({
    run({ api, models }, limit) {
      models.scripted.push(reply(text(limit - 1)));
      return api.refused('POST /generate', { query: 'a', chunks: ['b'] }, 502, /too long/);
    },
  }),
};

const ingestion: Trials = {
  documentTextBytes: failedFile((n) => ({ 'a.txt': text(n) }), /16 MB of text/),
  expandedFileBytes: failedFile((n) => ({ 'a.docx': zipOf(wordParts(wordParagraph(text(n)))) }), /expands to more/),
  chunksPerDocument: failedFile((n) => ({ 'a.txt': 'paragraph\n\n'.repeat(n) }), /many chunks/, {
    chunk_size: 10,
    chunk_overlap: 0,
  }),
  chunkCharsPerDocument: failedFile((n) => ({ 'a.txt': 'word '.repeat(n / 45) }), /many chunks/, {
    chunk_size: 10_000,
    chunk_overlap: 9000,
  }),
  minChunkSize: rejected('POST /chunk/all', () => ({ chunk_size: limits.minChunkSize - 1 }), 422, /chunk_size/),
  maxChunkSize: rejected('POST /chunk/all', (n) => ({ chunk_size: n }), 422, /chunk_size/),
  filesPerRequest: heavy(
    rejected(
      'POST /documents/ingest',
      (n) => formOf(Object.fromEntries(times(n, (i) => [`${i}.txt`, 'a']))),
      413,
      /files/,
    ),
  ),
  objectsPerListing: lowered(20, {
    async run({ api }, limit) {
      const storage = await new GcsServer().start();
      storage.put(Object.fromEntries(times(limit + 1, (i) => [`${i}.txt`, 'a'])));
      const job = await sync(api, await connectBucket(api, storage.credentials())).finally(() => storage.close());
      assert.match(JSON.stringify(job), /give a longer prefix/);
    },
  }),
  integrationsPerUser: heavy({
    async run(stage, limit) {
      for (let count = 0; count < limit; count++) await connectBucket(stage.api, bucketOf(stage));
      await assert.rejects(connectBucket(stage.api, bucketOf(stage)), /403.*at most/);
    },
  }),
  ingestQueryChars: rejected(
    'POST /documents/sql-ingest',
    (n) => ({ sql_query: text(n), document_name: 'a' }),
    422,
    /sql_query/,
  ),
  ingestQuerySeconds: lowered(1, {
    async run(stage) {
      const request = { sql_query: 'SELECT SLEEP(1000)', document_name: 'a', role: await readerRole(stage) };
      await stage.api.refused('POST /documents/sql-ingest', request, 400, /1969/);
    },
  }),
  rowMetadataBytes: heavy({
    async run(stage, limit) {
      await stage.sql.query(`CREATE TABLE test.t AS SELECT 'a' AS body, REPEAT('x', ${limit}) AS note`);
      const job = await stage.api.post('/documents/ingest-from-table', {
        schema_name: 'test',
        table_name: 't',
        column_mapping: { content: 'body', metadata: ['note'] },
        role: await readerRole(stage),
      });
      assert.match(JSON.stringify(await finished(stage.api, job)), /bytes of metadata/);
    },
  }),
};

export const httpTrials: Trials = { ...port, ...users, ...searches, ...ingestion };
