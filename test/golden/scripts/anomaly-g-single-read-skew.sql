-- G-single, read skew: B moves 10 from one shelf to the other between the reads of A, which must add up to 130.
CREATE TABLE shelf (id INT PRIMARY KEY, stock INT NOT NULL);

-- READ UNCOMMITTED. Happens: A reads 50 and 90.
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
/* B */ BEGIN;
SELECT stock FROM shelf WHERE id = 1;
/* B */ UPDATE shelf SET stock = 40 WHERE id = 1;
/* B */ UPDATE shelf SET stock = 90 WHERE id = 2;
/* B */ COMMIT;
SELECT stock FROM shelf WHERE id = 2;
COMMIT;
SELECT * FROM shelf ORDER BY id;

-- READ COMMITTED. Happens in the same way.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
/* B */ BEGIN;
SELECT stock FROM shelf WHERE id = 1;
/* B */ UPDATE shelf SET stock = 40 WHERE id = 1;
/* B */ UPDATE shelf SET stock = 90 WHERE id = 2;
/* B */ COMMIT;
SELECT stock FROM shelf WHERE id = 2;
COMMIT;
SELECT * FROM shelf ORDER BY id;

-- REPEATABLE READ. Prevented: A reads its snapshot.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
/* B */ BEGIN;
SELECT stock FROM shelf WHERE id = 1;
/* B */ UPDATE shelf SET stock = 40 WHERE id = 1;
/* B */ UPDATE shelf SET stock = 90 WHERE id = 2;
/* B */ COMMIT;
SELECT stock FROM shelf WHERE id = 2;
COMMIT;
SELECT * FROM shelf ORDER BY id;

-- SERIALIZABLE. Prevented: B waits until A has ended.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
/* B */ BEGIN;
SELECT stock FROM shelf WHERE id = 1;
-- @waits
/* B */ UPDATE shelf SET stock = 40 WHERE id = 1;
SELECT stock FROM shelf WHERE id = 2;
COMMIT;
-- @resume B
/* B */ UPDATE shelf SET stock = 90 WHERE id = 2;
/* B */ COMMIT;
SELECT * FROM shelf ORDER BY id;
