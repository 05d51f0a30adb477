/** Loading and timing, the same for every server and every benchmark. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection } from 'mariadb';
import { ProgressBar } from './progress.js';
import type { BenchServer } from './servers.js';

const BATCH_ROWS = 1000;
const POLL_MS = 20;

/** An array will do. */
export interface Rows {
  readonly length: number;
  slice(start: number, end: number): unknown[][];
}

/** Rows that are made a batch at a time, and so need not all fit in memory. */
export function generatedRows(length: number, row: (index: number) => unknown[]): Rows {
  return {
    length,
    slice: (start, end) => Array.from({ length: Math.min(end, length) - start }, (_, offset) => row(start + offset)),
  };
}

/** MariaDB has no such counter, because it links a row as it inserts it. */
async function pendingRows(client: Connection): Promise<number> {
  const [status] = await client.query("SHOW GLOBAL STATUS LIKE 'Vector_index_pending_rows'");
  return Number(status?.Value ?? 0);
}

export async function untilLinked(client: Connection, signal: AbortSignal): Promise<void> {
  while ((await pendingRows(client)) > 0) await sleep(POLL_MS, undefined, { signal });
}

/** Returns the seconds from the first insert until no row is pending. */
export async function loadRows(
  client: Connection,
  insert: string,
  rows: Rows,
  label: string,
  signal: AbortSignal,
  batchRows = BATCH_ROWS,
): Promise<number> {
  const bar = new ProgressBar(`Loading ${label}`, rows.length);
  const startMs = performance.now();
  for (let sent = 0; sent < rows.length; sent += batchRows) {
    signal.throwIfAborted();
    bar.show(sent);
    await client.batch(insert, rows.slice(sent, sent + batchRows));
  }
  await untilLinked(client, signal);
  const seconds = (performance.now() - startMs) / 1000;
  bar.clear();
  return seconds;
}

export async function searchClients(server: BenchServer, count: number, efSearch: number): Promise<Connection[]> {
  const clients = await server.clients(count);
  for (const client of clients) await client.query(`SET mhnsw_ef_search = ${efSearch}`);
  return clients;
}

/** Each client sends its next query when it has the answer to the last. `ask` is given the number of the query. */
export async function queriesPerSecond<Client>(
  clients: readonly Client[],
  durationMs: number,
  ask: (client: Client, number: number) => Promise<unknown>,
): Promise<number> {
  const startMs = performance.now();
  let sent = 0;
  const run = async (client: Client) => {
    while (performance.now() - startMs < durationMs) await ask(client, sent++);
  };
  await Promise.all(clients.map(run));
  return (1000 * sent) / (performance.now() - startMs);
}

/** A condition that holds for this long from now. */
export function forMs(durationMs: number): () => boolean {
  const endMs = performance.now() + durationMs;
  return () => performance.now() < endMs;
}

/** Times one query after another, at least once. `ask` is given the number of the query. */
export async function latenciesMs(ask: (number: number) => Promise<unknown>, goesOn: () => boolean): Promise<number[]> {
  const times: number[] = [];
  do {
    const startMs = performance.now();
    await ask(times.length);
    times.push(performance.now() - startMs);
  } while (goesOn());
  return times;
}
