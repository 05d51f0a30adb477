-- Flags of sql_mode that change how a statement is read, or a table is shown.
SET sql_mode = 'HIGH_NOT_PRECEDENCE';
SELECT NOT 1 BETWEEN -5 AND 5 AS a, NOT 1 + 1 AS b, 2 NOT IN (1) AS c;
SET sql_mode = 'EMPTY_STRING_IS_NULL';
CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, v VARCHAR(5), KEY (v) COMMENT 'by value');
INSERT INTO t (v) VALUES ('a');
INSERT INTO t (v) VALUES ('');
SELECT v, '' IS NULL AS a, CONCAT(v, '') AS b, x'' AS c FROM t ORDER BY id;
SET sql_mode = 'NO_KEY_OPTIONS,NO_TABLE_OPTIONS,NO_FIELD_OPTIONS';
SHOW CREATE TABLE t;
