-- P4, lost update: A and B both read 50, and take 1 and 2 from it. One of the two must not simply be lost.
CREATE TABLE shelf (id INT PRIMARY KEY, stock INT NOT NULL);

-- READ UNCOMMITTED. Happens: B overwrites A's value.
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
/* B */ BEGIN;
SELECT stock FROM shelf WHERE id = 1;
/* B */ SELECT stock FROM shelf WHERE id = 1;
UPDATE shelf SET stock = 49 WHERE id = 1;
-- @waits
/* B */ UPDATE shelf SET stock = 48 WHERE id = 1;
COMMIT;
-- @resume B
/* B */ COMMIT;
SELECT * FROM shelf ORDER BY id;

-- READ COMMITTED. Happens in the same way.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
/* B */ BEGIN;
SELECT stock FROM shelf WHERE id = 1;
/* B */ SELECT stock FROM shelf WHERE id = 1;
UPDATE shelf SET stock = 49 WHERE id = 1;
-- @waits
/* B */ UPDATE shelf SET stock = 48 WHERE id = 1;
COMMIT;
-- @resume B
/* B */ COMMIT;
SELECT * FROM shelf ORDER BY id;

-- REPEATABLE READ. Prevented: the row changed after the snapshot of B, which is rolled back.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
/* B */ BEGIN;
SELECT stock FROM shelf WHERE id = 1;
/* B */ SELECT stock FROM shelf WHERE id = 1;
UPDATE shelf SET stock = 49 WHERE id = 1;
-- @waits
/* B */ UPDATE shelf SET stock = 48 WHERE id = 1;
COMMIT;
-- @resume B
SELECT * FROM shelf ORDER BY id;

-- SERIALIZABLE. Prevented: the writes deadlock, and B is rolled back.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
/* B */ BEGIN;
SELECT stock FROM shelf WHERE id = 1;
/* B */ SELECT stock FROM shelf WHERE id = 1;
-- @waits
UPDATE shelf SET stock = 49 WHERE id = 1;
/* B */ UPDATE shelf SET stock = 48 WHERE id = 1;
-- @resume A
COMMIT;
SELECT * FROM shelf ORDER BY id;
