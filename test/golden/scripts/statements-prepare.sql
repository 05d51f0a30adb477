-- PREPARE, EXECUTE and EXECUTE IMMEDIATE.
CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, v VARCHAR(10) DEFAULT 'none');
PREPARE add_row FROM 'INSERT INTO t (v) VALUES (?)';
SET @v = 'a';
EXECUTE add_row USING @v;
EXECUTE ADD_ROW USING CONCAT(@v, 'b');
EXECUTE add_row USING DEFAULT;
EXECUTE add_row USING @unset;
SELECT LAST_INSERT_ID(), ROW_COUNT();
EXECUTE add_row;
EXECUTE add_row USING 1, 2;
EXECUTE add_row USING v;
SET @text = CONCAT('SELECT id, v FROM t WHERE id > ? ', 'ORDER BY id LIMIT ?');
PREPARE pick FROM @text;
EXECUTE pick USING 1, 2;
SET STATEMENT sql_select_limit = 1 FOR EXECUTE IMMEDIATE 'SELECT id FROM t ORDER BY id';

-- A statement follows changes to its table, and keeps its database.
PREPARE everything FROM 'SELECT * FROM t WHERE id = 1';
CREATE OR REPLACE TABLE t (id INT, other INT);
INSERT INTO t VALUES (1, 2);
USE information_schema;
EXECUTE everything;
USE golden_statements_prepare;
DEALLOCATE PREPARE everything;
EXECUTE everything;
DEALLOCATE PREPARE everything;
DROP PREPARE pick;

-- A PREPARE that fails frees the name.
PREPARE add_row FROM 'SELECT * FROM missing';
EXECUTE add_row USING 1;
PREPARE s FROM 'SELECT 1; SELECT 2';
PREPARE s FROM NULL;
PREPARE s FROM '';
PREPARE s FROM 12;
PREPARE s FROM 'EXECUTE s';
PREPARE s FROM 'PREPARE x FROM ''SELECT 1''';
-- @code-only
PREPARE s FROM (SELECT 'SELECT 1');
EXECUTE IMMEDIATE 'SELECT ? + 1 AS n, ? AS text' USING 1.5, 'é';
EXECUTE IMMEDIATE 'SET @x = ?' USING 7;
EXECUTE IMMEDIATE 'CREATE TABLE u (a INT)';
EXECUTE IMMEDIATE _binary'SELECT @x';
-- @warnings
EXECUTE IMMEDIATE 'SELECT 1 / ? AS q' USING 0;
PREPARE immediate FROM 'SELECT 5';
EXECUTE immediate;

-- Each session has its own.
/* B */ EXECUTE immediate;

-- Executable comments, and settings for one statement.
SELECT 1 /*! + 1 */ /*!40101 + 1 */ /*M!100100 + 1 */ /*M!999999 + 100 */ /*!999999 + 100 */ /*+ hint */ AS n;
/*!40101 SET @c = 3 */;
SET STATEMENT div_precision_increment = 1, max_statement_time = 10 FOR SELECT 1 / 3;
SELECT @c, 1 / 3;
