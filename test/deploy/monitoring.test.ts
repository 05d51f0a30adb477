/** Metrics and the slow-query log, and that the dashboard, the alerts and the manual name only what is published. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { parse } from 'yaml';
import { errors } from '../../shared/errors/index.js';
import { eventually, startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';
import { DEPLOY } from './manifests.js';

const server = await serverForFile(startEmbedded({ env: { ROOKERY_LOG_LEVEL: 'warn' } }));
const scrape = async () => (await server.process.http('/metrics')).text();
const reading = (text: string, series: string) =>
  Number(
    text
      .split('\n')
      .find((line) => line.startsWith(`${series} `))
      ?.slice(series.length),
  );

test('the dashboard and the alerts use only published metrics, and the manual lists them all', async () => {
  const published = [...(await scrape()).matchAll(/^# TYPE (\w+) (\w+)$/gm)];
  const series = published.flatMap(([, name, type]) =>
    type === 'histogram' ? ['_bucket', '_sum', '_count'].map((end) => name + end) : name,
  );
  const { panels } = JSON.parse(readFileSync(`${DEPLOY}monitoring/dashboard.json`, 'utf8'));
  const { rules } = parse(readFileSync(`${DEPLOY}monitoring/alerts.yaml`, 'utf8')).groups[0];
  for (const { expr } of [...panels.flatMap(({ targets }) => targets), ...rules]) {
    const names = expr.match(/\b(rookery|nodejs|process)_\w+/g);
    assert.deepEqual(
      names.filter((name) => !series.includes(name)),
      [],
      expr,
    );
  }
  assert.ok(rules.some(({ expr }) => expr.includes(`code="${errors.commitOutcomeUnknown('').code}"`)));
  const manual = readFileSync(`${DEPLOY}../docs/monitoring.md`, 'utf8').match(/\brookery_\w+/g);
  assert.deepEqual(
    new Set(manual),
    new Set(published.map(([, name]) => name).filter((name) => name.startsWith('rookery_'))),
  );
});

test('metrics count statements, errors, waits, deadlocks, syncs and vectors', async () => {
  const [first, second] = [
    await server.connect({ multipleStatements: true }),
    await server.connect({ multipleStatements: true }),
  ];
  await first.query(`CREATE TABLE t (id INT PRIMARY KEY, v VECTOR(2) NOT NULL, VECTOR INDEX (v));
    INSERT INTO t SELECT seq, VEC_FromText(CONCAT('[', seq, ',1]')) FROM seq_1_to_3000;
    BEGIN; DELETE FROM t WHERE id = 1`);
  await second.query('BEGIN; DELETE FROM t WHERE id = 2');
  await Promise.allSettled([first.query('DELETE FROM t WHERE id = 2'), second.query('DELETE FROM t WHERE id = 1')]);
  await Promise.all([first.rollback(), second.rollback()]);
  const expected = {
    'rookery_statement_seconds_count{kind="delete"}': 4,
    'rookery_statement_seconds_bucket{kind="delete",le="+Inf"}': 4,
    'rookery_statement_errors_total{code="1213"}': 1,
    rookery_deadlocks_total: 1,
    rookery_lock_wait_seconds_count: 2,
    rookery_rows: 3000,
    rookery_leaders: 1,
    rookery_raft_elections_total: 2,
    rookery_vector_pending_rows: 0,
  };
  await eventually(async () => {
    const text = await scrape();
    assert.deepEqual(
      Object.fromEntries(Object.keys(expected).map((series) => [series, reading(text, series)])),
      expected,
    );
    for (const series of ['rookery_raft_sync_seconds_sum', 'rookery_vector_index_bytes'])
      assert.ok(reading(text, series) > 0, series);
  }, 'the metrics');
});

test('the slow-query log is off at first, and never shows a password', async () => {
  const [client, other] = [await server.connect(), await server.connect()];
  await client.query('SET long_query_time = 0');
  await client.query("SELECT 'unlogged'");
  await other.query('SET GLOBAL slow_query_log = ON');
  await other.query("SELECT 'quick enough'");
  await client.query("CREATE USER ann IDENTIFIED BY 'herring'");
  await client.query('SELECT "two\nlines"');
  const slow = () =>
    server.process.log
      .trim()
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line))
      .filter(({ msg }) => msg === 'slow query');
  await eventually(() => assert.equal(slow().length, 2), 'two lines');
  assert.match(slow()[0].sql, /^CREATE USER ann/);
  assert.deepEqual([slow()[1].sql, slow()[1].user, slow()[1].database], ['SELECT "two\nlines"', 'root', 'test']);
  assert.doesNotMatch(server.process.log, /herring/);
});
