-- Savepoints.
CREATE TABLE t (id INT PRIMARY KEY, u INT UNIQUE);
-- Under autocommit a savepoint ends with its own statement.
SAVEPOINT a;
ROLLBACK TO a;

-- Going back undoes writes and later savepoints, and can be done again. Names ignore case.
BEGIN;
INSERT INTO t VALUES (1, 1), (2, 2);
SAVEPOINT a;
UPDATE t SET u = u + 10;
SAVEPOINT b;
DELETE FROM t;
ROLLBACK WORK TO SAVEPOINT b;
SELECT * FROM t ORDER BY id;
ROLLBACK TO A;
ROLLBACK TO b;
INSERT INTO t VALUES (3, 11);
ROLLBACK TO a;
SELECT * FROM t ORDER BY id;

-- A name that is used again moves. RELEASE forgets the later ones too, and undoes nothing.
SAVEPOINT b;
INSERT INTO t VALUES (4, 4);
SAVEPOINT a;
RELEASE SAVEPOINT b;
ROLLBACK TO a;
SAVEPOINT c;
COMMIT AND CHAIN;
ROLLBACK TO c;

-- Locks stay, except those of new rows.
UPDATE t SET u = 40 WHERE id = 4;
SAVEPOINT a;
UPDATE t SET u = 10 WHERE id = 1;
INSERT INTO t VALUES (5, 5);
ROLLBACK TO a;
/* B */ SELECT id FROM t WHERE id = 1 FOR UPDATE NOWAIT;
/* B */ INSERT INTO t VALUES (5, 5);
COMMIT;

-- A savepoint opens no transaction. Going back to one that nothing came before gives up locks and snapshot.
SET autocommit = 0;
SAVEPOINT a;
SELECT @@in_transaction;
SELECT u FROM t WHERE id = 1;
UPDATE t SET u = 20 WHERE id = 2;
ROLLBACK TO a;
/* B */ UPDATE t SET u = u + 100 WHERE id < 3;
SELECT * FROM t ORDER BY id;

-- A consistent snapshot does come before, which dump tools rely on.
START TRANSACTION WITH CONSISTENT SNAPSHOT;
SAVEPOINT a;
/* B */ DELETE FROM t;
ROLLBACK TO a;
SELECT COUNT(*) FROM t;
COMMIT;
