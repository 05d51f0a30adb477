-- What sql_mode=ORACLE changes outside programs: operators, functions and types.
CREATE TABLE item (id INT PRIMARY KEY, name VARCHAR(5));
INSERT INTO item VALUES (1, 'a'), (2, NULL);
SET sql_mode = ORACLE;
SELECT @@sql_mode;
SELECT 'a' || NULL, NULL || NULL, '' || NULL, CONCAT('a', NULL, 1), 'a' || 'b' = 'ab', '' IS NULL;
SELECT 1 || 2 + 3, 2 * 3 || 4 * 2, 1 - 2 || 3 - 1, -1 || 2;
SELECT "id", name || '!' FROM "item" WHERE name || 'x' LIKE '%x';
SELECT DECODE(NULL, NULL, 1, 2), DECODE(1, 2, 3), DECODE(2, 1, 'a', 2, 'b', 'c'), NVL(NULL, 1), NVL2(1, 2, 3);
-- @code-only
SELECT DECODE(1, 2);
SELECT LENGTH('é'), LENGTHB('é'), SUBSTR('abc', 0, 2), SUBSTR('abc', 5), SUBSTRING('abc' FROM 0 FOR 1), MID('abc', 0, 1);
SELECT TRIM(' '), LTRIM(' '), RTRIM('a '), TRIM('a' FROM 'a'), TRIM(LEADING 'a' FROM 'ab'), LPAD('a', 0), RPAD('a', 3, '');
SELECT REPLACE('ab', 'a', NULL), REPLACE('a', 'a', ''), REPLACE('a', NULL, 'b'), REGEXP_REPLACE('ab', 'a', NULL);
SELECT mariadb_schema.concat('a', NULL), mariadb_schema.length('é'), SYSDATE IS NOT NULL, CAST(12 AS VARCHAR2(3));
SELECT id FROM item MINUS SELECT 2 FROM DUAL;
SELECT UNIQUE 1 FROM item;
-- @rookery-only
SELECT ROWNUM FROM item;
-- @code-only
SELECT 1 AS others;
EXECUTE IMMEDIATE 'SELECT :1 AS a, :name AS b, ? AS c' USING 1, 2, 3;
CREATE SEQUENCE tickets;
SELECT tickets.nextval, tickets.CURRVAL;
UPDATE item SET id = id + 10, name = id WHERE id = 1;
SELECT * FROM item;

CREATE TABLE typed (
  a VARCHAR2(5), b NUMBER, c NUMBER(5), d NUMBER(5,2), e DATE, f RAW(3), g CLOB, h BLOB, i BLOB(10), j mariadb_schema.date
);
SHOW CREATE TABLE typed;
TRUNCATE TABLE typed REUSE STORAGE;

-- What is defined in this mode keeps its meaning in another.
CREATE VIEW marked AS SELECT name || '!' AS a, LENGTH('é') AS b, DECODE(id, 2, 'two') AS c, TRIM('1' FROM name) AS d FROM item;
CREATE TABLE computed (a VARCHAR2(3), b VARCHAR2(4) AS (a || '!'));
SET sql_mode = DEFAULT;
SELECT * FROM marked;
INSERT INTO computed (a) VALUES (NULL);
SELECT * FROM computed;
SELECT oracle_schema.concat('a', NULL), oracle_schema.decode(1, 1, 2), oracle_schema.substr('abc', 0, 1);
CREATE TABLE dated (a oracle_schema.date);
SHOW COLUMNS FROM dated;
