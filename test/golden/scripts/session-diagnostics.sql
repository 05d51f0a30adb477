-- Conditions stay until a statement uses a table or raises one of its own.
CREATE TABLE t (a INT PRIMARY KEY);
DO 1 / 0;
SELECT 1;
SET @a = 1;
BEGIN;
COMMIT;
SHOW WARNINGS;
SHOW COUNT(*) WARNINGS;
SELECT * FROM t;
SHOW WARNINGS;
SELECT nothing;
SELECT @@warning_count, @@error_count, ROW_COUNT();
SHOW ERRORS;
DO '1x' + 0, 1 / 0;
SHOW WARNINGS LIMIT 1, 1;
SHOW ERRORS;

-- An error follows the notes of its statement.
INSERT INTO t VALUES ('1 '), ('x');
SHOW WARNINGS;

SET max_error_count = 1;
DO 1 / 0, 1 / 0, 1 / 0;
SHOW WARNINGS;
SELECT @@warning_count;
SET max_error_count = DEFAULT, sql_notes = 0;
DROP TABLE IF EXISTS absent;
SHOW WARNINGS;

USE absent;
FLUSH TABLES;
