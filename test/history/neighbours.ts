/**
 * Vector search. Writers swap the vectors of two rows, so the graphs keep changing, while every snapshot holds the same
 * set of points and so has the same nearest neighbours.
 */
import assert from 'node:assert/strict';
import type { Connection } from 'mariadb';
import { Layout } from '../support/layout.js';
import { eventually } from '../support/servers.js';
import { clustered, seeded } from '../vector/data.js';
import type { Client } from './client.js';
import type { Workload } from './workload.js';

const ROWS = 6000;
const DIMENSIONS = 32;
const QUERIES = 200;
const K = 10;
const ENOUGH = 50;
const LEAST_RECALL = 0.97;
/** Graphs that were built in another order, over other partitions, do not miss the very same rows. */
const RECALL_NOISE = 0.005;

function searchSql(hint = ''): string {
  return `SELECT point FROM neighbours ${hint} ORDER BY VEC_DISTANCE_EUCLIDEAN(v, ?) LIMIT ${K}`;
}

export class Neighbours implements Workload {
  readonly name = 'vector search';
  readonly jobs = [this.search, this.swap].map((job) => job.bind(this));
  private readonly points: Buffer[];
  private readonly queries: Buffer[];
  /** For each query, the points that an exact search gave before any fault. */
  private truths: number[][];
  private recallBefore: number;
  private searches = 0;
  private sumOfRecalls = 0;
  private swaps = 0;

  constructor(seed: number) {
    const next = clustered(DIMENSIONS, seeded(seed));
    this.points = Array.from({ length: ROWS }, next);
    this.queries = Array.from({ length: QUERIES }, next);
  }

  async create(connection: Connection): Promise<void> {
    await connection.query(`CREATE OR REPLACE TABLE neighbours (
      id INT PRIMARY KEY, point INT NOT NULL, v VECTOR(${DIMENSIONS}) NOT NULL, KEY (point), VECTOR INDEX (v))`);
    const rows = this.points.map((vector, point) => [point, point, vector]);
    await connection.batch('INSERT INTO neighbours VALUES (?, ?, ?)', rows);
    this.truths = await this.answers(connection, 'IGNORE INDEX (v)');
    this.recallBefore = await this.measureRecall(connection);
  }

  hasEnough(): boolean {
    return Math.min(this.searches, this.swaps) >= ENOUGH;
  }

  async verify(connection: Connection): Promise<string> {
    const stored = await connection.query('SELECT point, HEX(v) FROM neighbours ORDER BY point');
    const loaded = this.points.map((vector, point) => [point, vector.toString('hex').toUpperCase()]);
    assert.deepEqual(stored.slice(), loaded, 'the table no longer holds each point once');
    assert.deepEqual(await this.answers(connection, 'IGNORE INDEX (v)'), this.truths, 'exact search has changed');

    const recalls = [this.recallBefore, this.sumOfRecalls / this.searches, await this.measureRecall(connection)];
    const [before, during, after] = recalls.map((recall) => recall.toFixed(4));
    const summary = `recall@${K} was ${before} before, ${during} in ${this.searches} searches meanwhile, and ${after} after ${this.swaps} swaps`;
    assert.ok(Math.min(...recalls) >= LEAST_RECALL && recalls[2] >= recalls[0] - RECALL_NOISE, summary);
    return summary;
  }

  private async answers(connection: Connection, hint?: string): Promise<number[][]> {
    const answers = [];
    const statement = { sql: searchSql(hint), rowsAsArray: true };
    for (const query of this.queries) answers.push((await connection.execute(statement, [query])).flat());
    return answers;
  }

  /** Rows that are not linked yet are scanned, which would flatter the graphs. */
  private async measureRecall(connection: Connection): Promise<number> {
    await eventually(async () => assert.ok((await Layout.read(connection)).isLinked), 'every vector to be linked');
    const answers = await this.answers(connection);
    return answers.reduce((sum, found, query) => sum + this.recallOf(found, query), 0) / QUERIES;
  }

  private recallOf(found: readonly number[], query: number): number {
    assert.equal(new Set(found).size, K, `a search gave the points ${found}`);
    return found.filter((point) => this.truths[query].includes(point)).length / K;
  }

  private async search(client: Client): Promise<void> {
    const query = client.chance.integer(0, QUERIES - 1);
    const found = (await client.query(searchSql(), [this.queries[query]])).flat();
    this.sumOfRecalls += this.recallOf(found, query);
    this.searches++;
  }

  /** One of the two rows is among a query's nearest, where a search would notice a swap that it saw half of. */
  private async swap(client: Client): Promise<void> {
    const { chance } = client;
    const near = chance.pick(chance.pick(this.truths));
    await client.query('SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED');
    const [[nearId]] = await client.query('SELECT id FROM neighbours WHERE point = ?', [near]);
    const ids = [nearId, (nearId + chance.integer(1, ROWS - 1)) % ROWS];
    await client.query('BEGIN');
    const rows = await client.query('SELECT id, point FROM neighbours WHERE id IN (?, ?) FOR UPDATE', ids);
    for (const [index, [id]] of rows.entries()) {
      const [, point] = rows[1 - index];
      await client.query('UPDATE neighbours SET point = ?, v = ? WHERE id = ?', [point, this.points[point], id]);
    }
    await client.query('COMMIT');
    this.swaps++;
  }
}
