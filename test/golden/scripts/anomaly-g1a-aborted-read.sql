-- G1a, aborted read: B must not see a value that A writes and then rolls back.
CREATE TABLE shelf (id INT PRIMARY KEY, stock INT NOT NULL);

-- READ UNCOMMITTED. Happens: B reads the 0.
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
/* B */ BEGIN;
UPDATE shelf SET stock = 0 WHERE id = 1;
/* B */ SELECT stock FROM shelf WHERE id = 1;
ROLLBACK;
/* B */ SELECT stock FROM shelf WHERE id = 1;
/* B */ COMMIT;
SELECT * FROM shelf ORDER BY id;

-- READ COMMITTED. Prevented: B reads the committed value.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
/* B */ BEGIN;
UPDATE shelf SET stock = 0 WHERE id = 1;
/* B */ SELECT stock FROM shelf WHERE id = 1;
ROLLBACK;
/* B */ SELECT stock FROM shelf WHERE id = 1;
/* B */ COMMIT;
SELECT * FROM shelf ORDER BY id;

-- REPEATABLE READ. Prevented: B reads its snapshot.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
/* B */ BEGIN;
UPDATE shelf SET stock = 0 WHERE id = 1;
/* B */ SELECT stock FROM shelf WHERE id = 1;
ROLLBACK;
/* B */ SELECT stock FROM shelf WHERE id = 1;
/* B */ COMMIT;
SELECT * FROM shelf ORDER BY id;

-- SERIALIZABLE. Prevented: B waits until A has ended.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
/* B */ BEGIN;
UPDATE shelf SET stock = 0 WHERE id = 1;
-- @waits
/* B */ SELECT stock FROM shelf WHERE id = 1;
ROLLBACK;
-- @resume B
/* B */ SELECT stock FROM shelf WHERE id = 1;
/* B */ COMMIT;
SELECT * FROM shelf ORDER BY id;
