/** The web console in real Chromium, on three nodes. With SCREENSHOTS set to a folder, it leaves pictures there. */
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { after, test } from 'node:test';
import { chromium } from 'playwright-core';
import { rookery } from '../support/command.js';
import { eventually, startCluster } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';

const executablePath = process.env.PATH.split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
  .find(existsSync);
const needsChromium = { skip: !executablePath && 'Chromium is not on PATH' };

const cluster = await serverForFile(startCluster({ coordinators: 2 }));
const base = `http://127.0.0.1:${cluster.httpPort}`;
const admin = await cluster.connect({ multipleStatements: true }, 1);
await admin.query(`CREATE TABLE item (id INT PRIMARY KEY, name TEXT, v VECTOR(2) NOT NULL, VECTOR INDEX (v));
  INSERT INTO item SELECT seq, CONCAT('<img src=x onerror=alert(', seq, ')>'), VEC_FromText(CONCAT('[', seq, ',1]')) FROM seq_1_to_1500;
  CREATE TABLE secret (a INT); CREATE USER ann IDENTIFIED BY 'pässword'; GRANT SELECT ON item TO ann;
  CREATE USER bob IDENTIFIED VIA ed25519 USING PASSWORD('bobs')`);

async function post(body, headers = {}) {
  const init = {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  };
  const response = await cluster.coordinators[0].http('/console/sql', init);
  return { status: response.status, ...(await response.json()) };
}

test('SQL runs only for a right password from its own page, and with the rights of that account', async () => {
  const ann = { user: 'ann', password: 'pässword', database: 'test' };
  assert.equal((await post({ ...ann, password: 'wrong', sql: 'SELECT 1' })).status, 403);
  assert.equal((await post({ user: 'nobody', password: '', sql: 'SELECT 1' })).status, 403);
  assert.equal(
    (await post({ user: 'root', password: '', sql: 'SELECT 1' }, { origin: 'http://other.example' })).status,
    403,
  );
  assert.equal((await post({ sql: 'SELECT 1' })).status, 422);
  assert.deepEqual((await post({ user: 'bob', password: 'bobs', sql: 'SELECT CURRENT_USER()' })).results[0].rows, [
    ['bob@%'],
  ]);
  const { results, error } = await post({ ...ann, sql: 'SELECT id FROM item; SELECT * FROM secret' });
  assert.deepEqual([results.length, results[0].rows.length, results[0].count], [1, 1000, 1500]);
  assert.match(error, /^1142: SELECT command denied/);
  for (const file of ['..%2Findex.js', 'nothing.js', 'tsconfig.json']) {
    assert.equal((await cluster.coordinators[0].http(`/console/${file}`)).status, 404);
  }
});

test('the page shows the cluster as it changes, its traffic, rows and plans', needsChromium, async () => {
  const args = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'];
  const browser = await chromium.launch({ executablePath, args });
  after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1200, height: 900 } });
  page.setDefaultTimeout(60_000);
  const mishaps = [];
  page.on('request', (request) => request.url().startsWith(base) || mishaps.push(request.url()));
  page.on('pageerror', (error) => mishaps.push(error.message));
  const picture = (name) =>
    process.env.SCREENSHOTS && page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
  const press = (name) => page.getByRole('button', { name }).click();

  await page.goto(`${base}/console`);
  await page.getByLabel('User').fill('ann');
  await press('Log in');
  await page.getByText("Access denied for user 'ann'").waitFor();
  await picture('login');
  await page.getByLabel('Password').fill('pässword');
  await press('Log in');
  await eventually(async () => {
    const counts = await Promise.all(
      ['.datanode.up', '.coordinator.up', '.leader', '.follower'].map((kind) => page.locator(kind).count()),
    );
    assert.deepEqual(counts, [3, 2, 3, 6]);
  }, 'the map');

  // The page's own statements are two a second, and go to the other coordinator.
  await eventually(async () => {
    await admin.query('DO 1;'.repeat(200));
    assert.ok(Number((await page.locator('#throughput .legend').innerText()).replaceAll(/[^\d.]/g, '')) > 20);
  }, 'the traffic to show');

  await page.getByLabel('Database').fill('test');
  await page
    .getByLabel('SQL')
    .fill("SELECT id, name, NULL FROM item ORDER BY VEC_DISTANCE(v, VEC_FromText('[7.2,1]')) LIMIT 3");
  await press('Run');
  await page.getByRole('cell', { name: '<img src=x onerror=alert(7)>' }).waitFor();
  assert.equal(await page.locator('img').count(), 0);
  await picture('rows');
  await press('Show plan');
  assert.match(await page.locator('.plan').innerText(), /3 of 3 partitions/);

  await cluster.dataNodes[2].kill();
  await page.locator('.datanode.down').waitFor();
  await picture('plan');
  await page.emulateMedia({ colorScheme: 'dark' });
  await page.setViewportSize({ width: 420, height: 800 });
  await picture('narrow');
  assert.deepEqual(mishaps, []);
});

test('rookery status tells a healthy cluster from one that is missing a node', async () => {
  const status = () => rookery(['status', '--join', cluster.dataNodes.map(({ address }) => address).join()]);
  await cluster.dataNodes[2].kill();
  await eventually(async () => {
    const { code, stdout } = await status();
    assert.equal(code, 1);
    assert.match(stdout, /^Node \d is down\.\nPartition 1 has 2 of its 3 replicas\./m);
  }, 'the node to be missed');
  await cluster.dataNodes[2].start();
  await eventually(async () => {
    const { code, stdout } = await status();
    assert.equal(code, 0, stdout);
    assert.equal(stdout.match(/^\d +datanode +\S+ +up +3 +\d +1500 /gm).length, 3);
    assert.match(stdout, /The cluster is healthy\.\n$/);
  }, 'the cluster to be healthy');
});
