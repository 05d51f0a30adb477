/** Updates, inserts and deletes in a table of constant size, and reports disk and memory as time passes. */
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import type { Connection } from 'mariadb';
import { startTable, whole } from '../bench/report.js';
import { shapeOption, stopSignal, wholeNumber } from '../bench/run.js';
import type { Shape } from '../bench/servers.js';
import { anonymousBytes } from '../support/proc.js';
import { startCluster, startEmbedded, type TestServer } from '../support/servers.js';

const CLIENTS = 4;
const ROWS_PER_CLIENT = 2500;
const ROWS_PER_STATEMENT = 20;
const BODY = "REPEAT('x', 1000)";
const SAMPLES = 12;
const GRACE_MINUTES = 10;

/** Owns one range of ids, which moves up as it deletes its lowest rows and inserts higher ones. */
class Writer {
  writtenRows = 0;
  private lowest: number;
  private next: number;

  constructor(
    private readonly connection: Connection,
    number: number,
  ) {
    this.lowest = number * 1e12;
    this.next = this.lowest;
  }

  async step(): Promise<void> {
    const rows = Array.from({ length: ROWS_PER_STATEMENT }, () => `(${this.next++}, 0, ${BODY})`);
    await this.write(`INSERT INTO steady VALUES ${rows}`);
    if (this.next - this.lowest <= ROWS_PER_CLIENT) return;
    const from = (id: number) => `id >= ${id} AND id < ${id + ROWS_PER_STATEMENT}`;
    await this.write(`UPDATE steady SET n = n + 1 WHERE ${from(this.lowest + ROWS_PER_CLIENT / 2)}`);
    await this.write(`DELETE FROM steady WHERE ${from(this.lowest)}`);
    this.lowest += ROWS_PER_STATEMENT;
  }

  private async write(sql: string): Promise<void> {
    const { affectedRows } = await this.connection.query(sql);
    this.writtenRows += affectedRows;
  }
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** Of the blocks that the files take up. */
function diskBytes({ processes }: TestServer): number {
  const files = processes
    .flatMap(({ dataDirectory }) => dataDirectory ?? [])
    .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)));
  return sum(files.map((path) => 512 * (statSync(path, { throwIfNoEntry: false })?.blocks ?? 0)));
}

async function run({ shape, minutes }: { shape: Shape; minutes: number }): Promise<void> {
  const signal = stopSignal(minutes + GRACE_MINUTES);
  const server = shape === 'cluster' ? await startCluster() : await startEmbedded();
  try {
    const connections = await Promise.all(Array.from({ length: CLIENTS }, () => server.connect()));
    await connections[0].query('CREATE TABLE steady (id BIGINT PRIMARY KEY, n INT, body TEXT, KEY (n))');
    const writers = connections.map((connection, number) => new Writer(connection, number));
    const title = `${whole(CLIENTS * ROWS_PER_CLIENT)} rows of 1 kB. Totals of all processes`;
    const print = startTable(title, { seconds: 8, 'rows written': 14, 'disk, MB': 10, 'anonymous memory, MB': 22 });
    const startMs = performance.now();
    for (let sample = 1; sample <= SAMPLES; sample++) {
      const seconds = (60 * minutes * sample) / SAMPLES;
      const work = async (writer: Writer) => {
        while (performance.now() - startMs < 1000 * seconds && !signal.aborted) await writer.step();
      };
      await Promise.all(writers.map(work));
      signal.throwIfAborted();
      const memoryBytes = sum(server.processes.map(({ pid }) => anonymousBytes(pid)));
      const rows = sum(writers.map(({ writtenRows }) => writtenRows));
      print(...[seconds, rows, diskBytes(server) / 1e6, memoryBytes / 1e6].map(whole));
    }
  } finally {
    await server.stop();
  }
}

export const steadySoak = new Command('steady')
  .description('report disk and memory over time under steady updates')
  .addOption(shapeOption())
  .option('--minutes <count>', 'how long to run', wholeNumber(1, 1440), 5)
  .action(run);
