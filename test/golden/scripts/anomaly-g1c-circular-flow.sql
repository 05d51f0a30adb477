-- G1c, circular information flow: A and B must not each see the other's write.
CREATE TABLE shelf (id INT PRIMARY KEY, stock INT NOT NULL);

-- READ UNCOMMITTED. Happens: each reads what the other wrote.
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
/* B */ BEGIN;
UPDATE shelf SET stock = 51 WHERE id = 1;
/* B */ UPDATE shelf SET stock = 82 WHERE id = 2;
SELECT stock FROM shelf WHERE id = 2;
/* B */ SELECT stock FROM shelf WHERE id = 1;
COMMIT;
/* B */ COMMIT;
SELECT * FROM shelf ORDER BY id;

-- READ COMMITTED. Prevented: each reads the old value.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
/* B */ BEGIN;
UPDATE shelf SET stock = 51 WHERE id = 1;
/* B */ UPDATE shelf SET stock = 82 WHERE id = 2;
SELECT stock FROM shelf WHERE id = 2;
/* B */ SELECT stock FROM shelf WHERE id = 1;
COMMIT;
/* B */ COMMIT;
SELECT * FROM shelf ORDER BY id;

-- REPEATABLE READ. Prevented in the same way.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
/* B */ BEGIN;
UPDATE shelf SET stock = 51 WHERE id = 1;
/* B */ UPDATE shelf SET stock = 82 WHERE id = 2;
SELECT stock FROM shelf WHERE id = 2;
/* B */ SELECT stock FROM shelf WHERE id = 1;
COMMIT;
/* B */ COMMIT;
SELECT * FROM shelf ORDER BY id;

-- SERIALIZABLE. Prevented: the reads deadlock, and B is rolled back.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
/* B */ BEGIN;
UPDATE shelf SET stock = 51 WHERE id = 1;
/* B */ UPDATE shelf SET stock = 82 WHERE id = 2;
-- @waits
SELECT stock FROM shelf WHERE id = 2;
/* B */ SELECT stock FROM shelf WHERE id = 1;
-- @resume A
COMMIT;
SELECT * FROM shelf ORDER BY id;
