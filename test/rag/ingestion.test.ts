import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, describe, test } from 'node:test';
import { eventually, startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';
import { logIn } from './support/api.js';
import { fixture, formOf, IMAGE, pdfOf } from './support/files.js';
import { chunkTexts, countsOf, documentsOf, finished, STORAGE_ENV } from './support/jobs.js';
import { LlamaParseServer } from './support/llamaparse-server.js';
import { answer } from './support/loopback.js';
import { ModelServer, refusal } from './support/model-server.js';

const [llama, models] = await Promise.all([new LlamaParseServer().start(), ModelServer.start()]);
after(() => [llama, models].map((each) => each.close()));
const env = { ...STORAGE_ENV, ...llama.env, ...models.env, MAX_FILE_SIZE: '3MB', DEFAULT_SQL_ROLE: 'reader' };
const server = await serverForFile(startEmbedded({ env }));
const admin = await logIn(server.process);
const [ann, bob] = [await admin.register('ann@example.com'), await admin.register('bob@example.com')];

describe('uploads', () => {
  const folder = async () => join(server.directory, 'uploaded_files', String((await ann.get('/users/me')).id));

  test('are extracted in the background, where each file fails alone', async () => {
    const files = {
      'Zoë 報告 #1.PDF': fixture('report.pdf'),
      'slides.pptx': fixture('slides.pptx'),
      'locked.pdf': fixture('locked.pdf'),
      'long.txt': Buffer.from(`\ufeff${'é '.repeat(600_000)}end`, 'utf16le'),
    };
    const document_processing = { processor_type: 'layout_aware_standard', enable_ocr: false };
    const reply = await ann.post('/documents/ingest', formOf(files, { document_processing }));
    assert.deepEqual(
      reply.documents.map(({ filename }) => filename),
      Object.keys(files),
    );

    const job = await finished(ann, reply);
    assert.deepEqual(countsOf(job), { processed: 3, failed: 1 });
    const documents = await documentsOf(ann);
    const { id, status, error_message } = documents['locked.pdf'];
    assert.deepEqual(job.problems, [{ name: 'locked.pdf', status, error: error_message, document_id: id }]);
    assert.match(error_message, /encrypted/);
    assert.match(documents['Zoë 報告 #1.PDF'].content, /^## Counts$/m);
    assert.ok(documents['long.txt'].content === `${'é '.repeat(600_000)}end`);
    assert.deepEqual(readFileSync(join(await folder(), 'long.txt')), files['long.txt']);
    await bob.refused(`GET /jobs/${job.job_id}`, undefined, 404, /Job/);

    await ann.delete('/documents', { document_ids: reply.documents.map(({ id }) => id) });
    await eventually(async () => assert.deepEqual(readdirSync(await folder()), []), 'the files to go');
  });

  test("stay in their user's folder under any name, and overwrite nothing", async () => {
    const outside = join(server.directory, 'outside.txt');
    writeFileSync(outside, 'untouched');
    symlinkSync(outside, join(await folder(), 'link.txt'));
    const names = [
      '../../up.txt',
      '..\\..\\up.txt',
      '..',
      'link.txt',
      `${'ü'.repeat(300)}.txt`,
      "'; DROP TABLE documents; --",
    ];
    const reply = await ann.post('/documents/ingest', formOf(Object.fromEntries(names.map((name) => [name, name]))));
    assert.deepEqual(countsOf(await finished(ann, reply)), { processed: names.length });
    for (const [index, { source }] of reply.documents.entries()) {
      assert.ok(existsSync(join(await folder(), source.split('/').at(-1))), source);
      assert.equal(readFileSync(source, 'utf8'), names[index]);
    }
    assert.equal(readFileSync(outside, 'utf8'), 'untouched');
  });

  test('are refused whole, and leave nothing behind', async () => {
    const before = [readdirSync(await folder()), await ann.get('/documents')];
    const refused = (form: FormData, status: number, detail: RegExp) =>
      ann.refused('POST /documents/ingest', form, status, detail);
    const good = { 'good.txt': 'Fine.' };
    await refused(formOf({ ...good, 'big.txt': 'x'.repeat(3 * 2 ** 20 + 1) }), 413, /big.txt is larger than 3 MB/);
    await refused(formOf(good, { document_processing: { enable_ocr: true } }), 422, /enable_ocr is not supported/);
    await refused(formOf(good, { document_processing: '{' }), 422, /document_processing is not valid JSON/);
    await refused(formOf(good, { colour: 'red' }), 422, /colour is not supported/);
    await refused(formOf({}, { chunking_method: 'token' }), 422, /no files/);
    const headers = { authorization: `Bearer ${ann.token}`, 'content-type': 'multipart/form-data; boundary=b' };
    const body = '--b\r\nContent-Disposition: form-data; name="files"; filename="cut.txt"\r\n\r\nIt stops';
    assert.equal((await server.process.http('/documents/ingest', { method: 'POST', headers, body })).status, 400);
    assert.deepEqual([readdirSync(await folder()), await ann.get('/documents')], before);
    const sql = await server.connect({ database: 'rookery_rag' });
    const leftovers = 'SELECT upload_id FROM upload_parts UNION SELECT id FROM uploads WHERE document_id IS NULL';
    await eventually(async () => assert.deepEqual(await sql.query(leftovers), []), 'the staged bytes to go');
  });
});

describe('chunking', () => {
  test('may be asked for at once, cites pages, and replaces the chunks when asked again', async () => {
    const { documents } = await bob.post('/documents/ingest', formOf({ 'report.docx': fixture('report.docx') }));
    const document_ids = [documents[0].id];
    await finished(bob, await bob.post('/chunk', { document_ids }));
    const [hit] = await bob.post('/search', { query: 'drones' });
    assert.deepEqual([hit.document_id, hit.content.split('\n')[0]], [document_ids[0], 'Advice']);
    const chunks = await bob.post('/chunks/filter', { document_ids });
    assert.deepEqual(
      chunks.map(({ metadata }) => metadata.page_number),
      [1, 2],
    );

    assert.deepEqual(countsOf(await finished(bob, await bob.post('/chunk/all'))), { unchanged: 1 });
    for (const chunking_method of ['sentence', 'token', 'semantic']) {
      await finished(bob, await bob.post('/chunk/all', { chunking_method, chunk_size: 40 }));
      const again = await bob.post('/chunks/filter', { document_ids });
      assert.ok(again.length > 2 && again.every(({ metadata }) => metadata.chunking_method === chunking_method));
    }
    await ann.refused('POST /chunk', { document_ids }, 404, /Document/);
    await bob.refused('POST /chunk', { document_ids, chunk_size: 100, chunk_overlap: 100 }, 422, /chunk_overlap/);
  });

  test('keeps the text if the model fails, and can be done later', async () => {
    models.scripted.push(refusal(400, 'no such model'));
    const { document_ids, problems } = await bob.post(
      '/orchestrate/ingestion',
      formOf({ 'later.txt': 'Otters float.' }),
    );
    assert.deepEqual(document_ids, []);
    assert.match(problems[0].error, /Chunking failed.*no such model/);
    await finished(bob, await bob.post('/chunk', { document_ids: [problems[0].document_id] }));
    assert.deepEqual(await chunkTexts(bob, problems[0].document_id), ['Otters float.']);
    assert.equal((await documentsOf(bob))['later.txt'].error_message, null);
  });
});

describe('orchestration', () => {
  test('layout_aware_advanced goes through LlamaParse', async () => {
    llama.intercept = (_, response) => llama.requests.length === 1 && answer(response, 503);
    const scan = pdfOf(IMAGE);
    const config = {
      document_processing: { processor_type: 'layout_aware_advanced', llamaparse_preset: 'cost_effective' },
    };
    const reply = await bob.post(
      '/orchestrate/ingestion',
      formOf({ 'scan.pdf': scan, 'unreadable.pdf': scan }, { config }),
    );
    assert.match(reply.problems[0].error, /LlamaParse could not read the file: PDF_IS_BROKEN/);
    const [, { chunk_text, metadata }] = await bob.post('/chunks/filter', { document_ids: reply.document_ids });
    assert.deepEqual(
      [chunk_text, metadata.page_number, metadata.heading],
      ['The tide tables follow.', 2, 'Scanned letter'],
    );
    assert.deepEqual(
      llama.jobs.map(({ tier }) => tier),
      ['cost_effective', 'cost_effective'],
    );
    assert.deepEqual(Buffer.from(await llama.jobs[0].file.arrayBuffer()), scan);
  });

  test('the full pipeline answers from the files that it was given', async () => {
    const fields = { query: 'May I fly drones?', config: { chunk_size: 300, top_k: 1 } };
    const reply = await bob.post('/orchestrate/full-pipeline', formOf({ 'rules.pdf': fixture('report.pdf') }, fields));
    assert.deepEqual([reply.document_ids.length, reply.chunks_used], [1, 1]);
    assert.deepEqual([reply.citations[0].title, reply.citations[0].page_number], ['rules.pdf', 2]);
    await bob.refused(
      'POST /orchestrate/full-pipeline',
      formOf({ 'a.pdf': 'a' }, fields),
      400,
      /a.pdf: The PDF file is damaged/,
    );
    await bob.refused('POST /orchestrate/full-pipeline', formOf({ 'a.txt': 'a' }), 422, /query/);
  });

  test('file_paths cannot leave the ingest directory', async () => {
    const directory = join(server.directory, 'inbox');
    const secret = join(server.directory, 'inbox-private', 'secret.txt');
    for (const path of [join(directory, 'deep'), join(secret, '..')]) mkdirSync(path, { recursive: true });
    for (const name of ['a.txt', 'deep/b.md', '.hidden.txt', '../config.env', '../key.pem'])
      writeFileSync(join(directory, name), name);
    writeFileSync(secret, 'secret');
    symlinkSync(secret, join(directory, 'link.txt'));
    symlinkSync(join(secret, '..'), join(directory, 'door'));

    const route = 'POST /orchestrate/ingestion';
    await ann.refused(route, { file_paths: ['inbox/a.txt'] }, 403, /no ingest directory/);
    await admin.post('/users/ingest-directory', { email: 'ann@example.com', directory });
    for (const path of [
      '../inbox-private/secret.txt',
      '../absent',
      secret,
      'link.txt',
      'door/secret.txt',
      'door',
      '.hidden.txt',
    ]) {
      await ann.refused(route, { file_paths: ['a.txt', path] }, 403, /outside your ingest directory/);
    }
    for (const path of ['absent.txt', 'a\0.txt']) await ann.refused(route, { file_paths: [path] }, 404, /not found/);
    for (const path of ['config.env', 'key.pem', 'uploaded_files'])
      await admin.refused(route, { file_paths: [path] }, 403, /./);

    const { document_ids } = await ann.post(
      '/orchestrate/ingestion',
      formOf({}, { file_paths: ['.', join(directory, 'a.txt')] }),
    );
    assert.deepEqual((await Promise.all(document_ids.map((id) => chunkTexts(ann, id)))).flat().sort(), [
      'a.txt',
      'deep/b.md',
    ]);
  });
});

describe('from the database', async () => {
  const sql = await server.connect({ multipleStatements: true });
  await sql.query(`
    CREATE TABLE note (id INT PRIMARY KEY, \`the text\` TEXT, price DECIMAL(6, 2), day DATE);
    INSERT INTO note VALUES (1, 'Kelp, "giant"', 3.5, '2024-05-06'), (2, NULL, 1, NULL), (3, 'Urchins', 9, NULL), (4, 'Abalone', 80, NULL);
    CREATE TABLE salary (amount INT);
    CREATE ROLE reader, payroll, everything;
    GRANT SELECT, DELETE ON test.note TO reader;
    GRANT SELECT ON test.salary TO payroll;
    GRANT SELECT ON *.* TO everything`);

  test('a table gives a document for each row', async () => {
    const request = {
      schema_name: 'test',
      table_name: 'note',
      column_mapping: { content: 'the text', metadata: ['price', 'day'], id_column: 'id' },
      filter_condition: 'price < 10 -- cheap',
      batch_size: 2,
      authorized_users: ['bob@example.com'],
    };
    const started = await ann.post('/documents/ingest-from-table', request);
    assert.deepEqual([started.job_id.slice(0, 10), started.estimated_rows], ['db_ingest_', 3]);
    await finished(ann, started);
    const job = await ann.get(`/documents/ingest-status/${started.job_id}`);
    assert.deepEqual(
      [
        job.status,
        job.processed_rows,
        job.created_documents,
        job.failed_rows,
        job.authorized_users,
        job.problems[0].name,
      ],
      ['completed', 3, 2, 1, ['bob@example.com'], 'note/2'],
    );
    const { id, content, metadata } = (await documentsOf(ann))['note/1'];
    assert.deepEqual([content, metadata], ['Kelp, "giant"', { price: 3.5, day: '2024-05-06', id: 1 }]);
    await finished(ann, await ann.post('/chunk', { document_ids: [id] }));
    assert.equal((await bob.post('/search', { query: 'kelp' }))[0].document_id, id);

    const refused = (change: object, status: number, detail: RegExp) =>
      ann.refused('POST /documents/ingest-from-table', { ...request, ...change }, status, detail);
    await refused({ filter_condition: '1 UNION SELECT 1, 2, 3, 4, 5' }, 400, /error 1064/);
    await refused({ filter_condition: 'EXISTS (SELECT 1 FROM test.salary)' }, 403, /denied/);
    await refused({ table_name: 'note` WHERE 1 -- ' }, 403, /denied/);
    await refused({ column_mapping: { content: 'absent' } }, 400, /Unknown column/);
  });

  test('a SELECT gives one CSV document, with the rights of a role', async () => {
    const sql_query = 'SELECT `the text`, day FROM note WHERE id < 3 ORDER BY id;';
    const { filename, status, content, source } = await ann.post('/documents/sql-ingest', { sql_query });
    assert.deepEqual(
      [filename, status, content],
      ['query_results.csv', 'completed', 'the text,day\n"Kelp, ""giant""",2024-05-06\n,\n'],
    );
    assert.match(source, /^sql:\/\/generated\/\d+\/query_results.csv$/);

    const route = 'POST /documents/sql-ingest';
    for (const sql_query of [
      'DELETE FROM note',
      'SELECT 1; DELETE FROM note',
      'SELECT 1 INTO @a',
      'SELECT * FROM note FOR UPDATE',
    ]) {
      await ann.refused(route, { sql_query }, 400, /single SELECT/);
    }
    const salaries = { sql_query: 'SELECT * FROM salary', role: 'payroll' };
    await ann.refused(route, { sql_query: salaries.sql_query }, 403, /denied/);
    await ann.refused(route, salaries, 403, /not been given the role payroll/);
    await admin.post(`/users/${(await ann.get('/users/me')).id}/roles`, { role: 'payroll' });
    assert.equal((await ann.post('/documents/sql-ingest', salaries)).content, 'amount\n');
    await admin.refused(
      route,
      { sql_query: 'SELECT * FROM rookery_rag.users', role: 'everything' },
      403,
      /rookery_rag/,
    );
  });
});
