/** What is refused, and what an interruption leaves. The target stays empty until the last test. */
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { FolderStore } from '../../cli/backup/folder.js';
import { encodeManifest, MANIFEST, readManifest, readPart } from '../../cli/backup/manifest.js';
import { BACKUP_FORMAT, FrameWriter } from '../../coordinator/backup/frames.js';
import { deferred } from '../../shared/runtime/deferred.js';
import { answer } from '../rag/support/loopback.js';
import { S3Server } from '../rag/support/s3-server.js';
import { ROOKERY, rookery } from '../support/command.js';
import { cleanEnvironment } from '../support/server-process.js';
import { eventually, startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';
import { command, fails, fetchFrames, s3Environment, sendFrames, succeeds } from './commands.js';
import { rowsOf } from './shop.js';

/** Of 64 KiB each, which makes two parts. */
const ROWS = 300;
const CONTENT = 'SELECT COUNT(*), SUM(CRC32(filling)) FROM test.big';

const [source, target, s3] = await Promise.all([
  serverForFile(startEmbedded()),
  serverForFile(startEmbedded()),
  new S3Server().start(),
]);
after(() => s3.close());
await s3.put('vault', {});
const s3Env = s3Environment(s3, source.directory);
const [from, to] = await Promise.all([source.connect(), target.connect()]);

await from.query('CREATE TABLE big (id INT PRIMARY KEY, filling MEDIUMTEXT)');
await from.query("INSERT INTO big VALUES (0, 'small')");
const small = join(source.directory, 'small');
await succeeds(command('backup', small, source));
const smallFrames = await fetchFrames(source);
const partName = readdirSync(small).find((name) => name !== MANIFEST)!;
await from.query(`INSERT INTO big SELECT seq, REPEAT(MD5(seq), 2048) FROM seq_1_to_${ROWS}`);

async function storedRows(): Promise<number> {
  return Number((await rowsOf(to, 'SELECT SUM(ROW_COUNT) FROM information_schema.CLUSTER_REPLICAS'))[0]![0]);
}

async function assertEmpty(): Promise<void> {
  assert.deepEqual(await rowsOf(to, 'SHOW TABLES'), []);
  await eventually(async () => assert.equal(await storedRows(), 0), 'the hidden tables to be erased');
}

/** A copy of the small backup in which one file is changed, or removed if `change` gives nothing. */
function altered(name: string, change: (bytes: Buffer) => Buffer | string | undefined): string {
  const folder = join(source.directory, 'altered');
  rmSync(folder, { recursive: true, force: true });
  cpSync(small, folder, { recursive: true });
  const bytes = change(readFileSync(join(folder, name)));
  if (bytes === undefined) rmSync(join(folder, name));
  else writeFileSync(join(folder, name), bytes);
  return folder;
}

const flipped = (bytes: Buffer, at: number) => Buffer.from(bytes.with(at, bytes[at]! ^ 1));

/** Starts a command, and gives it once it has made a request of S3 that `isHeld` picks. That is left unanswered. */
async function heldAt(name: string, location: string, port: number, isHeld: (method: string, path: string) => boolean) {
  const reached = deferred<() => void>();
  s3.intercept = ({ pathname }, _, { method }) =>
    isHeld(method!, pathname) &&
    new Promise((resolve) => {
      s3.intercept = undefined;
      reached.resolve(() => resolve(false));
    });
  const env = { ...cleanEnvironment(), ...s3Env };
  const child = spawn(process.execPath, [ROOKERY, name, location, '--port', String(port)], { env, stdio: 'ignore' });
  const exited = once(child, 'exit').then(([code]) => code);
  const release = await Promise.race([reached.promise, exited.then(() => assert.fail(`${name} ended too soon`))]);
  return { child, exited, release };
}

test('a backup is private to its owner, and is never written over', async () => {
  for (const path of [small, join(small, MANIFEST), join(small, partName)])
    assert.equal(statSync(path).mode & 0o077, 0);
  await fails(command('backup', small, source), /holds a backup already/);
  await assert.rejects(new FolderStore(small).create(MANIFEST, Buffer.alloc(0)), { code: 'EEXIST' });
  assert.match((await succeeds(rookery(['verify', small]))).stdout, /^The backup is whole: 1 row /);
});

test('a damaged, truncated, incomplete or newer backup is refused', async () => {
  const manifest = await readManifest(new FolderStore(small));
  const cases: [string, Parameters<typeof altered>[1], RegExp][] = [
    [partName, (bytes) => flipped(bytes, bytes.length >> 1), /part is damaged: .*checksum; nothing was restored/],
    [partName, (bytes) => bytes.subarray(0, -1), /part is damaged: it has \d+ bytes/],
    [partName, () => undefined, /part is missing/],
    [MANIFEST, () => undefined, /never finished/],
    [MANIFEST, (bytes) => bytes.subarray(0, 40), /manifest.json is damaged/],
    [MANIFEST, () => encodeManifest({ ...manifest, format: BACKUP_FORMAT + 1 }), /has format \d+, and this release/],
    [MANIFEST, () => encodeManifest({ ...manifest, parts: [] }), /cut short; nothing was restored/],
  ];
  for (const [name, change, cause] of cases) await fails(command('restore', altered(name, change), target), cause);
  await assertEmpty();
});

test('no changed byte of a manifest alters what it says, and it names only its own parts', async () => {
  const bytes = readFileSync(join(small, MANIFEST));
  const store = new FolderStore(small);
  const reading = (content: Buffer | string) =>
    readManifest(Object.assign(new FolderStore(small), { read: async () => Buffer.from(content) }));
  const manifest = await reading(`\ufeff${bytes.toString().replaceAll('\n', '\r\n')}`);
  await readPart(store, manifest.parts[0]!);
  for (let at = 0; at < bytes.length; at++) await assert.rejects(reading(flipped(bytes, at)), /damaged/);
  for (const text of ['', 'null', '[]', '{"parts":[null]}']) await assert.rejects(reading(text), /damaged/);
  const parts = [{ ...manifest.parts[0]!, name: `../small/${partName}` }];
  await assert.rejects(reading(encodeManifest({ ...manifest, parts })), /damaged/);
});

test('the server itself refuses frames that are changed, lost, repeated or newer', async () => {
  const [opening, definition, batch, closing] = smallFrames;
  const newer = new FrameWriter().encode({ opening: { format: BACKUP_FORMAT + 1, ts: 1, estimatedBytes: 0 } });
  const cases: [Buffer[], RegExp][] = [
    [[], /cut short/],
    [[opening, definition, batch], /cut short/],
    [[opening, definition, flipped(batch, batch.length - 1), closing], /damaged/],
    [[opening, definition, closing], /damaged/],
    [[opening, definition, batch, batch, closing], /damaged/],
    [[...smallFrames, closing], /follows its end/],
    [[Buffer.alloc(64, 255)], /damaged/],
    [[newer], /has format/],
  ];
  for (const [frames, message] of cases) await assert.rejects(sendFrames(target, frames), { errno: 1033, message });
  await assertEmpty();
});

test('a target that is not empty is refused, also if it fills meanwhile', async () => {
  await fails(command('restore', small, source), /empty server, and this one has the table 'test.big'; nothing was/);
  await to.query('CREATE USER other');
  await assert.rejects(sendFrames(target, smallFrames), { errno: 1007, message: /the account 'other@%'/ });
  await to.query('DROP USER other');
  async function* overtaken() {
    yield* smallFrames.slice(0, -1);
    await to.query('CREATE DATABASE early');
    yield smallFrames.at(-1)!;
  }
  await assert.rejects(sendFrames(target, overtaken()), { errno: 1007, message: /the database 'early'/ });
  await to.query('DROP DATABASE early');
  await assertEmpty();
});

test('each of the privileges is needed, globally, and no stored program lends them', async () => {
  const needed = ['RELOAD', 'SELECT', 'SHOW VIEW', 'TRIGGER'];
  await from.query("CREATE USER keeper IDENTIFIED BY 'tide'");
  await from.query('GRANT ALL ON test.* TO keeper');
  await from.query('GRANT ALL ON *.* TO keeper');
  const keeper = await source.connect({ user: 'keeper', password: 'tide' });
  await assert.rejects(keeper.query('RESTORE FROM CLIENT'), { errno: 1227, text: /GRANT OPTION/ });
  for (const privilege of needed) {
    await from.query(`REVOKE ${privilege} ON *.* FROM keeper`);
    await assert.rejects(keeper.query('BACKUP TO CLIENT'), { errno: 1227 });
    await assert.rejects(keeper.execute('BACKUP TO CLIENT'), { errno: 1227 });
    await from.query(`GRANT ${privilege} ON *.* TO keeper`);
  }
  await from.query('REVOKE ALL ON *.* FROM keeper');
  await assert.rejects(from.query('CREATE PROCEDURE lending() BACKUP TO CLIENT'), { errno: 1314 });
  await from.query("CREATE PROCEDURE lending() EXECUTE IMMEDIATE 'BACKUP TO CLIENT'");
  await assert.rejects(keeper.query('CALL lending()'), { errno: 1314 });

  const folder = join(source.directory, 'kept');
  const env = { ROOKERY_USER: 'keeper', ROOKERY_PASSWORD: 'tide' };
  await fails(command('backup', folder, source, env), /Access denied; you need .* RELOAD/);
  assert.equal(existsSync(folder), false);
  await from.query(`GRANT ${needed.join()} ON *.* TO keeper`);
  await succeeds(command('backup', folder, source, env));
});

test('a place that cannot be used is named in one line', async () => {
  await Promise.all([
    fails(command('backup', join(small, MANIFEST), source), /not a folder/),
    fails(command('backup', 's3://', source, s3Env), /expected a folder or s3:/),
    fails(command('backup', 's3://absent/a', source, s3Env), /NoSuchBucket/),
    fails(command('backup', 's3://vault/a', source, { ...s3Env, AWS_ACCESS_KEY_ID: '' }), /set AWS_ACCESS_KEY_ID/),
  ]);
});

test('a backup that is interrupted, or that the store refuses, leaves nothing', async () => {
  const { child, exited, release } = await heldAt('backup', 's3://vault/a', source.port, (method) => method === 'PUT');
  child.kill('SIGINT');
  release();
  assert.equal(await exited, 1);
  assert.deepEqual(await s3.keys('vault'), []);

  s3.intercept = ({ pathname }, response, request) =>
    request.method === 'PUT' &&
    pathname.endsWith('2.part') &&
    once(request.resume(), 'end').then(() => answer(response, 403));
  await fails(command('backup', 's3://vault/a', source, s3Env), /answered 403/);
  assert.deepEqual(await s3.keys('vault'), []);
});

test('a backup that is killed is none, and can be run again in the same place', async () => {
  const isLast = (method: string, path: string) => method === 'PUT' && path.endsWith(MANIFEST);
  const { child, exited } = await heldAt('backup', 's3://vault/a', source.port, isLast);
  child.kill('SIGKILL');
  await exited;
  assert.equal((await s3.keys('vault')).length, 2);
  await fails(command('restore', 's3://vault/a', target, s3Env), /never finished/);

  const conditions = new Set();
  s3.intercept = (_url, _response, { method, headers }) =>
    method === 'PUT' && !conditions.add(headers['if-none-match']);
  await succeeds(command('backup', 's3://vault/a/', source, s3Env));
  assert.deepEqual([...conditions], ['*']);
});

test('a restore that is killed shows nothing, and can be run again', async () => {
  let reads = 0;
  const isAfterVerifying = (_: string, path: string) => path.endsWith('2.part') && ++reads === 2;
  const { child, exited } = await heldAt('restore', 's3://vault/a', target.port, isAfterVerifying);
  await eventually(async () => assert.ok((await storedRows()) > 0), 'rows to arrive');
  assert.deepEqual(await rowsOf(to, 'SHOW TABLES'), []);
  const early = await target.connect();
  await early.query('START TRANSACTION WITH CONSISTENT SNAPSHOT');
  child.kill('SIGKILL');
  await exited;

  await succeeds(command('restore', 's3://vault/a', target, s3Env));
  assert.deepEqual(await rowsOf(to, CONTENT), await rowsOf(from, CONTENT));
  await assert.rejects(early.query(CONTENT), { errno: 1412 });
  await eventually(async () => assert.equal(await storedRows(), ROWS + 1), 'the first attempt to be erased');
});
