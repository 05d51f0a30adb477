-- Aggregates skip NULL, keep exact sums, and compare by collation.
CREATE TABLE a (id INT PRIMARY KEY, k CHAR(1), i INT, b BIGINT, d DECIMAL(6,2), g DOUBLE, s VARCHAR(10), e ENUM('z','a'));
INSERT INTO a VALUES (1, 'x', 1, 9223372036854775807, 1.10, 0.5, 'pear', 'z'), (2, 'x', 2, 9223372036854775807, 2.25, 1.5, 'Apple', 'a'),
  (3, 'x', 2, 5, NULL, 4, 'PEAR', 'a'), (4, 'y', NULL, NULL, NULL, NULL, NULL, NULL), (5, 'z', 7, -1, -3, 1e9, 'fig', 'z');
-- @types
SELECT k, SUM(d), AVG(i), AVG(d), MIN(d), MAX(LENGTH(s)) FROM a GROUP BY k ORDER BY k;
SELECT k, SUM(g), AVG(g) FROM a GROUP BY k ORDER BY k;
SELECT COUNT(*), COUNT(i), COUNT(DISTINCT i), COUNT(DISTINCT s), COUNT(DISTINCT k, i), SUM(DISTINCT i), AVG(DISTINCT i), SUM(b), SUM(i / 3) FROM a;
SELECT MIN(s), UPPER(MAX(s)), MIN(e), MAX(e), BIT_AND(i), BIT_OR(b), BIT_XOR(i) FROM a;
SELECT k, VARIANCE(i), VAR_SAMP(i), STDDEV(d), ROUND(STDDEV_SAMP(g), 6) FROM a GROUP BY k ORDER BY k;
SELECT COUNT(*), SUM(i), AVG(g), MIN(s), BIT_AND(i), BIT_OR(i), STD(i), GROUP_CONCAT(s) FROM a WHERE id > 9;
SELECT GROUP_CONCAT(s ORDER BY id DESC), GROUP_CONCAT(DISTINCT i ORDER BY 1 DESC SEPARATOR ' > '), GROUP_CONCAT(id, k ORDER BY k DESC, id LIMIT 1, 2) FROM a;
SET group_concat_max_len = 7;
-- @warnings
SELECT GROUP_CONCAT(s ORDER BY id) FROM a;
SELECT id FROM a WHERE SUM(i) > 1;
SELECT SUM(COUNT(*)) FROM a;
