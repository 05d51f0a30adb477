-- Operands of an unexpected type, and the types that computed strings are announced with.
SET time_zone = '+00:00', timestamp = 1700000000;
CREATE TABLE t (
  id INT PRIMARY KEY, e ENUM('b', 'a'), s VARCHAR(8), l VARCHAR(8) CHARACTER SET latin1, b VARBINARY(8), tx TEXT,
  j JSON, u BIGINT UNSIGNED, x DECIMAL(6,2), r DOUBLE, d DATE, dt DATETIME(3), tm TIME(2)
);
INSERT INTO t VALUES
  (1, 'b', '1.5', 'é', 'ab', 'one', '{"a": 1}', 5, -0.5, 2.5, '1999-12-31', '2023-12-31 12:30:45.678', '100:00:00'),
  (2, 'a', '2', 'ñu', 'b', 'two', '"s"', 18446744073709551615, 1.5, 1.5, '2024-02-29', '2024-01-01', '-01:30:00');

-- Dates and times as numbers.
SELECT ROUND(ABS(d), 3), ROUND(-tm, 3), ROUND(d, 3), 5 - d, 2.00000 / TIME'00:00:03.00' FROM t;
SELECT u - d, 1.50000 / TIME_TO_SEC(tm) FROM t WHERE id = 1;
-- @code-only
SELECT u - d FROM t WHERE id = 2;
SELECT -(~5), ROUND(-(1 - 3), 1), ROUND(-(3 - 1), 1);
SELECT MINUTE(9007199254740993), MINUTE(9007199254740953);

-- A count of places, a mask and a bit aggregate take an integer as CAST does.
SELECT 64 >> s, 64 << r, s | 0, r | 0, MAKE_SET(s, 'a', 'b'), MAKE_SET(dt, 'a', 'b'), EXPORT_SET(r, 'y', 'n', '', 2) FROM t;
SELECT id, BIT_OR(s), BIT_XOR(r) FROM t GROUP BY id;

-- An ENUM is text once it has passed through a function.
SELECT NULLIF(e, 'x') AS kept FROM t ORDER BY kept;
SELECT * FROM (SELECT FIRST_VALUE(e) OVER (PARTITION BY id) AS kept FROM t) AS q ORDER BY kept;
SELECT COALESCE(TIME(e), TIME'01:02:03') FROM t;

SELECT EXTRACT(DAY FROM '10'), EXTRACT(DAY FROM '101011'), EXTRACT(DAY_HOUR FROM '100:00:00'), EXTRACT(SECOND FROM '10');
SELECT EXTRACT(YEAR FROM tm), EXTRACT(QUARTER FROM tm), EXTRACT(YEAR_MONTH FROM tm), YEAR(tm) FROM t;
SELECT FROM_UNIXTIME(s), FROM_UNIXTIME(2e0), CONCAT(FROM_UNIXTIME('1700000000')), FROM_UNIXTIME(2.0) FROM t;
SELECT CONVERT_TZ('1970-01-01 00:00:00.5', '+00:00', '-08:00'), CONVERT_TZ('1970-01-01 00:00:01', '+00:00', '-08:00');
SELECT LOCATE('', 'ab'), LOCATE('', 'ab', 2), LOCATE('', 'ab', 3), LOCATE('', '', 1), LOCATE('', '');
SELECT COALESCE(1 / 8, GREATEST(x, NULL)), JSON_ARRAY(LEAST(j, j)), COLLATION(JSON_MERGE_PRESERVE('1', j)) FROM t;
SELECT CONCAT(s, UNHEX(HEX(l))) FROM t;
SELECT CONCAT(s, x'F175') FROM t;

-- @types on
SELECT CONCAT(tx), UPPER(s), UPPER(l), CONVERT(tx USING latin1), MAX(tx), NULLIF(e, 'x') FROM t WHERE id = 1;
SELECT HEX(s), UNHEX(s), FROM_BASE64(s), CAST(x AS CHAR), CAST(s AS BINARY), SPACE(id), INSERT(b, 1, 1, s) FROM t WHERE id = 1;
SELECT SUBSTRING(l, 2), SUBSTRING(s, -2), SUBSTRING(s, 0), SUBSTRING(tx, id, 3), FORMAT(x, 1), FORMAT(r, id) FROM t WHERE id = 1;
SELECT DATE_FORMAT(d, '%e %b %y, %H:%i'), DATE_FORMAT(d, l), TIME_FORMAT(tm, '%H'), DAYNAME(d), FROM_UNIXTIME(s) FROM t WHERE id = 1;
SELECT JSON_OBJECT('a', s), JSON_ARRAY(id, s), JSON_QUOTE(s), JSON_UNQUOTE(s), JSON_VALUE(s, '$'), JSON_EXTRACT(s, '$') FROM t WHERE id = 1;
SELECT GROUP_CONCAT(s), GROUP_CONCAT(l), GROUP_CONCAT(b), JSON_OBJECTAGG(s, id) FROM t WHERE id = 1;
SET STATEMENT group_concat_max_len = 100 FOR SELECT GROUP_CONCAT(s) FROM t WHERE id = 1;
SET STATEMENT group_concat_max_len = 1024 FOR SELECT GROUP_CONCAT(s) FROM t WHERE id = 1;
-- @types off
CREATE TABLE copied AS SELECT GROUP_CONCAT(s) AS listed, HEX(MAX(id)) AS digits, FROM_UNIXTIME(MAX(s)) AS moment FROM t;
SELECT column_name, column_type FROM information_schema.columns
  WHERE table_schema = DATABASE() AND table_name = 'copied' ORDER BY ordinal_position;
SELECT moment FROM copied;
