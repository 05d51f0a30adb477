-- What migration and administration tools send besides plain DDL.
CREATE TABLE t (id INT PRIMARY KEY, a INT) PARTITION BY HASH (id) PARTITIONS 4;
CREATE TABLE u (id INT PRIMARY KEY) PARTITION BY LINEAR KEY ();
INSERT INTO t VALUES (1, 1), (2, 2);
-- @rookery-only
CREATE TABLE r (id INT) PARTITION BY RANGE (id) (PARTITION p VALUES LESS THAN (9));
CREATE VIEW v AS SELECT * FROM t;
TRUNCATE v;

-- WAIT and NOWAIT bound the wait for writers.
BEGIN;
UPDATE t SET a = 3 WHERE id = 1;
/* B */ ALTER TABLE t NOWAIT ADD b INT;
/* B */ DROP TABLE t WAIT 0;
COMMIT;
/* B */ TRUNCATE TABLE u WAIT 5;
/* B */ RENAME TABLE u NOWAIT TO w;
/* B */ SELECT @@lock_wait_timeout, @@innodb_lock_wait_timeout;

-- A READ ONLY transaction takes no exclusive lock, however deep the clause.
START TRANSACTION READ ONLY;
SELECT * FROM (SELECT * FROM t FOR UPDATE) x;
WITH c AS (SELECT * FROM t FOR UPDATE) SELECT * FROM c;
SET @a = (SELECT a FROM t WHERE id = 1 FOR UPDATE);
SELECT id FROM t WHERE a IN (SELECT a FROM t LOCK IN SHARE MODE);
COMMIT;

SHOW MASTER STATUS;
SHOW BINARY LOGS;
SELECT @@port > 0, @@innodb_default_row_format, @@binlog_format, @@event_scheduler, @@innodb_page_size;
-- @rookery-only
SELECT @@socket, @@datadir;
