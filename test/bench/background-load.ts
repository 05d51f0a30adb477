/** A thread that makes one bulk load, so that encoding its rows does not hold up the client that is being timed. */
import { parentPort, workerData } from 'node:worker_threads';
import { type ConnectionConfig, createConnection } from 'mariadb';
import { loadRows } from './driving.js';
import { asVector, trainingImages } from './fashion-mnist.js';
import { NarrowTable } from './narrow-table.js';

/** The thread posts a message as it begins to load, and ends when no row is pending. */
export interface BackgroundLoad {
  readonly login: ConnectionConfig;
  readonly table: string;
  readonly rowCount: number;
  /** The table holds images, and gains those from this id on. Without it, a table of narrow rows is made. */
  readonly firstImage?: number;
}

const { login, table, rowCount, firstImage }: BackgroundLoad = workerData;
// The main thread stops this one by terminating it.
const { signal } = new AbortController();
const client = await createConnection(login);
if (firstImage === undefined) {
  parentPort.postMessage('loading');
  await new NarrowTable(client, table, rowCount).load(signal);
} else {
  const rows = trainingImages(rowCount, firstImage).map((image, offset) => [firstImage + offset, asVector(image)]);
  parentPort.postMessage('loading');
  await loadRows(client, `INSERT INTO ${table} (id, v) VALUES (?, ?)`, rows, table, signal);
}
await client.end();
