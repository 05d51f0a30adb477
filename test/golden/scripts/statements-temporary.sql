-- Temporary tables.
CREATE TABLE t (a INT);
INSERT INTO t VALUES (1);
CREATE TEMPORARY TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, v VARCHAR(5), UNIQUE (v));
CREATE TEMPORARY TABLE t (a INT);
-- @warnings
CREATE TEMPORARY TABLE IF NOT EXISTS t (a INT);
INSERT INTO t (v) VALUES ('a'), ('b');
INSERT INTO t (v) VALUES ('A');
SELECT * FROM t;
SHOW CREATE TABLE t;
DESCRIBE t;
/* B */ SELECT * FROM t;
/* B */ CREATE TEMPORARY TABLE t (b INT);
/* B */ SELECT * FROM t;
/* B */ DROP TEMPORARY TABLE t;
/* B */ DROP TEMPORARY TABLE t;
-- @warnings
/* B */ DROP TEMPORARY TABLE IF EXISTS t;
CREATE TEMPORARY TABLE alike LIKE t;
INSERT INTO alike SELECT * FROM t;
SELECT t.id, alike.v FROM t JOIN alike USING (id);
RENAME TABLE alike TO renamed;
SELECT * FROM alike;
SELECT * FROM renamed;
TRUNCATE renamed;
CREATE INDEX both_columns ON renamed (v, id);
SELECT * FROM renamed;
CREATE OR REPLACE TEMPORARY TABLE renamed (c INT);
SELECT * FROM renamed;
DROP TABLE t, renamed;
SELECT * FROM t;

-- Creating and dropping one commits nothing, and is not undone. Its rows are.
BEGIN;
INSERT INTO t VALUES (2);
CREATE TEMPORARY TABLE scratch (a INT);
INSERT INTO scratch VALUES (1);
DROP TEMPORARY TABLE scratch;
CREATE TEMPORARY TABLE scratch (b INT);
INSERT INTO scratch VALUES (2);
CREATE TEMPORARY TABLE copied SELECT a, a * 2 AS twice FROM t;
SELECT * FROM copied;
SELECT @@in_transaction;
ROLLBACK;
SELECT * FROM t;
SELECT * FROM scratch;

-- It may copy the table that it hides. Views and foreign keys still mean that one.
CREATE TABLE parent (id INT PRIMARY KEY);
CREATE TABLE child (id INT REFERENCES parent (id) ON DELETE CASCADE);
INSERT INTO parent VALUES (1);
INSERT INTO child VALUES (1);
CREATE VIEW parents AS SELECT * FROM parent;
CREATE TEMPORARY TABLE parent SELECT id FROM parent UNION SELECT 2;
SELECT * FROM parent;
SELECT * FROM parents;
-- @code-only
INSERT INTO child VALUES (2);
DELETE FROM parent;
TRUNCATE parent;
-- @code-only
CREATE TEMPORARY TABLE failed (a INT UNIQUE) SELECT 1 AS a FROM seq_1_to_2;
SELECT * FROM failed;
SELECT * FROM child;

-- It needs no lock.
LOCK TABLES t READ;
INSERT INTO scratch SELECT a FROM t;
UNLOCK TABLES;

-- Sequence tables.
-- @types
SELECT * FROM seq_1_to_3;
SELECT * FROM seq_1_to_10_step_4 ORDER BY seq;
-- @ordered
SELECT * FROM seq_10_to_1_step_4;
-- @ordered
SELECT * FROM seq_3_to_0;
SELECT * FROM seq_5_to_5;
SELECT * FROM golden_statements_temporary.seq_18446744073709551612_to_18446744073709551614;
SELECT seq FROM seq_1_to_1000000000000 LIMIT 2;
SELECT COUNT(*), SUM(seq) FROM seq_1_to_5000 WHERE seq % 2 = 0;
SELECT a.seq, b.seq FROM seq_1_to_2 a JOIN seq_2_to_3 b ON a.seq < b.seq;
INSERT INTO t SELECT seq FROM seq_1_to_3;
SELECT * FROM seq_1_to_3_step_0;
SELECT * FROM seq_1_to_;
SELECT * FROM SEQ_1_TO_3;
