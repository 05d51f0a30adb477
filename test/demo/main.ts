/** `npm run demo`: three data nodes, a search, a kill -9, and the search again. */
import type { Connection } from 'mariadb';
import { StartupError } from '../../shared/runtime/startup-error.js';
import { startTable, whole } from '../bench/report.js';
import { stopSignal } from '../bench/run.js';
import { Layout } from '../support/layout.js';
import { startCluster, type TestCluster } from '../support/servers.js';
import { DIMENSIONS, embed, products } from './products.js';

const PRODUCTS = 10_000;
const WANTED = 'blue leather boot';
const MAX_RUN_MINUTES = 10;
const CREATE = `CREATE TABLE product (id INT AUTO_INCREMENT PRIMARY KEY, name VARCHAR(40), price INT,
  embedding VECTOR(${DIMENSIONS}) NOT NULL, VECTOR INDEX (embedding))`;
const INSERT = 'INSERT INTO product (name, price, embedding) VALUES (?, ?, ?)';
const SEARCH = `SELECT id, name, price, VEC_DISTANCE(embedding, ?) AS distance
  FROM product WHERE price < 100 ORDER BY distance LIMIT 5`;

async function search(client: Connection): Promise<void> {
  const startMs = performance.now();
  const rows = await client.execute(SEARCH, [embed(WANTED)]);
  const title = `Nearest to "${WANTED}", in ${whole(performance.now() - startMs)} ms:`;
  const print = startTable(title, { '  name': 24, id: 7, price: 7, distance: 10 });
  for (const { id, name, price, distance } of rows) print(`  ${name}`, String(id), String(price), distance.toFixed(2));
}

async function tour(cluster: TestCluster, signal: AbortSignal): Promise<void> {
  const say = (line: string) => {
    signal.throwIfAborted();
    console.log(`\n${line}`);
  };
  const client = await cluster.connect();
  say(`Loading ${whole(PRODUCTS)} made-up products through MariaDB's own driver.\n  ${CREATE}`);
  await client.query(CREATE);
  await client.batch(INSERT, products(PRODUCTS));
  const layout = await Layout.atRest(client, cluster.dataNodes);
  say(`Each partition has three replicas. A star marks its leader.\n${layout}`);

  say(`Searching.\n  ${SEARCH}`);
  await search(client);

  const victim = cluster.dataNodes.find((node) => layout.on(node).some(({ isLeader }) => isLeader));
  say(`Killing ${victim.address} with kill -9, and searching again at once, on the same connection.`);
  await victim.kill();
  await search(client);

  say('Writes go on too. Adding a perfect match.');
  await client.execute(INSERT, [WANTED, 49, embed(WANTED)]);
  await search(client);
  say(`The other two nodes have taken over.\n${await Layout.read(client)}`);
}

async function run(): Promise<void> {
  const signal = stopSignal(MAX_RUN_MINUTES);
  console.log('Starting three data nodes and a coordinator.');
  const cluster = await startCluster();
  try {
    await tour(cluster, signal);
  } finally {
    await cluster.stop();
    console.log(`\nStopped the cluster, and removed ${cluster.directory}`);
  }
}

try {
  await run();
} catch (error) {
  console.error(error instanceof StartupError ? error.message : error);
  process.exitCode = 1;
}
