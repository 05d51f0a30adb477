-- G2, write skew on a predicate: A and B each see no empty shelf, and add one. They must not both succeed.
CREATE TABLE shelf (id INT PRIMARY KEY, stock INT NOT NULL);

-- READ UNCOMMITTED. Happens: there are two empty shelves.
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
/* B */ BEGIN;
SELECT id FROM shelf WHERE stock = 0;
/* B */ SELECT id FROM shelf WHERE stock = 0;
INSERT INTO shelf VALUES (3, 0);
/* B */ INSERT INTO shelf VALUES (4, 0);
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
SELECT id FROM shelf WHERE stock = 0;
/* B */ SELECT id FROM shelf WHERE stock = 0;
INSERT INTO shelf VALUES (3, 0);
/* B */ INSERT INTO shelf VALUES (4, 0);
COMMIT;
/* B */ COMMIT;
SELECT * FROM shelf ORDER BY id;

-- REPEATABLE READ. Happens too, as plain reads lock nothing.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
/* B */ BEGIN;
SELECT id FROM shelf WHERE stock = 0;
/* B */ SELECT id FROM shelf WHERE stock = 0;
INSERT INTO shelf VALUES (3, 0);
/* B */ INSERT INTO shelf VALUES (4, 0);
COMMIT;
/* B */ COMMIT;
SELECT * FROM shelf ORDER BY id;

-- SERIALIZABLE. Prevented: the inserts deadlock, and B is rolled back.
DELETE FROM shelf;
INSERT INTO shelf VALUES (1, 50), (2, 80);
SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
BEGIN;
/* B */ SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
/* B */ BEGIN;
SELECT id FROM shelf WHERE stock = 0;
/* B */ SELECT id FROM shelf WHERE stock = 0;
-- @waits
INSERT INTO shelf VALUES (3, 0);
/* B */ INSERT INTO shelf VALUES (4, 0);
-- @resume A
COMMIT;
SELECT * FROM shelf ORDER BY id;
