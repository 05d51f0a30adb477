-- OTV, observed transaction vanishes: B overwrites what A committed. C must not see B's first write beside A's second.
CREATE TABLE shelf (id INT PRIMARY KEY, stock INT NOT NULL);

-- READ UNCOMMITTED. Happens: C reads 52 beside 81.
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
/* B */ BEGIN;
/* C */ SET TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
/* C */ BEGIN;
UPDATE shelf SET stock = 51 WHERE id = 1;
UPDATE shelf SET stock = 81 WHERE id = 2;
COMMIT;
/* B */ UPDATE shelf SET stock = 52 WHERE id = 1;
/* C */ SELECT * FROM shelf ORDER BY id;
/* B */ UPDATE shelf SET stock = 82 WHERE id = 2;
/* B */ COMMIT;
/* C */ SELECT * FROM shelf ORDER BY id;
/* C */ COMMIT;
SELECT * FROM shelf ORDER BY id;

-- READ COMMITTED. Prevented: C reads all of A, and then all of B.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
/* B */ BEGIN;
/* C */ SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
/* C */ BEGIN;
UPDATE shelf SET stock = 51 WHERE id = 1;
UPDATE shelf SET stock = 81 WHERE id = 2;
COMMIT;
/* B */ UPDATE shelf SET stock = 52 WHERE id = 1;
/* C */ SELECT * FROM shelf ORDER BY id;
/* B */ UPDATE shelf SET stock = 82 WHERE id = 2;
/* B */ COMMIT;
/* C */ SELECT * FROM shelf ORDER BY id;
/* C */ COMMIT;
SELECT * FROM shelf ORDER BY id;

-- REPEATABLE READ. Prevented: C reads all of A twice.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
/* B */ BEGIN;
/* C */ SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
/* C */ BEGIN;
UPDATE shelf SET stock = 51 WHERE id = 1;
UPDATE shelf SET stock = 81 WHERE id = 2;
COMMIT;
/* B */ UPDATE shelf SET stock = 52 WHERE id = 1;
/* C */ SELECT * FROM shelf ORDER BY id;
/* B */ UPDATE shelf SET stock = 82 WHERE id = 2;
/* B */ COMMIT;
/* C */ SELECT * FROM shelf ORDER BY id;
/* C */ COMMIT;
SELECT * FROM shelf ORDER BY id;

-- SERIALIZABLE. Prevented: C waits for B, finds the rows changed since it began, and is rolled back.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
/* B */ BEGIN;
/* C */ SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
/* C */ BEGIN;
UPDATE shelf SET stock = 51 WHERE id = 1;
UPDATE shelf SET stock = 81 WHERE id = 2;
COMMIT;
/* B */ UPDATE shelf SET stock = 52 WHERE id = 1;
-- @waits
/* C */ SELECT * FROM shelf ORDER BY id;
/* B */ UPDATE shelf SET stock = 82 WHERE id = 2;
/* B */ COMMIT;
-- @resume C
SELECT * FROM shelf ORDER BY id;
