-- Procedures: parameters, results, what they may hold, and what they keep from their creation.
CREATE TABLE account (id INT AUTO_INCREMENT PRIMARY KEY, balance DECIMAL(8,2));
INSERT INTO account VALUES (1, 100), (2, 50);
-- @warnings on
DELIMITER //
CREATE PROCEDURE reset_all() MODIFIES SQL DATA UPDATE account SET balance = 100//
CREATE PROCEDURE transfer(amount DECIMAL(6,2), /* from */ source INTEGER, target INTEGER)
BEGIN
  UPDATE account SET balance = balance - amount WHERE id = source;
  UPDATE account SET balance = balance + AMOUNT WHERE id = target;
END//
CREATE PROCEDURE modes(a INT, OUT b INT, INOUT c VARCHAR(9))
BEGIN
  SELECT a, b, c;
  SET a = a + 1, b = a, c = CONCAT(c, '!');
END//
CREATE PROCEDURE nested()
BEGIN
  DECLARE x, y INT DEFAULT 5;
  DECLARE z CHAR(9) DEFAULT 'z';
  CALL modes(x, y, z);
  SELECT x, y, z;
END//
CREATE PROCEDURE fails(OUT a INT) BEGIN SET a = 1; SIGNAL SQLSTATE '45000'; END//
CREATE PROCEDURE defaults(a INT, b INT DEFAULT a + 1, c TEXT DEFAULT (SELECT COUNT(*) FROM account)) SELECT a, b, c//
CREATE PROCEDURE of_rows(one ROW TYPE OF account, OUT other ROW(id INT, balance INT)) SET other = one//
CREATE PROCEDURE named(OUT a CHAR(10) CHARACTER SET 'utf8' COLLATE 'utf8_bin') SELECT 'a' INTO a//
DELIMITER ;
CALL reset_all;
CALL Reset_All ();
CALL transfer(12.5, 1, 2);
SELECT ROW_COUNT();
SELECT * FROM account;
SET @a = 1, @b = 2, @c = 'c';
CALL modes(@a, @b, @c);
SELECT @a, @b, @c;
CALL nested();
CALL fails(@b);
SHOW WARNINGS;
SELECT @b;
CALL modes(1, 2, @c);
CALL modes(1);
CALL modes('x', @b, @c);
CALL defaults(1);
CALL defaults(1, (SELECT MAX(id) * 10 FROM account), 'given');
CALL defaults();
CALL defaults(1, 2, 3, 4);
CALL named(@a);
SELECT @a, COLLATION(@a);
CALL missing();
PREPARE modes FROM 'CALL modes(?, ?, ?)';
EXECUTE modes USING 7, @b, @c;
SELECT @b, @c;
CREATE PROCEDURE bad(a INT, A INT) SELECT 1;
CREATE PROCEDURE bad(a INT DEFAULT 1, b INT) SELECT 1;
CREATE PROCEDURE bad(OUT a INT DEFAULT 1) SELECT 1;
-- @code-only
CREATE PROCEDURE bad SELECT 1;
DELIMITER //
BEGIN NOT ATOMIC
  DECLARE copy ROW TYPE OF account;
  CALL of_rows(ROW(3, 4), copy);
  SELECT copy.id, copy.balance;
END//

-- DDL, dynamic SQL and transactions.
CREATE PROCEDURE remake(name VARCHAR(9))
BEGIN
  DECLARE n INT DEFAULT 4;
  DROP TABLE IF EXISTS scratch;
  EXECUTE IMMEDIATE CONCAT('CREATE TABLE scratch (', name, ' INT)');
  PREPARE filling FROM 'INSERT INTO scratch VALUES (?)';
  EXECUTE filling USING n;
  DEALLOCATE PREPARE filling;
  CREATE OR REPLACE VIEW seen AS SELECT * FROM scratch;
  SELECT * FROM seen;
END//
CALL remake('one')//
CALL remake('two')//
CREATE PROCEDURE blind(n INT) EXECUTE IMMEDIATE 'SELECT n'//
CALL blind(1)//
CREATE PROCEDURE careful()
BEGIN
  START TRANSACTION;
  INSERT INTO account (balance) VALUES (1);
  SAVEPOINT one;
  INSERT INTO account (balance) VALUES (2);
  ROLLBACK TO one;
  COMMIT;
  START TRANSACTION;
  DELETE FROM account;
END//
CALL careful()//
SELECT @@in_transaction, LAST_INSERT_ID()//
ROLLBACK//
SELECT * FROM account//
BEGIN//
CALL reset_all()//
ROLLBACK//
SELECT * FROM account//
-- @rookery-only on
CREATE PROCEDURE delayed_insert() INSERT DELAYED INTO scratch VALUES (1)//
CALL delayed_insert()//
-- @rookery-only off

-- Variables serve searches as parameters do.
CREATE TABLE passage (id INT PRIMARY KEY, body TEXT, v VECTOR(2) NOT NULL, FULLTEXT (body), VECTOR INDEX (v))//
INSERT INTO passage VALUES (1, 'apples', VEC_FromText('[1,0]')), (2, 'pears', VEC_FromText('[0,1]'))//
CREATE PROCEDURE search(words TEXT, near VECTOR(2), k INT)
BEGIN
  SELECT id FROM passage WHERE MATCH (body) AGAINST (words);
  SELECT id FROM passage ORDER BY VEC_DISTANCE(v, near) LIMIT k;
END//
CALL search('pears', VEC_FromText('[0.9,0]'), 1)//
CALL search('apples', VEC_FromText('[0,0.9]'), 2)//

-- What no routine may hold.
CREATE PROCEDURE bad() ALTER VIEW seen AS SELECT 1//
CREATE PROCEDURE bad() LOAD DATA LOCAL INFILE 'x' INTO TABLE account//
CREATE PROCEDURE bad() LOCK TABLES account READ//
CREATE PROCEDURE bad() UNLOCK TABLES//
CREATE PROCEDURE bad() CHECK TABLE account//
CREATE PROCEDURE bad() USE test//
CREATE PROCEDURE bad() CREATE PROCEDURE inside() SELECT 1//
CREATE PROCEDURE bad() DROP PROCEDURE nested//
CREATE PROCEDURE bad() ALTER FUNCTION other COMMENT ''//
CREATE PROCEDURE bad() RETURN 1//
CREATE PROCEDURE bad() FETCH GROUP NEXT ROW//
-- @code-only
CREATE PROCEDURE bad() BEGIN BEGIN WORK; COMMIT; END//

-- Recursion.
CREATE PROCEDURE countdown(n INT, INOUT total INT) IF n > 0 THEN SET total = total + n; CALL countdown(n - 1, total); END IF//
DELIMITER ;
SET @total = 0;
CALL countdown(0, @total);
CALL countdown(1, @total);
SET max_sp_recursion_depth = 3;
CALL countdown(3, @total);
CALL countdown(4, @total);
SELECT @total;

-- A routine keeps its database, sql_mode and character sets.
DROP DATABASE IF EXISTS golden_routines_elsewhere;
CREATE DATABASE golden_routines_elsewhere CHARACTER SET latin1;
CREATE TABLE golden_routines_elsewhere.account (id INT);
SET sql_mode = 'PIPES_AS_CONCAT,ANSI_QUOTES', collation_connection = utf8mb4_bin;
CREATE PROCEDURE golden_routines_elsewhere.whereabouts(word CHAR(2))
  SELECT DATABASE(), COUNT("id"), 'é' || word AS joined, COLLATION(word), COLLATION('a'), @@sql_mode FROM account;
SET sql_mode = DEFAULT, NAMES utf8mb4;
ALTER DATABASE golden_routines_elsewhere CHARACTER SET utf8mb4;
CALL golden_routines_elsewhere.whereabouts('x');
SELECT DATABASE(), @@sql_mode = @@global.sql_mode, COLLATION('a');
DROP DATABASE golden_routines_elsewhere;
CREATE DATABASE golden_routines_elsewhere;
CALL golden_routines_elsewhere.whereabouts('x');
DROP DATABASE golden_routines_elsewhere;

-- A procedure that is dropped while it runs goes on.
DELIMITER //
CREATE PROCEDURE patient() BEGIN UPDATE account SET balance = 0 WHERE id = 1; SELECT 'finished'; END//
DELIMITER ;
BEGIN;
UPDATE account SET balance = 1 WHERE id = 1;
-- @waits
/* B */ CALL patient();
/* C */ DROP PROCEDURE patient;
COMMIT;
-- @resume B
/* B */ CALL patient();
