// Rewrites shared/collation/tables/ from the WEIGHT_STRING() answers of a MariaDB 11.8 server:
//
//   node scripts/generate-collations.js mariadb://root@127.0.0.1:3306/test
//
// The `uca` weights are those of the Unicode Collation Algorithm's default table (UTS #10, versions 4.0.0, 5.2.0 and
// 14.0.0), © Unicode, Inc., under the Unicode License. The tables are disk format: a change corrupts existing indexes.
// shared/collation/weight-table.ts describes the file layout.
import { writeFileSync } from 'node:fs';
import { brotliCompressSync } from 'node:zlib';
import mariadb from 'mariadb';

const TABLES = [
  { file: 'uca1400-letters', collation: 'utf8mb4_uca1400_as_cs', level: 1, contracts: true },
  { file: 'uca1400-accents', collation: 'utf8mb4_uca1400_as_cs', level: 2, contracts: true },
  { file: 'uca1400-case', collation: 'utf8mb4_uca1400_as_cs', level: 3, contracts: true },
  { file: 'uca520', collation: 'utf8mb4_unicode_520_ci', level: 1 },
  { file: 'uca400', collation: 'utf8mb4_unicode_ci', level: 1 },
  { file: 'general', collation: 'utf8mb4_general_ci', level: 1 },
  { file: 'latin1-swedish', collation: 'latin1_swedish_ci', level: 1 },
  { file: 'latin1-general-ci', collation: 'latin1_general_ci', level: 1 },
  { file: 'latin1-general-cs', collation: 'latin1_general_cs', level: 1 },
  { file: 'latin1-bytes', collation: 'latin1_bin', level: 1 },
];
const CODE_POINTS = 0x110000;
const MAX_RUN = 0xffff;
const PAGE = 256;
/** A contraction stays within a page of one of these scripts, or adds a mark from page 0 or 3 to a letter. */
const SCRIPT_PAGES = [range(0, 0x20), range(0xa8, 0xac), range(0x110, 0x120)].flat();
const PAGE_PAIRS = [...SCRIPT_PAGES.map((page) => [page, page]), [0, 3], [4, 3]];

const server = await mariadb.createConnection(process.argv[2]);

function range(start, end) {
  return Array.from({ length: end - start }, (_, index) => start + index);
}

function rows(sql) {
  return server.query({ sql, rowsAsArray: true, bigIntAsNumber: true });
}

function sequence(first, count) {
  return `seq_${first}_to_${first + count - 1}`;
}

/** SQL for the weights of the text made of `codePoints`, which are SQL too. */
function weightsSql({ collation, level }, ...codePoints) {
  const text = `CONVERT(CHAR(${codePoints.join(', ')} USING utf32) USING ${collation.split('_')[0]})`;
  return `WEIGHT_STRING(${text} COLLATE ${collation} LEVEL ${level})`;
}

function weightsOf({ collation }, bytes) {
  if (collation.startsWith('latin1')) return [...(bytes ?? [])];
  return range(0, (bytes?.length ?? 0) / 2).map((index) => bytes.readUInt16BE(index * 2));
}

async function singleWeights(table) {
  const answers = await rows(`SELECT ${weightsSql(table, 'seq')} FROM ${sequence(0, CODE_POINTS)} ORDER BY seq`);
  return answers.map(([bytes]) => weightsOf(table, bytes));
}

/** Pairs that do not weigh as their two characters do. */
async function findPairs(table) {
  const pairs = [];
  for (const [first, second] of PAGE_PAIRS) {
    const found = await rows(`
      SELECT a.seq, b.seq FROM ${sequence(first * PAGE, PAGE)} a, ${sequence(second * PAGE, PAGE)} b
      WHERE ${weightsSql(table, 'a.seq', 'b.seq')} <> CONCAT(${weightsSql(table, 'a.seq')}, ${weightsSql(table, 'b.seq')})
      ORDER BY 1, 2`);
    pairs.push(...found);
  }
  return pairs;
}

/** Triples, each a pair with a neighbour from its page, that weigh as no way of splitting them does. */
async function findTriples(table, pairs) {
  const triples = new Map();
  for (const pair of pairs) {
    for (const [a, b, c] of [
      [...pair, 'seq'],
      ['seq', ...pair],
    ]) {
      const found = await rows(`
        SELECT ${a}, ${b}, ${c} FROM ${sequence(pair[0] - (pair[0] % PAGE), PAGE)}
        WHERE ${weightsSql(table, a, b, c)} NOT IN (
          CONCAT(${weightsSql(table, a, b)}, ${weightsSql(table, c)}),
          CONCAT(${weightsSql(table, a)}, ${weightsSql(table, b, c)}))`);
      for (const triple of found) triples.set(triple.join(), triple);
    }
  }
  return [...triples.values()];
}

async function findContractions() {
  const allLevels = { collation: 'utf8mb4_uca1400_as_cs' };
  const pairs = new Map();
  for (const level of [1, 2, 3]) {
    for (const pair of await findPairs({ ...allLevels, level })) pairs.set(pair.join(), pair);
  }
  const triples = await findTriples({ ...allLevels, level: 1 }, [...pairs.values()]);
  return [...pairs.values(), ...triples];
}

async function contractionWords(table, contractions) {
  const words = [contractions.length];
  for (const codePoints of contractions) {
    const [[bytes]] = await rows(`SELECT ${weightsSql(table, ...codePoints)}`);
    const text = String.fromCodePoint(...codePoints);
    const weights = weightsOf(table, bytes);
    words.push(text.length, ...text.split('').map((unit) => unit.charCodeAt(0)), weights.length, ...weights);
  }
  return words;
}

function runWords(singles) {
  const words = [];
  for (let start = 0; start < singles.length; ) {
    const weights = singles[start];
    const last = weights.length - 1;
    const runLength = (step) => {
      let length = 1;
      const fits = (next) =>
        next?.length === weights.length &&
        next.every((weight, index) => weight === weights[index] + (index === last ? step * length : 0));
      while (length < MAX_RUN && fits(singles[start + length])) length++;
      return length;
    };
    const step = runLength(1) > runLength(0) ? 1 : 0;
    const length = runLength(step);
    words.push(length, step, weights.length, ...weights);
    start += length;
  }
  return words;
}

const contractions = await findContractions();
for (const table of TABLES) {
  const header = await contractionWords(table, table.contracts ? contractions : []);
  const words = header.concat(runWords(await singleWeights(table)));
  const bytes = Buffer.alloc(words.length * 2);
  for (const [index, word] of words.entries()) bytes.writeUInt16LE(word, index * 2);
  writeFileSync(new URL(`../shared/collation/tables/${table.file}.bin`, import.meta.url), brotliCompressSync(bytes));
  console.log(`${table.file}: ${header[0]} contractions`);
}
await server.end();
