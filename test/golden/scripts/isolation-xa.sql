-- The states of an XA branch, and what each allows.
CREATE TABLE t (id INT PRIMARY KEY, n INT);
INSERT INTO t VALUES (1, 0), (2, 0), (3, 0), (4, 0);

-- NON-EXISTING.
XA END 'g';
XA PREPARE 'g';
XA COMMIT 'g';
XA COMMIT 'g' ONE PHASE;
XA ROLLBACK 'g';
XA START '';
XA START 'g' JOIN;
XA START 'g' RESUME;
XA START 'g', 'b', 2147483648;
XA RECOVER FORMAT = 'xml';
BEGIN;
XA START 'g';
XA COMMIT 'g';
COMMIT;

-- ACTIVE: nothing but XA may end the transaction.
XA BEGIN 'g', 'b';
UPDATE t SET n = 1;
SAVEPOINT s;
DELETE FROM t;
ROLLBACK TO s;
COMMIT;
ROLLBACK;
BEGIN;
CREATE TABLE other (id INT);
XA START 'h';
XA PREPARE 'g', 'b';
XA COMMIT 'g', 'b' ONE PHASE;
XA ROLLBACK 'g', 'b';
XA ROLLBACK 'h';
XA END 'h';
XA END 'g', 'b' SUSPEND;
/* B */ XA START 'g', 'b', 2;
XA END 'g', 'b';

-- IDLE: no tables.
SELECT @@in_transaction;
SELECT * FROM t;
SAVEPOINT s;
XA COMMIT 'g', 'b';
XA PREPARE 'h';
XA START 'g', 'b' RESUME;
UPDATE t SET n = n + 1 WHERE id = 1;
XA END 'g', 'b';
XA PREPARE 'g', 'b';

-- PREPARED: it keeps its locks, holds up no plain read, and is its own session's to finish.
SELECT @@in_transaction;
SELECT * FROM t;
SET TRANSACTION READ ONLY;
XA COMMIT 'g', 'b' ONE PHASE;
/* B */ XA RECOVER;
/* B */ XA RECOVER FORMAT = 'SQL';
/* B */ XA START 'g', 'b';
/* B */ XA ROLLBACK 'g', 'b';
/* B */ SELECT SUM(n) FROM t;
-- @waits
/* B */ UPDATE t SET n = n + 10 WHERE id = 1;
XA COMMIT 'g', 'b';
-- @resume B
SELECT * FROM t ORDER BY id;
XA RECOVER;

-- An xid is bytes. The branch takes the characteristics that were set for the next transaction.
SET TRANSACTION READ ONLY;
XA START 0x00ff, b'1100001', 0x10;
DELETE FROM t;
XA END X'00ff', 'a', 16;
XA PREPARE X'00ff', 'a', 16;
XA RECOVER FORMAT = 'SQL';
XA ROLLBACK X'00ff', 'a', 16;
XA START 'g';
DELETE FROM t WHERE id = 4;
XA END 'g';
XA COMMIT 'g' ONE PHASE;

-- ROLLBACK ONLY, after a conflict.
XA START 'g';
SELECT COUNT(*) FROM t;
/* B */ UPDATE t SET n = 5;
UPDATE t SET n = 6;
SELECT * FROM t;
XA END 'g';
COMMIT;
XA COMMIT 'g' ONE PHASE;

-- And after a deadlock.
XA START 'g';
UPDATE t SET n = 7 WHERE id = 1;
/* B */ BEGIN;
/* B */ UPDATE t SET n = 8 WHERE id IN (2, 3);
-- @waits
/* B */ UPDATE t SET n = 8 WHERE id = 1;
UPDATE t SET n = 7 WHERE id = 2;
-- @resume B
/* B */ COMMIT;
XA PREPARE 'g';
XA COMMIT 'g';
XA ROLLBACK 'g';
SELECT * FROM t ORDER BY id;
