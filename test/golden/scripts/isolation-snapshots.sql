-- When a snapshot is taken, and what a write does to a row that has changed since.
CREATE TABLE t (id INT PRIMARY KEY, k INT, u INT, v INT, KEY (k), UNIQUE (u));
INSERT INTO t VALUES (10, 10, 10, 0), (20, 20, 20, 0), (30, 30, 30, 0);

-- Neither BEGIN, nor a write, nor a locking read takes the snapshot. The first plain read does.
BEGIN;
UPDATE t SET v = 1 WHERE id = 30;
SELECT id FROM t WHERE id = 20 FOR UPDATE;
/* B */ UPDATE t SET v = 1 WHERE id = 10;
SELECT v FROM t WHERE id = 10;
/* B */ UPDATE t SET v = 2 WHERE id = 10;
SELECT v FROM t WHERE id = 10;
-- Locking the changed row ends the transaction, and takes its earlier write with it.
SELECT v FROM t WHERE k = 10 LOCK IN SHARE MODE;
SELECT @@in_transaction, v FROM t WHERE id = 30;

-- WITH CONSISTENT SNAPSHOT takes it at once. A row that was deleted since counts as changed, and so does a new one.
START TRANSACTION WITH CONSISTENT SNAPSHOT;
/* B */ DELETE FROM t WHERE id = 30;
UPDATE t SET v = 3 WHERE u = 30;
START TRANSACTION WITH CONSISTENT SNAPSHOT;
/* B */ INSERT INTO t VALUES (30, 30, 30, 0);
INSERT INTO t VALUES (30, 0, 0, 0);

-- At SERIALIZABLE any first statement takes it.
SET SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE;
BEGIN;
INSERT INTO t VALUES (40, 40, 40, 0);
/* B */ UPDATE t SET v = 4 WHERE id = 10;
SELECT v FROM t WHERE id = 10;

-- Without innodb_snapshot_isolation a locking read gets the latest version.
SET innodb_snapshot_isolation = OFF;
BEGIN;
SELECT v FROM t WHERE id = 20;
/* B */ UPDATE t SET v = 5 WHERE id = 10;
SELECT v FROM t WHERE id = 10;
COMMIT;

-- So does a write. The transaction then sees that row as it has left it, through every index, and the others as they were.
SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ;
BEGIN;
SELECT COUNT(*) FROM t;
/* B */ UPDATE t SET k = k + 1, u = u + 1;
/* B */ INSERT INTO t VALUES (25, 25, 25, 0);
UPDATE t SET v = v + 100 WHERE id IN (10, 25);
DELETE FROM t WHERE id = 20;
SELECT * FROM t ORDER BY id;
SELECT id, k FROM t FORCE INDEX (k) WHERE k > 0 ORDER BY k;
SELECT id FROM t WHERE k = 10;
SELECT id FROM t WHERE u = 10;
SELECT id FROM t WHERE u = 11;
SELECT id FROM t WHERE u = 25;
COMMIT;

-- READ COMMITTED updates are semi-consistent: they pass a locked row whose committed version does not match.
SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED;
/* B */ BEGIN;
/* B */ UPDATE t SET v = 0 WHERE id = 10;
UPDATE t SET v = 7 WHERE v = 0;
-- @waits
DELETE FROM t WHERE v = 0;
/* B */ COMMIT;
-- @resume A
SELECT * FROM t ORDER BY id;

-- A dirty read sees uncommitted rows through indexes, and in a vector search.
CREATE TABLE p (id INT PRIMARY KEY, k INT, v VECTOR(2) NOT NULL, KEY (k), VECTOR INDEX (v));
INSERT INTO p VALUES (1, 1, VEC_FromText('[1,1]')), (2, 2, VEC_FromText('[2,2]')), (3, 3, VEC_FromText('[3,3]'));
/* B */ BEGIN;
/* B */ INSERT INTO p VALUES (4, 1, VEC_FromText('[0,0]'));
/* B */ DELETE FROM p WHERE id = 1;
SET SESSION TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
SELECT id FROM p WHERE k = 1;
-- @rookery-only
SELECT id FROM p ORDER BY VEC_DISTANCE(v, VEC_FromText('[1,1]')) LIMIT 3;
/* B */ ROLLBACK;
