-- InnoDB indexes words at commit and weighs them by the latest counts, so it cannot give most of these answers.
CREATE TABLE note (id INT PRIMARY KEY, body TEXT, FULLTEXT (body));
INSERT INTO note VALUES (1, 'owl'), (2, 'owl wren'), (3, 'lark'), (4, 'swift');
-- @rookery-only on

-- A transaction finds and counts its own writes, and nobody else does. 3 of 5 rows weigh 0.0492, and 2 of 4 weigh 0.0906.
BEGIN;
INSERT INTO note VALUES (5, 'owl'), (6, 'owl');
DELETE FROM note WHERE id = 1;
SELECT id, ROUND(MATCH (body) AGAINST ('owl'), 4) AS score FROM note WHERE MATCH (body) AGAINST ('owl');
/* B */ SELECT id, ROUND(MATCH (body) AGAINST ('owl'), 4) AS score FROM note WHERE MATCH (body) AGAINST ('owl');
-- Writers of other rows with the same word do not wait.
/* B */ BEGIN;
/* B */ INSERT INTO note VALUES (7, 'owl');
/* B */ UPDATE note SET body = 'owl owl' WHERE id = 2;
/* B */ ROLLBACK;
ROLLBACK;

-- A snapshot keeps its rows and its scores.
BEGIN;
SELECT id, ROUND(MATCH (body) AGAINST ('owl'), 4) AS score FROM note WHERE MATCH (body) AGAINST ('owl');
/* B */ INSERT INTO note VALUES (5, 'owl'), (6, 'tern'), (7, 'tern'), (8, 'tern');
/* B */ DELETE FROM note WHERE id = 1;
SELECT id, ROUND(MATCH (body) AGAINST ('owl'), 4) AS score FROM note WHERE MATCH (body) AGAINST ('owl');
COMMIT;

-- A write takes no snapshot for its counts, so the read after it is not held to an earlier time.
BEGIN;
UPDATE note SET body = 'lark song' WHERE MATCH (body) AGAINST ('lark');
/* B */ INSERT INTO note VALUES (9, 'tern');
SELECT COUNT(*) FROM note WHERE MATCH (body) AGAINST ('tern');
COMMIT;

-- A row that is written over a newer version loses the words of both.
SET innodb_snapshot_isolation = OFF;
BEGIN;
SELECT id FROM note WHERE MATCH (body) AGAINST ('swift');
/* B */ UPDATE note SET body = 'crane stork' WHERE id = 4;
UPDATE note SET body = 'crane egret' WHERE id = 4;
SELECT id FROM note WHERE MATCH (body) AGAINST ('swift stork');
SELECT id FROM note WHERE MATCH (body) AGAINST ('+crane +egret' IN BOOLEAN MODE);
COMMIT;
SET innodb_snapshot_isolation = ON;

-- SERIALIZABLE keeps out new matches, also those of a prefix, and lets other rows in.
SET SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE;
BEGIN;
SELECT id, ROUND(MATCH (body) AGAINST ('owl'), 4) AS score FROM note WHERE MATCH (body) AGAINST ('owl');
SELECT id FROM note WHERE MATCH (body) AGAINST ('gul*' IN BOOLEAN MODE);
/* B */ INSERT INTO note VALUES (10, 'finch');
-- @waits
/* B */ INSERT INTO note VALUES (11, 'barn owl');
-- @waits
/* C */ UPDATE note SET body = 'gulls' WHERE id = 6;
SELECT id, ROUND(MATCH (body) AGAINST ('owl'), 4) AS score FROM note WHERE MATCH (body) AGAINST ('owl');
COMMIT;
-- @resume B
-- @resume C
SELECT id FROM note WHERE MATCH (body) AGAINST ('owl gul*' IN BOOLEAN MODE);
