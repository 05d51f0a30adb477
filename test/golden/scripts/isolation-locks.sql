-- What a statement locks. B never waits, so error 1205 shows that it would have had to.
CREATE TABLE t (id INT PRIMARY KEY, k INT, u INT, v INT, KEY (k), UNIQUE (u));
INSERT INTO t VALUES (10, 10, 10, 0), (20, 20, 20, 0), (30, 30, 30, 0), (40, 40, 40, 0), (50, 50, 50, 0), (60, 60, 60, 0);
/* B */ SET innodb_lock_wait_timeout = 0;

-- A search for an absent key keeps inserts out, but not other searches.
BEGIN;
SELECT id FROM t WHERE id = 15 FOR UPDATE;
DELETE FROM t WHERE u = 35;
/* B */ SELECT id FROM t WHERE id = 15 FOR UPDATE;
/* B */ UPDATE t SET v = 1 WHERE u = 35;
/* B */ INSERT INTO t VALUES (15, 0, 0, 0);
/* B */ UPDATE t SET u = 35 WHERE id = 60;
ROLLBACK;

-- A range of an index is shut to new rows, and to rows that would move into it.
BEGIN;
SELECT v FROM t WHERE k BETWEEN 15 AND 25 FOR UPDATE;
/* B */ INSERT INTO t VALUES (70, 22, 70, 0);
/* B */ UPDATE t SET k = 22 WHERE id = 60;
/* B */ SELECT v FROM t WHERE id = 20 LOCK IN SHARE MODE NOWAIT;
/* B */ UPDATE t SET v = 1 WHERE id = 60;
ROLLBACK;

-- READ COMMITTED locks no gaps, and no rows that a scan turned down.
SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
BEGIN;
DELETE FROM t WHERE id = 15;
UPDATE t SET v = 2 WHERE v = 1;
/* B */ INSERT INTO t VALUES (15, 15, 15, 1);
/* B */ DELETE FROM t WHERE id = 15;
/* B */ UPDATE t SET v = 3 WHERE id = 10;
/* B */ UPDATE t SET v = 3 WHERE id = 60;
ROLLBACK;

-- Meeting a duplicate takes only a shared lock.
BEGIN;
INSERT IGNORE INTO t VALUES (10, 0, 10, 0), (11, 0, 20, 0);
/* B */ INSERT IGNORE INTO t VALUES (10, 0, 10, 0), (12, 0, 20, 0);
/* B */ INSERT INTO t VALUES (10, 0, 0, 0);
/* B */ DELETE FROM t WHERE id = 10;
ROLLBACK;

-- At SERIALIZABLE plain reads lock, also through indexes. An autocommit SELECT does not.
SET SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE;
BEGIN;
SELECT v FROM t WHERE u = 45;
SELECT v FROM t WHERE k = 20;
/* B */ INSERT INTO t VALUES (70, 70, 45, 0);
/* B */ INSERT INTO t VALUES (70, 20, 70, 0);
/* B */ UPDATE t SET v = 1 WHERE id = 20;
COMMIT;
/* B */ BEGIN;
/* B */ UPDATE t SET v = 9;
SELECT SUM(v) FROM t;
-- WAIT overrides the timeout, which undoes only its statement.
BEGIN;
SELECT v FROM t WHERE id = 10 FOR UPDATE WAIT 0;
SELECT @@in_transaction;
COMMIT;
/* B */ ROLLBACK;
SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ;

-- Workers on a queue take the first free rows, and lock no others, however the rows are spread.
BEGIN;
SELECT id FROM t ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED;
/* E */ BEGIN;
/* E */ SELECT id FROM t ORDER BY id LIMIT 2 FOR UPDATE SKIP LOCKED;
/* C */ BEGIN;
/* C */ SELECT id FROM t ORDER BY id DESC LIMIT 1 FOR UPDATE SKIP LOCKED;
/* D */ SELECT id FROM t ORDER BY id LIMIT 5 FOR UPDATE SKIP LOCKED;
/* C */ COMMIT;
/* E */ COMMIT;
COMMIT;

-- So does a LIMIT that waits. Here its first row has gone when the wait ends.
/* B */ BEGIN;
/* B */ SELECT id FROM t WHERE id = 10 FOR UPDATE;
BEGIN;
-- @waits
SELECT id FROM t ORDER BY id LIMIT 2 FOR UPDATE;
/* B */ DELETE FROM t WHERE id = 10;
/* B */ COMMIT;
-- @resume A
/* D */ SELECT id FROM t ORDER BY id FOR UPDATE SKIP LOCKED;
/* B */ INSERT INTO t VALUES (25, 25, 25, 0);
COMMIT;

-- The victim of a deadlock is the transaction that has written least, whichever closes the cycle.
BEGIN;
UPDATE t SET v = 1 WHERE id IN (20, 30, 40, 50);
/* C */ BEGIN;
/* C */ UPDATE t SET v = 2 WHERE id = 60;
-- @waits
/* C */ UPDATE t SET v = 2 WHERE id = 20;
UPDATE t SET v = 1 WHERE id = 60;
-- @resume C
COMMIT;
SELECT id, v FROM t ORDER BY id;

-- A nearest-neighbour read at SERIALIZABLE has no phantoms.
CREATE TABLE p (id INT PRIMARY KEY, v VECTOR(2) NOT NULL, VECTOR INDEX (v));
INSERT INTO p VALUES (1, VEC_FromText('[1,1]')), (2, VEC_FromText('[2,2]')), (3, VEC_FromText('[3,3]'));
SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
BEGIN;
SELECT id FROM p ORDER BY VEC_DISTANCE(v, VEC_FromText('[0,0]')) LIMIT 1;
-- @rookery-only
/* B */ INSERT INTO p VALUES (4, VEC_FromText('[0,0]'));
COMMIT;

-- Writers of different rows do not meet in a vector index, as they would in MariaDB.
BEGIN;
INSERT INTO p VALUES (5, VEC_FromText('[1,2]'));
UPDATE p SET v = VEC_FromText('[2,1]') WHERE id = 1;
-- @rookery-only
/* B */ INSERT INTO p VALUES (6, VEC_FromText('[1,2]'));
-- @rookery-only
/* B */ DELETE FROM p WHERE id = 2;
COMMIT;
