-- Stored functions: where they may stand, what they may do, and how they share their statement.
CREATE TABLE item (id INT PRIMARY KEY, kind CHAR(1), price DECIMAL(10,2));
INSERT INTO item VALUES (1, 'a', 1.5), (2, 'a', 2), (3, 'b', 10), (4, 'b', NULL);
CREATE TABLE journal (id INT AUTO_INCREMENT PRIMARY KEY, note INT UNIQUE);
DELIMITER //
CREATE FUNCTION answer() RETURNS TINYINT DETERMINISTIC BEGIN DECLARE x TINYINT; SET x = 42; RETURN x; END//
CREATE FUNCTION cents(price DECIMAL(10,2)) RETURNS INT DETERMINISTIC RETURN price * 114//
CREATE FUNCTION total(wanted CHAR(1)) RETURNS DECIMAL(10,2) READS SQL DATA
  RETURN (SELECT SUM(price) FROM item WHERE kind = wanted)//
CREATE FUNCTION logged(n INT) RETURNS INT BEGIN INSERT INTO journal (note) VALUES (n); RETURN n; END//
CREATE FUNCTION greeting(name VARCHAR(9) DEFAULT 'you') RETURNS VARCHAR(12) RETURN CONCAT('hi ', name)//
DELIMITER ;
-- @types
SELECT answer(), cents(1.5), total('a');
SELECT Answer (), golden_routines_functions.answer() + 1, cents(NULL), cents(cents(1)), greeting('me'), greeting();
SELECT id, cents(price) FROM item WHERE cents(price) > 200 ORDER BY cents(price) DESC;
SELECT cents(price) DIV 1000 AS band, COUNT(*), SUM(cents(id)) FROM item GROUP BY band HAVING cents(COUNT(*)) > 0;
SELECT cents(price) FROM item GROUP BY cents(price);
SELECT a.id, b.id FROM item a JOIN item b ON cents(a.id) = cents(b.price) LEFT JOIN item c ON cents(c.id) = a.id;
SELECT id, total(kind), (SELECT MAX(cents(id)) FROM item i WHERE i.kind = item.kind) FROM item;
SELECT id, SUM(cents(id)) OVER (PARTITION BY total(kind) ORDER BY cents(id)) AS running FROM item;
WITH priced AS (SELECT cents(price) AS c FROM item) SELECT DISTINCT c FROM priced UNION SELECT answer();
SELECT id FROM item WHERE id IN (answer() - 41, 3) AND price BETWEEN 0 AND answer();
SELECT id FROM item WHERE (id, kind) = (answer() - 41, 'a');
SELECT GROUP_CONCAT(cents(id) ORDER BY cents(-id)), COUNT(DISTINCT total(kind)) FROM item;
SELECT cents(id), COUNT(*) FROM item GROUP BY 1 WITH ROLLUP;
SELECT id FROM item WHERE (id, kind) < (answer() - 40, 'b');
SELECT COERCIBILITY(greeting());
SET @c = cents(2);
SELECT cents(3) INTO @d;
SELECT @c, @d;
CREATE VIEW priced AS SELECT id, cents(price) AS c FROM item;
SELECT * FROM priced WHERE c < 200;
SHOW CREATE VIEW priced;
UPDATE priced SET id = 14 WHERE id = 4;
CREATE TABLE copy AS SELECT id, cents(price) AS c FROM item;
INSERT INTO copy VALUES (answer(), total('b'));
INSERT INTO copy SELECT cents(id), logged(id) FROM item WHERE id = 1;
UPDATE copy SET c = cents(id) WHERE id < answer() - 39 ORDER BY cents(id) DESC LIMIT 1;
DELETE FROM copy WHERE cents(id) > 4000 RETURNING id, cents(id);
INSERT INTO item VALUES (1, 'a', 0) ON DUPLICATE KEY UPDATE price = cents(price) RETURNING price, greeting(kind);
SELECT * FROM copy;
CREATE TABLE bad (a INT DEFAULT (answer()));
CREATE TABLE bad (a INT CHECK (a < answer()));
CREATE TABLE bad (a INT AS (answer()));
PREPARE bad FROM greeting();
SELECT answer(1);
SELECT missing();
SELECT nowhere.Missing();

-- Only the calls that are needed are made, once each.
DELETE FROM journal;
SELECT IF(id = 2, logged(id), 0), id = 3 AND logged(id) FROM item;
SELECT logged(id + 10) FROM item ORDER BY id LIMIT 1;
SELECT note FROM journal;

-- A DETERMINISTIC function that a column is compared with is called once, and can narrow an index.
DELIMITER //
CREATE FUNCTION counted(n INT) RETURNS INT DETERMINISTIC BEGIN SET @calls = @calls + 1; RETURN n; END//
DELIMITER ;
SET @calls = 0;
SELECT kind FROM item WHERE id = counted(2);
-- MariaDB calls it twice.
-- @rookery-only
SELECT @calls;
-- @rookery-only
EXPLAIN SELECT kind FROM item WHERE id = counted(2);
BEGIN;
UPDATE item SET kind = 'a' WHERE id = counted(2);
/* B */ UPDATE item SET kind = 'b' WHERE id = 3;
COMMIT;

-- What a function writes is part of its statement.
DELETE FROM journal;
SELECT logged(id DIV 2) FROM item;
SELECT COUNT(*) FROM journal;
BEGIN;
DO logged(1);
INSERT INTO item VALUES (logged(7), 'c', 0), (logged(2), 'c', 0);
SELECT note FROM journal;
/* B */ SELECT note FROM journal;
ROLLBACK;
SELECT COUNT(*) FROM journal;
SELECT LAST_INSERT_ID(5);
SELECT logged(1), LAST_INSERT_ID();
SELECT LAST_INSERT_ID();
SET autocommit = 0;
SELECT answer();
SELECT @@in_transaction;
SET autocommit = 1;
DELIMITER //
CREATE FUNCTION tolerant(n INT) RETURNS TEXT
BEGIN
  DECLARE EXIT HANDLER FOR 1062 RETURN 'known';
  INSERT INTO journal (note) VALUES (n);
  RETURN 'new';
END//
CREATE FUNCTION undoing() RETURNS INT
BEGIN
  INSERT INTO journal (note) VALUES (100);
  SAVEPOINT inside;
  INSERT INTO journal (note) VALUES (101);
  ROLLBACK TO inside;
  INSERT INTO journal (note) VALUES (102);
  RETURN (SELECT COUNT(*) FROM journal WHERE note >= 100);
END//
CREATE FUNCTION reaching() RETURNS INT BEGIN ROLLBACK TO outside; RETURN 1; END//
CREATE FUNCTION releasing() RETURNS INT BEGIN RELEASE SAVEPOINT outside; RETURN 1; END//
CREATE FUNCTION next_id() RETURNS INT RETURN (SELECT MAX(id) + 1 FROM item)//
CREATE FUNCTION with_scratch(n INT) RETURNS INT
BEGIN
  DECLARE result INT;
  DECLARE c CURSOR FOR SELECT SUM(a) FROM scratch;
  CREATE TEMPORARY TABLE scratch (a INT);
  INSERT INTO scratch VALUES (n), (n);
  OPEN c;
  FETCH c INTO result;
  DROP TEMPORARY TABLE scratch;
  RETURN result;
END//
DELIMITER ;
CREATE TABLE outcome (id INT PRIMARY KEY, said TEXT);
INSERT INTO outcome SELECT id, tolerant(id DIV 2) FROM item ORDER BY id;
SELECT * FROM outcome;
SELECT undoing();
SELECT note FROM journal;
BEGIN;
SAVEPOINT outside;
SELECT reaching();
SELECT releasing();
COMMIT;
INSERT INTO item (id) VALUES (next_id()), (next_id());
UPDATE item SET id = next_id() WHERE id > 14 ORDER BY id;
SELECT id FROM item;
SELECT id, with_scratch(id) FROM item WHERE id < 3;

-- Results, warnings and OUT parameters.
-- @warnings on
DELIMITER //
CREATE FUNCTION narrow() RETURNS TINYINT RETURN 300//
CREATE FUNCTION rounded() RETURNS DECIMAL(3,1) RETURN 1.25//
CREATE FUNCTION quiet() RETURNS INT BEGIN DO 1 / 0; RETURN 1; END//
CREATE FUNCTION silent(n INT) RETURNS INT BEGIN IF n THEN RETURN 1; END IF; END//
CREATE FUNCTION split(n INT, OUT rest INT) RETURNS INT BEGIN SET rest = n % 10; RETURN n DIV 10; END//
CREATE FUNCTION still() RETURNS INT BEGIN DECLARE t DATETIME(6) DEFAULT NOW(6); DO SLEEP(0.002); RETURN t = NOW(6); END//
CREATE FUNCTION priced_like(one ROW(id INT, n INT)) RETURNS TYPE OF item.price RETURN one.id + one.n//
CREATE FUNCTION abs(n INT) RETURNS INT RETURN 7//
DELIMITER ;
SELECT narrow();
SHOW WARNINGS;
SELECT rounded(), quiet();
SELECT silent(0);
SELECT cents('x');
SET @tens = split(42, @rest);
SELECT @tens, @rest;
SET @tens = split(42, 1);
SELECT split(42, @rest);
SELECT still(), priced_like((1, 2)), abs(-1);
-- @rookery-only
SELECT golden_routines_functions.abs(-1);

-- What a function may not do, nor a procedure that it calls.
DELIMITER //
CREATE FUNCTION bad() RETURNS INT BEGIN END//
CREATE FUNCTION bad() RETURNS INT BEGIN SELECT 1; RETURN 1; END//
CREATE FUNCTION bad() RETURNS INT BEGIN SHOW TABLES; RETURN 1; END//
CREATE FUNCTION bad() RETURNS INT BEGIN FLUSH TABLES; RETURN 1; END//
CREATE FUNCTION bad() RETURNS INT BEGIN COMMIT; RETURN 1; END//
CREATE FUNCTION bad() RETURNS INT BEGIN ROLLBACK; RETURN 1; END//
CREATE FUNCTION bad() RETURNS INT BEGIN START TRANSACTION; RETURN 1; END//
CREATE FUNCTION bad() RETURNS INT BEGIN TRUNCATE journal; RETURN 1; END//
CREATE FUNCTION bad() RETURNS INT BEGIN DROP TABLE journal; RETURN 1; END//
CREATE FUNCTION bad() RETURNS INT BEGIN SET autocommit = 0; RETURN 1; END//
CREATE FUNCTION bad() RETURNS INT BEGIN PREPARE s FROM 'DO 1'; RETURN 1; END//
CREATE FUNCTION bad() RETURNS INT BEGIN EXECUTE IMMEDIATE 'DO 1'; RETURN 1; END//
CREATE FUNCTION bad() RETURNS INT BEGIN LOCK TABLES item READ; RETURN 1; END//
CREATE PROCEDURE talks() SELECT 1//
CREATE PROCEDURE commits() COMMIT//
CREATE PROCEDURE clears() DELETE FROM item//
CREATE FUNCTION calling(which INT) RETURNS INT
BEGIN
  CASE which WHEN 1 THEN CALL talks(); WHEN 2 THEN CALL commits(); ELSE CALL clears(); END CASE;
  RETURN 1;
END//
CREATE FUNCTION endless(n INT) RETURNS INT RETURN IF(n = 0, 0, endless(n - 1))//
DELIMITER ;
SELECT calling(1);
SELECT calling(2);
SELECT calling(3) FROM item;
UPDATE journal SET note = logged(-note);
INSERT INTO journal (note) VALUES (logged(50));
SET max_sp_recursion_depth = 10;
SELECT endless(1);
CREATE TEMPORARY TABLE mine (a INT);
INSERT INTO mine VALUES (1);
DELIMITER //
CREATE FUNCTION pairs() RETURNS INT RETURN (SELECT COUNT(*) FROM mine a JOIN mine b)//
CREATE FUNCTION grows() RETURNS INT BEGIN INSERT INTO mine VALUES (2); RETURN 1; END//
DELIMITER ;
SELECT pairs() FROM mine c;
-- MariaDB lets this through, and then never ends.
-- @rookery-only
SELECT grows() FROM mine;
START TRANSACTION READ ONLY;
SELECT logged(60);
COMMIT;

-- A change to a function shows at once, also to plans that are kept.
PREPARE asking FROM 'SELECT answer()';
EXECUTE asking;
CREATE OR REPLACE FUNCTION answer() RETURNS TEXT RETURN 'other';
EXECUTE asking;
/* B */ SELECT answer();
DROP FUNCTION cents;
SELECT * FROM priced;

-- A deadlock takes the whole statement with it, and no handler inside a function can hide that.
DELIMITER //
CREATE FUNCTION marks(wanted INT) RETURNS INT
BEGIN
  DECLARE CONTINUE HANDLER FOR SQLEXCEPTION RETURN -1;
  UPDATE outcome SET said = 'touched' WHERE id = wanted;
  RETURN wanted;
END//
DELIMITER ;
BEGIN;
UPDATE outcome SET said = 'first' WHERE id IN (1, 3, 14);
/* B */ BEGIN;
/* B */ DO marks(2);
-- @waits
UPDATE outcome SET said = 'first' WHERE id = 2;
/* B */ SELECT marks(1);
-- @resume A
COMMIT;
/* B */ SELECT id, said, @@in_transaction FROM outcome;
