/**
 * Every shape of search, on tables large enough for graphs, against the same statement on tables with no vector index.
 * `mhnsw_ef_search` is at its highest, which makes a graph exact, so any difference is the planner's.
 */
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import type { Connection } from 'mariadb';
import { eventually, startCluster, startEmbedded, type TestServer } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';
import { vectorBytes } from '../support/vectors.js';
import { gaussian, seeded } from '../vector/data.js';

const ROWS = 2400;
const Q = "VEC_FromText('[0.3,-0.2,0.9]')";
const D = `VEC_DISTANCE_EUCLIDEAN(v, ${Q})`;
const COS = `VEC_DISTANCE_COSINE(v, ${Q})`;
const DOT = `VEC_DISTANCE_DOT(w, ${Q})`;
/** The column is NULL in every tenth row. */
const LATE = `VEC_DISTANCE_COSINE(late, ${Q})`;

/** By the index that must serve them. */
const SEARCHES = {
  by_v: [
    `SELECT id, ${D} AS d FROM doc ORDER BY d LIMIT 5 OFFSET 7`,
    `SELECT id FROM doc ORDER BY VEC_DISTANCE(${Q}, v), id DESC LIMIT 5`,
    `SELECT id, ${COS} FROM doc WHERE kind = 3 ORDER BY 2 LIMIT 5`,
    `SELECT id FROM doc ORDER BY VEC_DISTANCE(v, @query) LIMIT 5`,
    'SELECT id FROM doc ORDER BY VEC_DISTANCE(v, (SELECT v FROM doc WHERE id = 7)) LIMIT 5',
    'SELECT x.id, (SELECT id FROM doc ORDER BY 1 - VEC_DISTANCE(v, x.w) DESC LIMIT 1) FROM doc x WHERE x.id < 4 ORDER BY 1',
    // Scores.
    `SELECT id, 1.0 - ${COS} AS s FROM doc ORDER BY s DESC LIMIT 5`,
    `SELECT id, 1.0 - ${COS} / SQRT(2) AS s FROM doc ORDER BY s DESC LIMIT 3, 5`,
    `SELECT id, 1 / (1 + ${D}) AS s FROM doc ORDER BY s DESC LIMIT 5`,
    `SELECT id FROM doc ORDER BY ${D} * -2 DESC LIMIT 5`,
    `SELECT id FROM doc ORDER BY EXP(-POW(${D}, 2) / 2) DESC LIMIT 5`,
    `SELECT id FROM doc ORDER BY 1 / (1 + EXP(${D})) DESC LIMIT 5`,
    `SELECT id FROM doc ORDER BY ${D} + LN(1 + ${D}) LIMIT 5`,
    `SELECT id FROM doc ORDER BY ${D} * @weight LIMIT 5`,
    `SELECT id FROM doc ORDER BY COALESCE(1 - ${COS}, 0) DESC LIMIT 5`,
    `SELECT id, ROUND(1 - ${COS}, 1) AS s FROM doc ORDER BY s DESC, id DESC LIMIT 5`,
    `SELECT id FROM doc ORDER BY CAST(${D} AS DECIMAL(6, 1)), kind, id LIMIT 9, 5`,
    `SELECT id FROM doc ORDER BY GREATEST(${D}, 100), id DESC LIMIT 3`,
    `SELECT id FROM doc ORDER BY ${D} * 0, id LIMIT 5`,
    // The LIMIT outside.
    `SELECT * FROM (SELECT id, (2 - ${COS}) / 2 AS s FROM doc) AS t WHERE s >= 0.5 ORDER BY s DESC LIMIT 5`,
    `WITH t AS (SELECT id, kind, ${D} AS d FROM doc) SELECT id, 1 - d AS s FROM t WHERE kind > 2 ORDER BY s DESC LIMIT 5`,
    'SELECT id FROM measured WHERE kind = 1 ORDER BY d LIMIT 5',
    'SELECT id FROM sorted WHERE kind = 1 LIMIT 5',
    `SELECT id, ${D} AS d FROM doc WHERE kind = 1 UNION ALL SELECT -id, ${D} FROM doc ORDER BY d, id LIMIT 2, 5`,
    `SELECT id FROM (SELECT id, ${D} AS d, (SELECT MAX(id) FROM topic) AS n FROM doc) t ORDER BY d, n LIMIT 5`,
    `SELECT id FROM (SELECT id, kind FROM doc ORDER BY ${D}) t WHERE kind = 1 LIMIT 5`,
    `WITH t AS (SELECT id, 1 - ${D} AS s FROM doc ORDER BY s DESC) SELECT * FROM t LIMIT 5`,
    // Cut-offs.
    `SELECT * FROM (SELECT id, ${D} AS d FROM doc) AS t WHERE d < 0.2 ORDER BY d LIMIT 50`,
    `SELECT id, 1 - ${COS} AS s FROM doc HAVING s > 0.999 ORDER BY s DESC LIMIT 50`,
    `SELECT id FROM doc WHERE ${D} BETWEEN 0.3 AND 0.35 ORDER BY ${D} LIMIT 50`,
    `SELECT id FROM doc WHERE ${D} > 1 ORDER BY ${D} LIMIT 5`,
    `SELECT id FROM doc WHERE ${D} < -1 ORDER BY ${D} LIMIT 5`,
    `SELECT id FROM doc WHERE ${D} < 0.2 AND kind = 1 OR kind = 2 ORDER BY ${D} LIMIT 20`,
    `SELECT id FROM doc WHERE VEC_DISTANCE(v, VEC_FromText('[-1,1,-1]')) < 0.5 ORDER BY ${D} LIMIT 5`,
    `SELECT id, ${D} AS d FROM doc WHERE ${D} <= 1 ORDER BY d`,
    `SELECT doc.id, name FROM doc JOIN topic ON topic.id = kind WHERE ${D} < 0.4 ORDER BY ${D}`,
    // Joins.
    `SELECT doc.id, name FROM doc JOIN topic ON topic.id = kind ORDER BY ${D} LIMIT 5`,
    `SELECT doc.id, name FROM topic JOIN doc ON topic.id = kind WHERE name LIKE '%2' ORDER BY 1 - ${COS} DESC LIMIT 4, 5`,
    `SELECT id, word FROM doc LEFT JOIN tag ON doc_id = id ORDER BY ${D}, word DESC LIMIT 2, 9`,
    `SELECT id, word, name FROM (SELECT id AS n, name FROM topic) t JOIN tag JOIN doc ON doc_id = id AND n = kind
       ORDER BY ROUND(${D}), word, id LIMIT 7`,
    `SELECT id, word FROM doc FORCE INDEX (by_v) JOIN tag ON doc_id = id WHERE id + LENGTH(word) < 30 ORDER BY ${D}, word LIMIT 50`,
    `SELECT DISTINCT id, ${D} AS d FROM doc JOIN tag ON doc_id = id ORDER BY d LIMIT 5`,
    `SELECT id FROM doc WHERE id IN (SELECT doc_id FROM tag) ORDER BY ${D} LIMIT 20`,
    `SELECT id FROM doc WHERE id NOT IN (SELECT doc_id FROM tag) ORDER BY ${D} LIMIT 20`,
    `SELECT id FROM doc WHERE EXISTS (SELECT 1 FROM tag WHERE doc_id = id AND word > 'a') ORDER BY ${D} LIMIT 20`,
    `SELECT id FROM doc WHERE (SELECT COUNT(*) FROM tag WHERE doc_id = id) = 2 ORDER BY ${D} LIMIT 5`,
    'SELECT x.id FROM doc q JOIN doc x ON x.id <> q.id WHERE q.id = 7 ORDER BY VEC_DISTANCE_COSINE(x.v, q.v) LIMIT 5',
    `WITH q AS (SELECT ${Q} AS e) SELECT id FROM doc, q ORDER BY VEC_DISTANCE(v, e) LIMIT 5`,
    // Windows.
    `SELECT id, RANK() OVER (ORDER BY d DESC) FROM (SELECT id, ${D} AS d FROM doc ORDER BY d LIMIT 5) t ORDER BY id`,
    `SELECT id, ${D} AS d, ROW_NUMBER() OVER (ORDER BY ${D}) AS n FROM doc ORDER BY n LIMIT 3, 5`,
    `SELECT id, RANK() OVER (ORDER BY ROUND(VEC_DISTANCE(v, @query), 1)) FROM doc
       ORDER BY ROUND(VEC_DISTANCE(v, @query), 1), id LIMIT 9`,
  ],
  by_w: [
    `SELECT id, VEC_DISTANCE(w, ${Q}) AS d FROM doc ORDER BY d LIMIT 5`,
    `SELECT id, -${DOT} AS product FROM doc HAVING product > 2.5 ORDER BY product DESC LIMIT 50`,
  ],
  by_late: [
    `SELECT id, ${LATE} AS d FROM doc ORDER BY d LIMIT 235, 10`,
    `SELECT id FROM doc WHERE late IS NOT NULL ORDER BY ${LATE} LIMIT 5`,
    `SELECT id FROM doc WHERE ${LATE} < 0.5 ORDER BY ${LATE} LIMIT 5`,
    `SELECT id FROM doc ORDER BY 1 + ${LATE} LIMIT 235, 10`,
    `SELECT id FROM doc ORDER BY 1 - ${LATE} DESC LIMIT 5`,
    `SELECT id FROM doc WHERE id + 0 < 25 ORDER BY 1 - ${LATE} DESC, id DESC LIMIT 24`,
    `SELECT id FROM doc ORDER BY late IS NULL, ${LATE} LIMIT 5`,
    `SELECT id FROM doc ORDER BY ${LATE} IS NOT NULL, 1 - ${LATE} DESC, id DESC LIMIT 235, 10`,
    `SELECT doc.id FROM doc JOIN topic ON topic.id = kind ORDER BY ${LATE}, doc.id DESC LIMIT 5`,
  ],
};

/** By the reason that the plan must give. */
const SCANS = {
  'the order is farthest first': [
    `SELECT id FROM doc ORDER BY 1 - ${D} LIMIT 5`,
    `SELECT id FROM doc ORDER BY ${D} * -2, id LIMIT 5`,
    `SELECT doc.id FROM doc JOIN topic ON topic.id = kind ORDER BY ${D} * @weight DESC LIMIT 5`,
  ],
  'the first sort key may be NULL, or turn back, at some distance': [
    `SELECT id FROM doc ORDER BY ABS(${D} - 1) LIMIT 5`,
    'SELECT id FROM doc ORDER BY 1 / VEC_DISTANCE(v, (SELECT v FROM doc WHERE id = 7)) DESC LIMIT 5',
    `SELECT id FROM doc ORDER BY SQRT(${D} - 1), id LIMIT 5`,
  ],
  'the first sort key is not a monotonic function of one distance': [
    `SELECT id FROM doc ORDER BY ${D} * kind, id LIMIT 5`,
    `SELECT id FROM doc ORDER BY SIN(${D}) LIMIT 5`,
    `SELECT id FROM doc ORDER BY CONCAT(${D} * 20) LIMIT 5`,
    `SELECT id FROM doc ORDER BY ${D} + ${COS} LIMIT 5`,
    `SELECT id FROM doc ORDER BY IFNULL(${LATE}, 0.001), id LIMIT 5`,
  ],
  'the first sort key has more than one query vector': [
    `SELECT id FROM doc ORDER BY ${D} + 3 * VEC_DISTANCE(v, VEC_FromText('[-1,1,-1]')) LIMIT 5`,
  ],
  'the query vector is NULL, or does not fit the column': [
    "SELECT id FROM doc ORDER BY late IS NULL, VEC_DISTANCE(late, VEC_FromText('[1]')), id LIMIT 5",
    'SELECT x.id FROM doc q JOIN doc x WHERE q.id = 10 ORDER BY VEC_DISTANCE_COSINE(x.v, q.late), x.id LIMIT 5',
  ],
  'the rows are not sorted by the distance': [`SELECT COUNT(*) FROM doc WHERE ${D} < 1`],
  'there is no LIMIT': [
    `SELECT id FROM doc WHERE ${D} > 4 ORDER BY ${D}`,
    `SELECT id, COUNT(*) OVER (ORDER BY ${D} RANGE 1 PRECEDING) AS n FROM doc ORDER BY n DESC, id LIMIT 5`,
  ],
  'rows are grouped or combined before they are sorted': [
    `SELECT kind, MIN(${D}) AS d FROM doc GROUP BY kind ORDER BY d LIMIT 5`,
    `SELECT doc.id FROM topic LEFT JOIN doc ON topic.id = kind ORDER BY ${D} LIMIT 5`,
  ],
  'the joins keep so few rows that it is faster to look them up': [
    `SELECT id FROM doc JOIN tag ON doc_id = id WHERE doc_id = 9 AND word = 'a' ORDER BY ${D} LIMIT 5`,
  ],
  'index by_late is for cosine distance, not euclidean': [
    `SELECT id FROM doc ORDER BY VEC_DISTANCE_EUCLIDEAN(late, ${Q}), id LIMIT 5`,
  ],
  'an index hint rules out by_v': [`SELECT id FROM doc IGNORE INDEX (by_v) ORDER BY 1 - ${COS} DESC LIMIT 5`],
};

const INDEXES = `, VECTOR INDEX by_v (v), VECTOR INDEX by_w (w) DISTANCE=dot, VECTOR INDEX by_late (late) DISTANCE=cosine`;

/** The same statement for tables with no vector index, where VEC_DISTANCE has no meaning and a hint no object. */
function unindexed(sql: string): string {
  return sql
    .replaceAll('VEC_DISTANCE(w', 'VEC_DISTANCE_DOT(w')
    .replaceAll('VEC_DISTANCE(late', 'VEC_DISTANCE_COSINE(late')
    .replaceAll('VEC_DISTANCE(', 'VEC_DISTANCE_EUCLIDEAN(')
    .replace(/(FORCE|IGNORE) INDEX \(\w+\)/, '');
}

async function load(server: TestServer, database: string, indexes: string): Promise<Connection> {
  const connection = await server.connect({ rowsAsArray: true, multipleStatements: true });
  await connection.query(`
    CREATE DATABASE ${database}; USE ${database};
    SET mhnsw_ef_search = 10000, @query = ${Q}, @weight = 0.5;
    CREATE TABLE doc (id INT PRIMARY KEY, kind INT, v VECTOR(3) NOT NULL, w VECTOR(3) NOT NULL, late VECTOR(3) ${indexes});
    CREATE TABLE topic (id INT PRIMARY KEY, name VARCHAR(10));
    CREATE TABLE tag (doc_id INT, word CHAR(1), PRIMARY KEY (doc_id, word));
    CREATE VIEW measured AS SELECT id, kind, ${D} AS d FROM doc;
    CREATE VIEW sorted AS SELECT id, kind FROM doc ORDER BY ${D};
    INSERT INTO topic SELECT seq, CONCAT('topic ', seq) FROM seq_0_to_5;
    INSERT INTO tag SELECT seq, 'a' FROM seq_0_to_${ROWS}_step_3 UNION ALL SELECT seq, 'b' FROM seq_0_to_${ROWS}_step_7`);
  const random = seeded(5);
  const vector = () => vectorBytes([gaussian(random), gaussian(random), gaussian(random)]);
  const rows = Array.from({ length: ROWS }, (_, id) => [id, id % 8, vector(), vector(), id % 10 ? vector() : null]);
  await connection.batch('INSERT INTO doc VALUES (?, ?, ?, ?, ?)', rows);
  return connection;
}

const [embedded, cluster] = await Promise.all([serverForFile(startEmbedded()), serverForFile(startCluster())]);
const plain = await load(embedded, 'plain', '');

const answers = new Map<string, Promise<unknown>>();

function exactAnswer(sql: string): Promise<unknown> {
  if (!answers.has(sql)) answers.set(sql, plain.query(unindexed(sql)));
  return answers.get(sql);
}

describe('search shapes', { concurrency: true }, () => {
  for (const [shape, server] of Object.entries({ embedded, 'on three data nodes': cluster })) {
    describe(shape, { concurrency: 1 }, async () => {
      const indexed = await load(server, 'indexed', INDEXES);

      const check = (sql: string, expectedInPlan: string) =>
        it(sql.replaceAll(Q, 'q').replace(/\s+/g, ' '), async () => {
          // Which table leads a join depends on their sizes, which a coordinator learns in the background.
          await eventually(async () => {
            const [[tree]] = await indexed.query(`EXPLAIN FORMAT=TREE ${sql}`);
            assert.ok(tree.includes(expectedInPlan), tree);
          }, 'the plan');
          assert.deepEqual(await indexed.query(sql), await exactAnswer(sql));
        });
      for (const [index, statements] of Object.entries(SEARCHES)) {
        for (const sql of statements) check(sql, `Search vector index ${index} (`);
      }
      for (const [reason, statements] of Object.entries(SCANS)) {
        for (const sql of statements) check(sql, `(no vector index is used: ${reason})`);
      }

      it('judges the parameters of a prepared statement at each execution', async () => {
        const sql = `SELECT * FROM (SELECT id, VEC_DISTANCE(v, ?) * ? AS s FROM doc) t WHERE s < ? ORDER BY s LIMIT ?`;
        for (const factor of [2.5, -2.5, 0.5]) {
          const values = [vectorBytes([1, 0, 0]), factor, 0.5, 10];
          assert.deepEqual(await indexed.execute(sql, values), await plain.execute(unindexed(sql), values));
        }
      });
    });
  }
});
