/** Trials of the limits on statements, schemas, values and transactions. */
import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { createConnection } from 'mysql2/promise';
import { limits } from '../../shared/limits.js';
import { exactly, expectError, gives, heavy, list, lowered, refused, type Trials, text, times } from './trial.js';

const MIB = 1024 * 1024;
const columns = (count: number) => list(count, (i) => `c${i} INT`);
const ones = (count: number) => list(count, () => '1');
const joined = (count: number) => `SELECT 1 FROM ${list(count, (i) => `t AS t${i}`)}`;
const block = (body: string) => `BEGIN NOT ATOMIC ${body}; END`;
/** Common tables of which the last stands for 2^levels of the first. */
const doubling = (first: string, levels: number) =>
  `WITH c0 AS (${first}), ${list(levels, (i) => `c${i + 1} AS (SELECT * FROM c${i} UNION SELECT * FROM c${i})`)}
   SELECT * FROM c${levels}`;
const TABLE = 'CREATE TABLE t (a INT PRIMARY KEY)';
const TEXTS = 'CREATE TABLE t (a LONGTEXT, FULLTEXT (a))';
const search = (words: string, mode = 'IN BOOLEAN MODE') =>
  `SELECT 1 FROM t WHERE MATCH (a) AGAINST ('${words}' ${mode})`;
const vectorTable = (m: number) => `CREATE TABLE t (v VECTOR(1) NOT NULL, VECTOR INDEX (v) M=${m})`;
const findsWord = (length: number) => [
  TEXTS,
  `INSERT INTO t VALUES ('${text(length)}')`,
  `SELECT EXISTS (${search(text(length))})`,
];

const accounts: Trials = {
  userNameChars: exactly((n) => `CREATE USER ${text(n)}`, 1470),
  hostNameChars: exactly((n) => `CREATE USER u@'${text(n)}'`, 1470),
  accountsPerStatement: exactly((n) => `DROP USER IF EXISTS ${list(n, (i) => `absent${i}`)}`, 1041),
  loginMethodsPerUser: exactly(
    (n) => `CREATE USER methods IDENTIFIED VIA ${list(n, () => 'mysql_native_password', ' OR ')}`,
    1041,
  ),
  accounts: heavy(
    refused(
      (n) => times(Math.floor(n / 1000), (i) => `CREATE USER ${list(1000, (j) => `u${i}_${j}`)}`),
      1041,
      /users and roles/,
    ),
  ),
  grantsPerAccount: lowered(
    200,
    refused((n) => ['CREATE USER u', ...times(n, (i) => `GRANT SELECT ON d${i}.* TO u`)], 1041, /grants/),
  ),
};

const syntax: Trials = {
  nestingDepth: refused((n) => `DO ${'('.repeat(n)}1${')'.repeat(n)}`, 1436, /nested/),
  queryDepth: exactly((n) => `${'SELECT * FROM ('.repeat(n)}SELECT 1${') AS t'.repeat(n)}`, 1473),
  queriesPerStatement: refused((n) => `SELECT ${list(n, () => '(SELECT 1)', ' OR ')}`, 1436, /queries/),
  expandedTokens: refused((n) => doubling(`SELECT 1 IN (${ones(Math.ceil(n / 128))})`, 6), 1436),
  tablesPerJoin: exactly((n) => [TABLE, joined(n)], 1116),
  joinsPerStatement: refused((n) => [TABLE, list(n, () => joined(2), ' UNION ALL ')], 1436, /joins/),
  commonTablesPerClause: exactly((n) => `WITH ${list(n, (i) => `c${i} AS (SELECT 1)`)} SELECT 1`, 4003),
  tokensPerStatement: heavy(refused((n) => [TABLE, `INSERT INTO t VALUES ${'(1),'.repeat(n / 4)}(1)`], 1436, /tokens/)),
  tokensOutsideRows: refused((n) => `DO ${'a,'.repeat(n / 2)}a`, 1436, /tokens outside/),
  adjacentStrings: exactly((n) => `DO ${"'a' ".repeat(n)}`, 1436, /strings/),
  parametersPerStatement: exactly((n) => `PREPARE s FROM 'DO 1 IN (${list(n, () => '?')})'`, 1390),
  rowComparisonNodes: heavy(
    refused(
      (n) => `DO (${list(100, () => `@a IN (${ones(200)})`)}) IN (${list(n / 20_000, () => `(${ones(100)})`)})`,
      1436,
    ),
  ),
  aliasedNodes: refused(
    (n) => [
      TABLE,
      `SELECT a IN (${list(1000, () => 'a')}) AS b FROM t HAVING ${list(Math.ceil(n / 1000), () => 'b', ' OR ')}`,
    ],
    1436,
    /aliases/,
  ),
  rollupSteps: refused(
    (n) => [TABLE, `SELECT 1 FROM t GROUP BY ${list(Math.ceil(Math.sqrt(n)), (i) => `a + ${i}`)} WITH ROLLUP`],
    1436,
    /ROLLUP/,
  ),
  columnsPerResult: exactly((n) => `SELECT ${ones(n)}`, 1117),
};

const programs: Trials = {
  variablesPerProgram: exactly((n) => block(`DECLARE ${list(n, (i) => `v${i}`)} INT`), 1436, /variables/),
  programDepth: refused(
    (n) => [
      'SET max_sp_recursion_depth = 255',
      ...times(3, (i) => `CREATE PROCEDURE p${i}(n INT) IF n > 1 THEN CALL p${(i + 1) % 3}(n - 1); END IF`),
      `CALL p0(${n})`,
    ],
    1436,
    /levels deep/,
  ),
  routineCommentBytes: exactly((n) => `CREATE PROCEDURE p() COMMENT '${text(n)}' DO 1`, 1607),
  outputBufferBytes: heavy(
    refused(
      (n) => [
        'CALL DBMS_OUTPUT.ENABLE(NULL)',
        block(`FOR i IN 1..${Math.ceil(n / 32_000)} DO CALL DBMS_OUTPUT.PUT_LINE(REPEAT('x', 32000)); END FOR`),
      ],
      1644,
    ),
  ),
};

const schemas: Trials = {
  identifierChars: exactly((n) => `CREATE TABLE ${text(n)} (a INT)`, 1103),
  tableDefinitionBytes: refused((n) => `CREATE TABLE t (a LONGTEXT DEFAULT (LENGTH('${text(n)}')))`, 1967),
  columnsPerTable: exactly((n) => `CREATE TABLE t (${columns(n)})`, 1117),
  indexesPerTable: exactly((n) => `CREATE TABLE t (${columns(n)}, ${list(n, (i) => `KEY (c${i})`)})`, 1069),
  columnsPerIndex: exactly((n) => `CREATE TABLE t (${columns(n)}, KEY (${list(n, (i) => `c${i}`)}))`, 1070),
  constraintsPerTable: exactly((n) => `CREATE TABLE t (a INT, ${list(n, (i) => `CHECK (a > ${i})`)})`, 1967),
  cascadeDepth: exactly(
    (n) => [
      'CREATE TABLE t (a INT PRIMARY KEY, b INT REFERENCES t (a) ON DELETE CASCADE)',
      `INSERT INTO t SELECT seq, NULLIF(seq, 0) - 1 FROM seq_0_to_${n} ORDER BY seq`,
      `DELETE FROM t WHERE a = ${limits.cascadeDepth + 1 - n}`,
    ],
    1296,
  ),
  keyBytes: exactly((n) => `CREATE TABLE t (a VARBINARY(${n}) PRIMARY KEY)`, 1071),
  uniqueKeyBytes: refused((n) => {
    const count = Math.ceil(n / 65_535);
    return `CREATE TABLE t (${list(count, (i) => `c${i} BLOB`)}, UNIQUE (${list(count, (i) => `c${i}`)}))`;
  }, 1071),
  slicesPerTable: exactly((n) => `CREATE TABLE t (a INT PRIMARY KEY) SLICES = ${n}`, 1912),
  vectorDimensions: exactly((n) => `CREATE TABLE t (v VECTOR(${n}))`, 1074),
  minM: refused(() => vectorTable(limits.minM - 1), 1912),
  maxM: exactly(vectorTable, 1912),
  maxEfSearch: gives(
    (n) => [`SET mhnsw_ef_search = ${n}`, 'SELECT @@mhnsw_ef_search'],
    (limit) => limit,
  ),
};

const values: Trials = {
  likeRetracedSteps: refused(
    (n) => `SELECT REPEAT('a', ${Math.ceil(n / 1000) + 1001}) LIKE CONCAT('%', REPEAT('a_', 500), 'b%')`,
    1436,
    /LIKE/,
  ),
  jsonDepth: gives(
    (n) => `SELECT JSON_DEPTH('${'['.repeat(n - 1)}${']'.repeat(n - 1)}')`,
    () => null,
  ),
  jsonSteps: heavy(refused((n) => `SELECT JSON_DEPTH(CONCAT('[', REPEAT('1,', ${Math.ceil(n / 10)}), '1]'))`, 1436)),
  regexChars: exactly((n) => `SELECT 'a' RLIKE '${text(n)}'`, 1139, /too large/),
  regexNestingDepth: exactly((n) => `SELECT 'a' RLIKE '${'('.repeat(n)}a${')'.repeat(n)}'`, 1139, /nested/),
  regexParts: refused((n) => `SELECT 'a' RLIKE '((ab){1000}){${Math.ceil(n / 2000)}}'`, 1139, /too large/),
  regexSteps: refused((n) => `SELECT REPEAT('a', ${Math.ceil(Math.log2(n))}) RLIKE '^(a|a)*\\\\1[^a]'`, 1139, /limit/),
  dateFormatChars: exactly((n) => `DO DATE_FORMAT(NOW(), '${text(n)}')`, 1436),
  lockNameBytes: exactly((n) => `SELECT GET_LOCK('${text(n)}', 0)`, 1059),
  namedLocksPerSession: refused((n) => `SELECT GET_LOCK(seq, 0) FROM seq_1_to_${n}`, 1041, /named locks/),
  warningsKept: {
    async run({ sql }, limit) {
      await sql.query(`SELECT seq / 0 FROM seq_0_to_${limit}`);
      assert.equal((await sql.query('SHOW WARNINGS')).length, limit);
    },
  },
  processListTextBytes: gives(
    (n) => `SELECT LENGTH(INFO) FROM information_schema.PROCESSLIST WHERE ID = CONNECTION_ID() /* ${text(n)} */`,
    (limit) => limit,
  ),
  userVariableBytes: heavy(
    refused((n) => times(Math.ceil(n / (32 * MIB)), (i) => `SET @v${i} = REPEAT(x'00', ${32 * MIB - 1000})`), 1041),
  ),
  rowBytes: heavy(
    refused(
      (n) => [
        'CREATE TABLE t (a LONGBLOB, b LONGBLOB)',
        `INSERT INTO t VALUES (REPEAT('a', ${n >> 1}), REPEAT('b', ${n >> 1}))`,
      ],
      1118,
    ),
  ),
  separatorBytes: refused(
    (n) => [TABLE, `LOAD DATA LOCAL INFILE 'f' INTO TABLE t FIELDS TERMINATED BY '${text(n)}'`],
    1083,
  ),
  fileLineBytes: heavy({
    async run({ server }, limit) {
      const connection = await createConnection(server.url);
      await connection.query(TABLE);
      const infileStreamFactory = () => Readable.from(times(limit / MIB + 1, () => Buffer.alloc(MIB, 'x')));
      const loading = connection.query({ sql: "LOAD DATA LOCAL INFILE 'f' INTO TABLE t", infileStreamFactory });
      await expectError(loading, 1118).finally(() => connection.end());
    },
  }),
};

const fullText: Trials = {
  minWordChars: gives(
    () => findsWord(limits.minWordChars - 1),
    () => 0,
  ),
  maxWordChars: gives(findsWord, () => 0),
  documentChars: refused((n) => [TEXTS, `INSERT INTO t VALUES (REPEAT('x', ${n}))`], 1118),
  searchChars: exactly((n) => [TEXTS, search(text(n))], 1436, /characters/),
  searchWords: exactly((n) => [TEXTS, search(list(n, (i) => `word${i}`, ' '))], 1436, /words/),
  searchDepth: exactly((n) => [TEXTS, search(`${'('.repeat(n)}word${')'.repeat(n)}`)], 1436, /parentheses/),
  expandedWords: heavy(
    refused(
      (n) => [
        TEXTS,
        `INSERT INTO t VALUES ('${list(n, (i) => `word${i}`, ' ')}')`,
        search('word1', 'WITH QUERY EXPANSION'),
      ],
      1436,
      /words/,
    ),
  ),
  phraseSteps: heavy(
    refused(
      (n) => [
        TEXTS,
        `INSERT INTO t VALUES (CONCAT('end ', REPEAT('word ', ${Math.ceil(n / 1000) + 1000})))`,
        search(`"${'word '.repeat(1000)}end"`),
      ],
      1436,
      /steps/,
    ),
  ),
};

const transactions: Trials = {
  queryMemoryBytes: heavy(
    refused(
      (n) => `SELECT COUNT(DISTINCT CONCAT(seq, REPEAT(x'78', ${MIB}))) FROM seq_1_to_${Math.ceil(n / MIB)}`,
      1038,
    ),
  ),
  transactionBytes: lowered(
    256 * MIB,
    refused(
      (n) => [
        'CREATE TABLE t (a LONGBLOB)',
        `INSERT INTO t SELECT REPEAT('x', ${MIB}) FROM seq_1_to_${Math.ceil(n / MIB)}`,
      ],
      1197,
      /bytes/,
    ),
  ),
  transactionKeys: lowered(
    50_000,
    refused(
      (n) => [
        TABLE,
        `INSERT INTO t SELECT seq FROM seq_1_to_${n >> 1}`,
        `INSERT INTO t SELECT seq FROM seq_${(n >> 1) + 1}_to_${n}`,
        'BEGIN',
        'SELECT COUNT(*) FROM t FOR UPDATE',
      ],
      1197,
      /keys/,
    ),
  ),
  savepointsPerTransaction: heavy(
    refused(
      (n) => ['BEGIN', block(`FOR i IN 1..${n} DO EXECUTE IMMEDIATE CONCAT('SAVEPOINT s', i); END FOR`)],
      1197,
      /savepoints/,
    ),
  ),
  xidPartBytes: exactly((n) => `XA START '${text(n)}'`, 1064),
};

export const statementTrials: Trials = {
  ...accounts,
  ...syntax,
  ...programs,
  ...schemas,
  ...values,
  ...fullText,
  ...transactions,
};
