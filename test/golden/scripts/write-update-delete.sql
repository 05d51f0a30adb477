-- UPDATE and DELETE, and the indexes that must follow them.
CREATE TABLE box (id INT PRIMARY KEY, label CHAR(2) UNIQUE, a INT, b INT, KEY (a));
INSERT INTO box VALUES (1, 'p', 10, 1), (2, 'q', 20, 2), (3, 'r', 30, 3), (4, NULL, 40, 4), (5, NULL, 50, 5);
UPDATE box SET b = 2 WHERE id <= 3;
SELECT ROW_COUNT();
UPDATE box SET b = 0 WHERE id = 9;
UPDATE box SET b = 0 WHERE id = 1.5;
DELETE FROM box WHERE id = NULL;
UPDATE box SET b = 0 WHERE id = 1 AND a = 11;
UPDATE box AS x SET x.b = 7 WHERE x.label = 'R';
-- Assignments run from left to right, unless the mode says otherwise.
UPDATE box SET a = b, b = a WHERE id = 1;
SET STATEMENT sql_mode = 'SIMULTANEOUS_ASSIGNMENT' FOR UPDATE box SET a = b, b = a WHERE id = 2;
SELECT * FROM box ORDER BY id;

-- No row is met twice, though it moves ahead in the index that is being read.
UPDATE box SET a = a + 100 WHERE a > 0;
UPDATE box SET id = id + 100;
-- Keys are checked row by row, so the order decides.
UPDATE box SET id = id + 1;
UPDATE box SET id = id + 1 ORDER BY id DESC;
UPDATE box SET id = id - 1;
UPDATE IGNORE box SET id = id + 1;
UPDATE box SET label = 'q' WHERE id = 101;
UPDATE IGNORE box SET label = 'z';
UPDATE box SET label = 'Q' WHERE label = 'q';
SET @n = 0;
UPDATE box SET b = (@n := @n + 1) ORDER BY a DESC, id LIMIT 3;
SELECT * FROM box ORDER BY id;
SELECT id, a FROM box FORCE INDEX (a) WHERE a > 0 ORDER BY a, id;
SELECT id FROM box WHERE label = 'z';
INSERT INTO box (id, label) VALUES (1, 'p');
INSERT INTO box (id, label) VALUES (2, 'z');

UPDATE box SET size = 1;
UPDATE box SET a = SUM(b);
UPDATE box SET a = 1 WHERE size = 1;
DELETE FROM box ORDER BY size;
SET sql_safe_updates = 1;
DELETE FROM box WHERE b = 1;
UPDATE box SET b = 9 WHERE id = 1;
SET sql_safe_updates = 0;

DELETE FROM box WHERE label = 'Q';
-- @ordered
DELETE FROM box ORDER BY a DESC LIMIT 2 RETURNING id, a + 1;
DELETE FROM box WHERE id = 77 RETURNING *;
INSERT INTO box (id, label) VALUES (2, 'q');
DELETE FROM box;
SELECT COUNT(*) FROM box FORCE INDEX (a) WHERE a > 0;
