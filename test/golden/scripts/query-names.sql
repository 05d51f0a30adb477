-- What names mean in each clause of a SELECT, and how results are labelled.
CREATE TABLE t (id INT PRIMARY KEY, a INT, b VARCHAR(10), c INT NOT NULL, KEY ka (a), UNIQUE KEY ub (b));
INSERT INTO t VALUES (1, 1, 'x', 3), (2, 1, 'y', 2), (3, 2, 'z', 1), (4, NULL, NULL, 1), (5, 3, 'w', 7);

-- Without a table there is one row, unless a clause takes it away.
SELECT 1 + 1, 'text', NULL AS nothing;
SELECT 1 FROM DUAL WHERE 1 = 0;
SELECT COUNT(*), MAX(2) FROM DUAL;
SELECT COUNT(*) FROM DUAL WHERE 0;
SELECT 5 AS five HAVING five > 4 ORDER BY five LIMIT 1;
SELECT *;
SELECT missing;

-- Stars and qualified names. An alias hides the table's own name.
-- @types
SELECT * FROM t ORDER BY id;
SELECT x.*, x.ID, A FROM t AS x WHERE x.c = 1 ORDER BY x.id;
SELECT golden_query_names.t.a FROM t ORDER BY golden_query_names.t.id;
SELECT x.* FROM t;
SELECT t.a FROM t x;
SELECT elsewhere.t.a FROM t;
SELECT a AS x FROM t WHERE x > 1;

-- ORDER BY: a bare name is an alias first, but inside an expression it is a column first.
SELECT -a AS id, id AS a FROM t ORDER BY id, 2;
SELECT -a AS id FROM t ORDER BY id + 0;
SELECT c * 2 AS twice FROM t ORDER BY -twice;
SELECT b FROM t ORDER BY c DESC, id DESC;
SELECT a x, c x FROM t ORDER BY x;
SELECT c x, c x FROM t ORDER BY x;
SELECT a FROM t ORDER BY 2;
SELECT a FROM t ORDER BY 0;
SELECT a FROM t ORDER BY missing;

-- GROUP BY prefers the column, with a warning, and cannot name an aggregate.
-- @warnings
SELECT a AS c, COUNT(*) FROM t WHERE id <> 4 GROUP BY c;
SELECT c % 2 AS odd, COUNT(*) FROM t GROUP BY odd;
SELECT c % 2, SUM(id) FROM t GROUP BY 1;
SELECT COUNT(*) n FROM t GROUP BY n;
SELECT COUNT(*) n FROM t GROUP BY 1;
SELECT COUNT(*) n FROM t GROUP BY n + 1;
SELECT a FROM t GROUP BY COUNT(*);
SELECT a FROM t GROUP BY 3;

-- HAVING sees the select list and GROUP BY. Only inside an aggregate does it see other columns.
SELECT a AS x FROM t HAVING x > 1;
SELECT a AS x FROM t HAVING a > 1;
SELECT a AS x FROM t HAVING c > 1;
SELECT COUNT(*) FROM t GROUP BY a HAVING a > 1;
SELECT a FROM t GROUP BY a HAVING SUM(c) > 4;
SELECT c AS z FROM t GROUP BY c HAVING SUM(z) > 2;
SELECT a FROM t WHERE COUNT(*) > 1;
SELECT SUM(COUNT(*)) FROM t;
SELECT COUNT(*) z FROM t ORDER BY SUM(z);

-- The select list is evaluated after the sort.
SET @n = 0;
SELECT id, @n := @n + 1 AS position FROM t ORDER BY c DESC, id;
SELECT COUNT(*) FROM t WHERE id > 2 AND SLEEP(0) = 0;

CREATE TABLE d (id INT PRIMARY KEY AUTO_INCREMENT, a INT DEFAULT 7, b VARCHAR(3), c INT NOT NULL);
INSERT INTO d (c) VALUES (1);
SELECT DEFAULT(a), DEFAULT(b), DEFAULT(id) FROM d WHERE a = DEFAULT(a);
SELECT DEFAULT(c) FROM d;

-- Hints must name indexes that exist.
SELECT id FROM t USE INDEX (PRIMARY) IGNORE INDEX (KA) WHERE a = 1;
SELECT id FROM t FORCE INDEX (missing);
SELECT id FROM t USE INDEX (ka) FORCE INDEX (ub);
