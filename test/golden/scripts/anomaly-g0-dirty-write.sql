-- G0, dirty write: A and B both set both shelves. The shelves must not end with one value from each.
CREATE TABLE shelf (id INT PRIMARY KEY, stock INT NOT NULL);

-- READ UNCOMMITTED. Prevented: B waits for A, and then overwrites both.
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
/* B */ BEGIN;
UPDATE shelf SET stock = 51 WHERE id = 1;
-- @waits
/* B */ UPDATE shelf SET stock = 52 WHERE id = 1;
UPDATE shelf SET stock = 81 WHERE id = 2;
COMMIT;
-- @resume B
/* B */ UPDATE shelf SET stock = 82 WHERE id = 2;
/* B */ COMMIT;
SELECT * FROM shelf ORDER BY id;

-- READ COMMITTED. Prevented in the same way.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
/* B */ BEGIN;
UPDATE shelf SET stock = 51 WHERE id = 1;
-- @waits
/* B */ UPDATE shelf SET stock = 52 WHERE id = 1;
UPDATE shelf SET stock = 81 WHERE id = 2;
COMMIT;
-- @resume B
/* B */ UPDATE shelf SET stock = 82 WHERE id = 2;
/* B */ COMMIT;
SELECT * FROM shelf ORDER BY id;

-- REPEATABLE READ. Prevented in the same way: B has read nothing, so it has no snapshot to conflict with.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
/* B */ BEGIN;
UPDATE shelf SET stock = 51 WHERE id = 1;
-- @waits
/* B */ UPDATE shelf SET stock = 52 WHERE id = 1;
UPDATE shelf SET stock = 81 WHERE id = 2;
COMMIT;
-- @resume B
/* B */ UPDATE shelf SET stock = 82 WHERE id = 2;
/* B */ COMMIT;
SELECT * FROM shelf ORDER BY id;

-- SERIALIZABLE. Prevented: the row changed after B began, so B is rolled back.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
/* B */ BEGIN;
UPDATE shelf SET stock = 51 WHERE id = 1;
-- @waits
/* B */ UPDATE shelf SET stock = 52 WHERE id = 1;
UPDATE shelf SET stock = 81 WHERE id = 2;
COMMIT;
-- @resume B
SELECT * FROM shelf ORDER BY id;
