-- G2-item, write skew: A and B each see stock on both shelves, and empty one. They must not both succeed.
CREATE TABLE shelf (id INT PRIMARY KEY, stock INT NOT NULL);

-- READ UNCOMMITTED. Happens: both shelves end empty.
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
/* B */ BEGIN;
SELECT * FROM shelf WHERE id IN (1, 2);
/* B */ SELECT * FROM shelf WHERE id IN (1, 2);
UPDATE shelf SET stock = 0 WHERE id = 1;
/* B */ UPDATE shelf SET stock = 0 WHERE id = 2;
COMMIT;
/* B */ COMMIT;
SELECT * FROM shelf ORDER BY id;

-- READ COMMITTED. Happens in the same way.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
/* B */ BEGIN;
SELECT * FROM shelf WHERE id IN (1, 2);
/* B */ SELECT * FROM shelf WHERE id IN (1, 2);
UPDATE shelf SET stock = 0 WHERE id = 1;
/* B */ UPDATE shelf SET stock = 0 WHERE id = 2;
COMMIT;
/* B */ COMMIT;
SELECT * FROM shelf ORDER BY id;

-- REPEATABLE READ. Happens too, as the two write different rows.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
/* B */ BEGIN;
SELECT * FROM shelf WHERE id IN (1, 2);
/* B */ SELECT * FROM shelf WHERE id IN (1, 2);
UPDATE shelf SET stock = 0 WHERE id = 1;
/* B */ UPDATE shelf SET stock = 0 WHERE id = 2;
COMMIT;
/* B */ COMMIT;
SELECT * FROM shelf ORDER BY id;

-- SERIALIZABLE. Prevented: the writes deadlock, and B is rolled back.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
/* B */ BEGIN;
SELECT * FROM shelf WHERE id IN (1, 2);
/* B */ SELECT * FROM shelf WHERE id IN (1, 2);
-- @waits
UPDATE shelf SET stock = 0 WHERE id = 1;
/* B */ UPDATE shelf SET stock = 0 WHERE id = 2;
-- @resume A
COMMIT;
SELECT * FROM shelf ORDER BY id;
