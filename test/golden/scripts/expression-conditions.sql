-- Comparisons, three-valued logic, and the functions that choose.
-- @warnings on
CREATE TABLE c (id INT PRIMARY KEY, b BIGINT, d DECIMAL(6,2), f FLOAT(7,2), s VARCHAR(10), e ENUM('z','a'), day DATE,
  KEY (b), KEY (d), KEY (s), KEY (day));
INSERT INTO c VALUES (1, 9007199254740992, 0.10, 1.1, 'Apple', 'z', '2024-01-31'), (2, 9007199254740993, 2.50, 2.2, 'éclair', 'a', '2024-02-01'),
  (3, NULL, NULL, NULL, NULL, NULL, NULL);
SELECT 1 = 1.0, 1 < 1.5e0, '10' > 9, '10' > '9', 'a' = 'A ', NULL = NULL, NULL <=> NULL, 1 <=> NULL, -1 < 18446744073709551615;
SELECT NULL AND 0, NULL AND 1, NULL OR 1, NULL OR 0, NOT NULL, 1 XOR 1, NULL XOR 1, 0.1 IS TRUE, NULL IS NOT FALSE;
SELECT 2 BETWEEN 1 AND NULL, 0 BETWEEN 1 AND NULL, 2 IN (1, NULL), 1 IN (1, NULL), 2 NOT IN (1, 3), 'b' IN (1e0 - 1, 'c') AS mixed;
-- Operands of another type find the same rows through an index as they would in a scan.
SELECT id FROM c WHERE id = 2e0;
SELECT id FROM c WHERE id > 1.5 ORDER BY id;
SELECT id FROM c WHERE id = 1.5;
SELECT id FROM c WHERE id <= '2' ORDER BY id;
SELECT id FROM c WHERE b = '9007199254740993';
SELECT id FROM c WHERE d = 0.1e0;
SELECT id FROM c WHERE f = 1.1;
SELECT id FROM c WHERE day >= '2024-01-31 00:00:01';
SELECT id FROM c WHERE day = 20240131;
SELECT id FROM c WHERE s = 'ECLAIR';
SELECT id, e = 'A', e = 1, e < 'b' FROM c ORDER BY id;
-- Long lists.
SELECT id, id IN (9, 8, 7, 6, 5, 4, 2.0, 1.5, 3e0), s IN ('a', 'b', 'c', 'd', 'e', 'f', 'g', 'APPLE', NULL) FROM c ORDER BY id;
-- Rows.
SELECT (1, 2) = (1, 2), (1, 2) < (1, 3), (1, NULL) < (2, 0), (1, NULL) = (1, 2), (1, NULL) <> (2, 2), (1, (2, 3)) >= (1, (2, 3));
SELECT id FROM c WHERE (id, s) IN ((1, 'apple'), (2, 'pear'));
SELECT (1, 2) = (1, 2, 3);
SELECT (1, 2);
-- LIKE.
SELECT 'Éclair' LIKE 'ec%', 'abc' LIKE 'a_c', 'a ' LIKE 'a', 'a%' LIKE 'a\%', 'a_' LIKE 'a|_' ESCAPE '|', '😀' LIKE '_', BINARY 'a' LIKE 'A', 12 LIKE '1%', '' LIKE '%';
SELECT 'a' LIKE 'a' ESCAPE 'xy';
-- Choosing.
-- @types
SELECT IF(id = 1, id, d), COALESCE(d, 0), IFNULL(f, d), GREATEST(id, d), NULLIF(d, 2.5) FROM c ORDER BY id;
SELECT CASE id WHEN 1 THEN 'one' WHEN 2 THEN 2 END, CASE WHEN d > 1 THEN day ELSE TIMESTAMP '2000-01-01 01:02:03' END FROM c ORDER BY id;
SELECT GREATEST('a', 'B'), LEAST(10, '9'), GREATEST(1, NULL), LEAST(DATE '2024-05-01', '2024-04-30'), FIELD('b', 'a', 'B'), INTERVAL(5, 1, 5, 9), NVL2(NULL, 1, 2);
-- Only the chosen branch runs, and the subject of a CASE runs once.
SET @n = 0;
SELECT IF(id = 1, @n := @n + 1, 0) AS branch, CASE @n := @n + 10 WHEN 0 THEN 'no' WHEN 1 THEN 'no' ELSE @n END AS subject FROM c WHERE id = 1;
SELECT id, IF(id > 5, 9223372036854775807 + 1, 0) AS guarded FROM c WHERE IF(id > 5, 9223372036854775807 + 1, 1) ORDER BY id;
SELECT IF(SLEEP(0.001), @n := -1, @n := @n + 1) AS waited, @n;
