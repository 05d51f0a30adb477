-- Nearest-neighbour queries in their everyday shapes.
CREATE TABLE doc (id INT PRIMARY KEY, kind INT NOT NULL, v VECTOR(2) NOT NULL, KEY (kind), VECTOR INDEX (v));
INSERT INTO doc VALUES (1, 1, VEC_FromText('[0,1]')), (2, 2, VEC_FromText('[1,0]')), (3, 1, VEC_FromText('[3,4]')),
  (4, 2, VEC_FromText('[-2,0.5]')), (5, 1, VEC_FromText('[10,10]')), (6, 3, VEC_FromText('[0.5,-7]'));
SET @q = VEC_FromText('[1,0.25]');

SELECT id FROM doc ORDER BY VEC_DISTANCE(v, @q) LIMIT 3;
SELECT id FROM doc ORDER BY VEC_DISTANCE_EUCLIDEAN(VEC_FromText('[9,9]'), v) LIMIT 2 OFFSET 1;
SELECT id, VEC_DISTANCE(v, VEC_FromText('[0,0]')) AS d FROM doc WHERE kind = 1 ORDER BY d LIMIT 2;
SELECT id, ROUND(1 - VEC_DISTANCE(v, @q), 4) AS score FROM doc ORDER BY VEC_DISTANCE(v, @q) LIMIT 2;
SELECT id FROM doc ORDER BY VEC_DISTANCE(v, VEC_FromText('[0,0]')), id DESC LIMIT 2;

-- The answer has as many rows as match, up to the limit.
SELECT id FROM doc WHERE kind = 3 ORDER BY VEC_DISTANCE(v, @q) LIMIT 4;
SELECT id FROM doc WHERE id IN (5, 4) ORDER BY VEC_DISTANCE(v, @q) LIMIT 1;
SELECT id FROM doc ORDER BY VEC_DISTANCE(v, @q) LIMIT 100;

-- These cannot use the index, and are answered by a scan.
SELECT id FROM doc ORDER BY VEC_DISTANCE(v, @q) DESC LIMIT 2;
SELECT id FROM doc ORDER BY VEC_DISTANCE_COSINE(v, @q) LIMIT 2;
SELECT id FROM doc IGNORE INDEX (v) ORDER BY VEC_DISTANCE(v, @q) LIMIT 2;
SELECT kind, ROUND(MIN(VEC_DISTANCE(v, @q)), 4) AS d FROM doc GROUP BY kind ORDER BY d LIMIT 2;

-- A transaction searches its own writes.
BEGIN;
INSERT INTO doc VALUES (7, 1, @q);
DELETE FROM doc WHERE id = 2;
SELECT id FROM doc ORDER BY VEC_DISTANCE(v, @q) LIMIT 2;
ROLLBACK;
SELECT id FROM doc ORDER BY VEC_DISTANCE(v, @q) LIMIT 2;
