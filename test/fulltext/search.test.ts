/** Searches over corpora too large for one page, against scores worked out here from the texts. */
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import type { Connection } from 'mariadb';
import { startCluster, startEmbedded } from '../support/servers.js';
import { serverForFile } from '../support/suite.js';
import { seeded } from '../vector/data.js';

const SEED = 20_250_114;
const ROWS = 3600;
const ROW_TOO_LARGE = 1118;

const servers = await Promise.all([serverForFile(startEmbedded()), serverForFile(startCluster())]);

type Corpus = Map<number, string>;

/** Word 1 is in most rows, and word 200 in few. No word starts another. */
function word(rank: number): string {
  return `w${String(rank).padStart(3, '0')}`;
}

function textMaker(): () => string {
  const random = seeded(SEED);
  return () => Array.from({ length: 5 }, () => word(Math.floor(200 ** random()))).join(' ');
}

/** The best rows first, each as its id and score. */
function ranking(corpus: Corpus, words: readonly string[]): [id: number, score: number][] {
  const texts = [...corpus.values()];
  const rarities = words.map((each) => Math.log10(corpus.size / texts.filter((text) => text.includes(each)).length));
  const scoreOf = (text: string) =>
    words.reduce((score, each, i) => {
      const frequency = text.split(each).length - 1;
      return frequency === 0 ? score : Math.fround(score + Math.fround(frequency * rarities[i]! * rarities[i]!));
    }, 0);
  return [...corpus]
    .map(([id, text]): [number, number] => [id, scoreOf(text)])
    .filter(([, score]) => score > 0)
    .sort((a, b) => b[1] - a[1] || a[0] - b[0]);
}

async function assertRanks(connection: Connection, corpus: Corpus, ranks: readonly number[]): Promise<void> {
  const words = ranks.map(word);
  const match = `MATCH (body) AGAINST ('${words.join(' ')}')`;
  const expected = ranking(corpus, words);
  assert.deepEqual(await connection.query(`SELECT id, ${match} FROM doc WHERE ${match}`), expected, match);
  const top = `SELECT id, ${match} AS score FROM doc WHERE ${match} ORDER BY score DESC LIMIT 5, 20`;
  assert.deepEqual(await connection.query(top), expected.slice(5, 25), top);
}

for (const [i, server] of servers.entries()) {
  describe(i === 0 ? 'embedded' : 'on three nodes', async () => {
    const connect = () => server.connect({ rowsAsArray: true });
    const [admin, writer] = await Promise.all([connect(), connect()]);
    const nextText = textMaker();
    const corpus: Corpus = new Map(Array.from({ length: ROWS }, (_, id) => [id, nextText()]));

    test('an index that is built while rows change has every word', async () => {
      await admin.query('CREATE TABLE doc (id INT PRIMARY KEY, body LONGTEXT)');
      await admin.batch('INSERT INTO doc VALUES (?, ?)', [...corpus]);
      let isBuilding = true;
      const build = admin.query('CREATE FULLTEXT INDEX words ON doc (body)').finally(() => {
        isBuilding = false;
      });
      for (let step = 0; isBuilding || step < 10; step++) {
        const id = (step * 37) % ROWS;
        if (step % 3 === 0) corpus.delete(id);
        else corpus.set(id, nextText());
        if (corpus.has(id)) await writer.query('REPLACE INTO doc VALUES (?, ?)', [id, corpus.get(id)]);
        else await writer.query('DELETE FROM doc WHERE id = ?', [id]);
      }
      await build;
      for (const ranks of [[1], [150], [2, 1, 40, 999], Array.from({ length: 100 }, (_, rank) => rank)]) {
        await assertRanks(admin, corpus, ranks);
      }
    });

    test('postings and texts give the same answers', async () => {
      for (const search of [
        'w0*',
        '+w001 -w00* w1*',
        '"w001 w002" >w050',
        '+"w003 w001" @3 -w002',
        '+w1* +(w001 <w002)',
      ]) {
        const match = `MATCH (body) AGAINST ('${search}' IN BOOLEAN MODE)`;
        const found = (hint: string) =>
          admin.query(
            `SELECT id, ${match} FROM doc ${hint} WHERE ${match} AND id NOT BETWEEN 900 AND 1100 ORDER BY id`,
          );
        assert.deepEqual(await found(''), await found('IGNORE INDEX (words)'), search);
      }
    });

    test('scores come from the data nodes through joins', async () => {
      const match = "MATCH (d.body) AGAINST ('w150')";
      const scores = new Map(ranking(corpus, ['w150']));
      const sql = `SELECT d.id, ${match} FROM doc d STRAIGHT_JOIN seq_0_to_${ROWS} ON seq = d.id WHERE ${match}`;
      assert.deepEqual(new Map(await admin.query(sql)), scores);
      const [[plan]] = await admin.query(`EXPLAIN FORMAT=TREE ${sql}`);
      assert.match(plan, /Search full-text index d\.words/);
      assert.doesNotMatch(plan, /Output:.* d\.body/);
    });

    test('a snapshot keeps its scores, and a large transaction counts its own rows', async () => {
      await admin.query('START TRANSACTION WITH CONSISTENT SNAPSHOT');
      await writer.query('BEGIN');
      await writer.query("INSERT INTO doc SELECT seq, 'w150' FROM seq_10000_to_14999");
      const grown = new Map(corpus);
      for (let id = 10_000; id < 15_000; id++) grown.set(id, 'w150');
      await assertRanks(writer, grown, [150, 3]);
      await writer.query('COMMIT');
      await assertRanks(admin, corpus, [150, 3]);
      await admin.query('COMMIT');
    });

    test('long texts are indexed and read in steps, and one past the limit is refused', async () => {
      await admin.query('CREATE TABLE book (id INT PRIMARY KEY, body LONGTEXT, FULLTEXT (body))');
      const manyWords = Array.from({ length: 5000 }, (_, n) => `word${n}`).join(' ');
      await admin.query("INSERT INTO book VALUES (1, CONCAT(REPEAT('again ', 30000), ?)), (2, 'word4999 word4998')", [
        manyWords,
      ]);
      const phrases = `MATCH (body) AGAINST ('+"again word0" +"word4998 word4999"' IN BOOLEAN MODE)`;
      for (const sql of [
        `SELECT id FROM book WHERE ${phrases} FOR UPDATE`,
        `SELECT id FROM book WHERE ${phrases} <> 0`,
      ]) {
        assert.deepEqual(await admin.query(sql), [[1]]);
      }
      await assert.rejects(admin.query("INSERT INTO book VALUES (3, REPEAT('x', 17000000))"), { errno: ROW_TOO_LARGE });
      await admin.query('DELETE FROM book WHERE id = 1');
      await admin.query("INSERT INTO book VALUES (1, 'empty')");
      assert.deepEqual(
        await admin.query("SELECT id FROM book WHERE MATCH (body) AGAINST ('word* again' IN BOOLEAN MODE)"),
        [[2]],
      );
    });
  });
}
