CREATE TABLE p (id INT PRIMARY KEY, u INT UNIQUE);
CREATE TABLE c (id INT PRIMARY KEY, p INT REFERENCES p (id), u INT, FOREIGN KEY (u) REFERENCES p (u) ON DELETE CASCADE);
INSERT INTO p VALUES (1, 1), (2, 2), (3, 3), (4, 4);
SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED;
/* B */ SET SESSION TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;

-- A new child holds its parent, against a delete but not against another child.
BEGIN;
INSERT INTO c VALUES (1, 1, NULL);
/* B */ INSERT INTO c VALUES (9, 1, NULL);
/* B */ DELETE FROM c WHERE id = 9;
-- @waits
/* B */ DELETE FROM p WHERE id = 1;
COMMIT;
-- @resume B

-- A cascade finds the child that it waited for.
BEGIN;
INSERT INTO c VALUES (2, NULL, 2);
-- @waits
/* B */ DELETE FROM p WHERE id = 2;
COMMIT;
-- @resume B
SELECT * FROM c;

-- A child waits for a parent that is being deleted, or inserted.
BEGIN;
DELETE FROM p WHERE id = 3;
-- @waits
/* B */ INSERT INTO c VALUES (3, NULL, 3);
COMMIT;
-- @resume B
BEGIN;
INSERT INTO p VALUES (5, 5);
-- @waits
/* B */ INSERT INTO c VALUES (5, 5, NULL);
COMMIT;
-- @resume B

-- A snapshot does not hide a child, nor keep a parent alive.
SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ;
SET innodb_snapshot_isolation = OFF;
INSERT INTO p VALUES (6, 6);
BEGIN;
SELECT COUNT(*) FROM c;
/* B */ INSERT INTO c VALUES (4, 4, NULL);
/* B */ DELETE FROM p WHERE id = 6;
DELETE FROM p WHERE id = 4;
INSERT INTO c VALUES (6, 6, NULL);
COMMIT;

-- Under snapshot isolation, a parent that has changed since the snapshot is a conflict.
SET innodb_snapshot_isolation = ON;
BEGIN;
SELECT COUNT(*) FROM c;
/* B */ UPDATE p SET u = 10 WHERE id = 1;
INSERT INTO c VALUES (7, 1, NULL);
COMMIT;
BEGIN;
SELECT COUNT(*) FROM c;
/* B */ INSERT INTO p VALUES (8, 8);
INSERT INTO c VALUES (8, 8, NULL);
COMMIT;
BEGIN;
SELECT COUNT(*) FROM c;
/* B */ INSERT INTO c VALUES (10, NULL, 8);
DELETE FROM p WHERE u = 8;
COMMIT;
