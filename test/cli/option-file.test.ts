import assert from 'node:assert/strict';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { startupVariables } from '../../cli/startup-variables.js';
import { rookery, temporaryDirectory } from '../support/command.js';
import { startEmbedded } from '../support/servers.js';

const scratch = temporaryDirectory();
after(() => rmSync(scratch, { recursive: true }));

function saved(content: string | Buffer, name = 'my.cnf'): string {
  writeFileSync(join(scratch, name), content);
  return join(scratch, name);
}

function read(content: string | Buffer, flags = {}) {
  const ignored: string[] = [];
  const logger = { warn: (fields) => ignored.push(...fields.ignored) };
  return { ...Object.fromEntries(startupVariables({ defaultsFile: saved(content), ...flags }, logger)), ignored };
}

test('an option file means the same however it was saved or spelt', () => {
  const text = '# Für alle\n[mariadb]\ntransaction-isolation = READ-COMMITTED\n';
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
  const forms = [
    text,
    `\ufeff${text.replaceAll('\n', '\r\n')}`,
    text.replaceAll('\n', '\r'),
    Buffer.from(text, 'latin1'),
    utf16,
    Buffer.from(utf16).swap16(),
    '[ MySQLd ] # main\n\tTransaction_Isolation="read committed" # was SERIALIZABLE',
    '[server]\nloose-tx_isolation=READ_COMMITTED\n[client]\ntransaction-isolation=nonsense',
  ];
  for (const form of forms) assert.deepEqual(read(form), { transaction_isolation: 'READ-COMMITTED', ignored: [] });
});

test('later lines, included files and flags override, and unknown options are named', () => {
  mkdirSync(join(scratch, 'conf.d'));
  saved('[mariadb]\ninnodb_lock_wait_timeout = 7\ntransaction-isolation = 0', 'conf.d/site.cnf');
  const text = `[mariadb]
    innodb_lock_wait_timeout = 3
    transaction-read-only
    skip-innodb-snapshot-isolation
    group_concat_max_len = 2K
    datadir = /var/lib/mysql
    !includedir conf.d`;
  assert.deepEqual(read(text, { transactionIsolation: 'serializable' }), {
    innodb_lock_wait_timeout: 7,
    transaction_read_only: 1,
    innodb_snapshot_isolation: 0,
    group_concat_max_len: 2048,
    transaction_isolation: 'SERIALIZABLE',
    ignored: ['datadir'],
  });
});

test('a bad option file gives one line, which says where', async () => {
  assert.throws(() => read('transaction-isolation = SERIALIZABLE'), /line 1: expected a group/);
  assert.throws(() => read('[mariadb\n'), /line 1: expected a group/);
  assert.throws(() => read('[mariadb]\ntransaction-isolation: SERIALIZABLE'), /line 2: expected name = value/);
  assert.throws(() => read('!include my.cnf'), /nested too deeply/);
  assert.throws(() => read('!include missing.cnf'), /Cannot read options from .*missing.cnf/);
  const file = saved('[mariadb]\n\ntransaction-isolation = SNAPSHOT');
  const { code, stderr } = await rookery(['start', '--defaults-file', file, '--data-dir', join(scratch, 'data')]);
  assert.match(stderr, /^rookery: .*my.cnf, line 3: .*SERIALIZABLE, not 'SNAPSHOT'\n$/);
  assert.equal(code, 1);
});

test('a startup value yields to SET GLOBAL until the next start', async (context) => {
  const env = { ROOKERY_DEFAULTS_FILE: saved('[mariadb]\ntransaction-isolation = READ-COMMITTED') };
  const server = await startEmbedded({ env });
  context.after(() => server.stop());
  const levelAfter = async (sql: string) => {
    await (await server.connect()).query(sql);
    return (await (await server.connect()).query('SELECT @@transaction_isolation AS level'))[0].level;
  };
  const setGlobal = 'SET GLOBAL TRANSACTION ISOLATION LEVEL SERIALIZABLE';
  assert.equal(await levelAfter('DO 0'), 'READ-COMMITTED');
  assert.equal(await levelAfter(setGlobal), 'SERIALIZABLE');
  await server.process.restart();
  assert.equal(await levelAfter('DO 0'), 'READ-COMMITTED');
  assert.equal(await levelAfter(setGlobal), 'SERIALIZABLE');
});
