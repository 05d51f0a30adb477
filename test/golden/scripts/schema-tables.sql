CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, name VARCHAR(5) UNIQUE) ENGINE=InnoDB, AUTO_INCREMENT 7 CHARSET latin1 COMMENT='x';
INSERT INTO t (name) VALUES ('a');
SHOW CREATE TABLE t;
ALTER TABLE t AUTO_INCREMENT = 20, COMMENT 'y';
INSERT INTO t (name) VALUES ('b');
SELECT table_name, table_type, engine, auto_increment, table_collation, table_comment FROM information_schema.TABLES
  WHERE table_schema = DATABASE();
CREATE TABLE copy (LIKE t);
SHOW CREATE TABLE copy;
CREATE TABLE t (a INT);
-- @warnings on
CREATE TABLE IF NOT EXISTS t (a INT);
DROP TABLE IF EXISTS nothing, none;
RENAME TABLE IF EXISTS nothing TO none;
-- @warnings off

-- Two tables change places at once, or not at all.
RENAME TABLE t TO spare, copy TO t, spare TO copy;
SELECT * FROM copy;
RENAME TABLE t TO spare, nothing TO t;
RENAME TABLE t TO copy;
ALTER TABLE t RENAME TO Upper;
-- @types
SHOW FULL TABLES;
SHOW TABLES LIKE 'u%';
SHOW TABLES WHERE Tables_in_golden_schema_tables > 'd';

TRUNCATE copy;
INSERT INTO copy (name) VALUES ('a');
SELECT * FROM copy;
CREATE OR REPLACE TABLE copy (other INT);
SELECT * FROM copy;
CREATE OR REPLACE TABLE copy LIKE copy;
DROP TABLE copy, copy;
DROP TABLE nothing, Upper;
SHOW TABLES;
TRUNCATE TABLE nothing;
CREATE TABLE u LIKE nothing;
CREATE TABLE golden_nowhere.u (a INT);
CREATE TABLE `` (a INT);
-- @code-only
CREATE TABLE information_schema.u (a INT);
ANALYZE TABLE copy, nothing;
SHOW COLUMNS FROM nothing;
SHOW TABLES FROM golden_nowhere;
DESCRIBE information_schema.nothing;
DESCRIBE information_schema.schemata 'schema%';

-- DDL commits the open transaction, and waits for those of others.
BEGIN;
INSERT INTO copy VALUES (1);
CREATE TABLE u (a INT);
ROLLBACK;
/* B */ BEGIN;
/* B */ INSERT INTO copy VALUES (1);
-- @waits
CREATE UNIQUE INDEX one ON copy (other);
/* B */ COMMIT;
-- @resume A
SELECT * FROM copy;

-- Databases.
DROP DATABASE IF EXISTS golden_schema_other;
CREATE SCHEMA golden_schema_other DEFAULT CHARACTER SET = latin1 COMMENT 'second';
CREATE DATABASE golden_schema_other;
-- @warnings
CREATE DATABASE IF NOT EXISTS golden_schema_other;
SHOW CREATE DATABASE IF NOT EXISTS golden_schema_other;
ALTER DATABASE golden_schema_other COLLATE utf8mb4_bin;
SELECT * FROM information_schema.schemata WHERE schema_name = 'golden_schema_other';
-- @types
SHOW DATABASES LIKE 'golden\_schema\_o%';
RENAME TABLE copy TO golden_schema_other.moved;
USE golden_schema_other;
CREATE TABLE inherits (a CHAR(1));
SHOW CREATE TABLE inherits;
CREATE OR REPLACE DATABASE golden_schema_other;
USE golden_schema_other;
SHOW TABLES;
CREATE TABLE inherits (a CHAR(1));
DROP DATABASE golden_schema_other;
SELECT DATABASE();
SHOW TABLES;
DROP DATABASE golden_schema_other;
CREATE DATABASE `x `;

-- @types on
SHOW VARIABLES LIKE 'MHNSW_default%';
SHOW COLLATION WHERE Id IN (8, 46, 63);
SHOW CHARACTER SET LIKE 'latin1';
-- @types off
SELECT 1 / 0, CAST('x' AS SIGNED);
SHOW WARNINGS LIMIT 1, 1;
SHOW COUNT(*) WARNINGS;
SHOW ERRORS;
