-- Which triggers each kind of write fires, in what order, and what they see and change.
CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, code INT UNIQUE, v INT NOT NULL DEFAULT 0);
CREATE TABLE source (id INT PRIMARY KEY, v INT);
INSERT INTO source VALUES (1, 100), (2, 200);
CREATE FUNCTION note(what TEXT) RETURNS INT RETURN LENGTH(@log := CONCAT_WS('; ', @log, what));
DELIMITER //
CREATE PROCEDURE report() BEGIN SELECT @log; SET @log = NULL; END//
DELIMITER ;
CREATE TRIGGER bi BEFORE INSERT ON t FOR EACH ROW DO note(CONCAT_WS(' ', 'bi', NEW.id, NEW.v, (SELECT COUNT(*) FROM t)));
CREATE TRIGGER ai AFTER INSERT ON t FOR EACH ROW DO note(CONCAT_WS(' ', 'ai', NEW.id, NEW.v, (SELECT COUNT(*) FROM t)));
CREATE TRIGGER bu BEFORE UPDATE ON t FOR EACH ROW DO note(CONCAT_WS(' ', 'bu', OLD.id, OLD.v, NEW.v, (SELECT SUM(v) FROM t)));
CREATE TRIGGER au AFTER UPDATE ON t FOR EACH ROW DO note(CONCAT_WS(' ', 'au', OLD.id, OLD.v, NEW.v, (SELECT SUM(v) FROM t)));
CREATE TRIGGER bd BEFORE DELETE ON t FOR EACH ROW DO note(CONCAT_WS(' ', 'bd', OLD.id, (SELECT COUNT(*) FROM t)));
CREATE TRIGGER ad AFTER DELETE ON t FOR EACH ROW DO note(CONCAT_WS(' ', 'ad', OLD.id, (SELECT COUNT(*) FROM t)));
INSERT INTO t (code, v) VALUES (10, 1), (20, 2);
CALL report();
INSERT INTO t VALUES (1, 30, 3);
CALL report();
INSERT IGNORE INTO t VALUES (1, 30, 3), (3, 30, 3);
CALL report();
INSERT INTO t VALUES (1, 0, 0), (4, 40, 4), (4, 0, 0) ON DUPLICATE KEY UPDATE v = v + 10;
CALL report();
INSERT INTO t VALUES (1, 0, 0) ON DUPLICATE KEY UPDATE v = v;
CALL report();
REPLACE INTO t VALUES (1, 20, 5);
CALL report();
REPLACE INTO t VALUES (1, 20, 5), (5, 50, 5);
CALL report();
INSERT INTO t SELECT id + 5, NULL, v FROM source ORDER BY id RETURNING id;
CALL report();
UPDATE t SET v = 5 WHERE id <= 3 ORDER BY id;
CALL report();
UPDATE t SET v = 6 WHERE id = 1;
CALL report();
UPDATE t SET v = 6 WHERE id = 99;
CALL report();
UPDATE IGNORE t SET code = 50, v = v + 1 WHERE id IN (4, 5) ORDER BY id;
-- MariaDB also fires AFTER for the row that it did not store.
-- @rookery-only
SELECT @log;
SET @log = NULL;
UPDATE t SET code = 50 WHERE id = 4;
CALL report();
UPDATE t JOIN source USING (id) SET t.v = source.v, source.v = 0;
CALL report();
UPDATE t JOIN source USING (id) SET t.v = t.v;
CALL report();
UPDATE t SET v = (SELECT MAX(v) FROM source) WHERE id > 5 ORDER BY id;
CALL report();
CREATE VIEW w AS SELECT id, v FROM t;
INSERT INTO w VALUES (8, 8);
UPDATE w SET v = 9 WHERE id = 8;
DELETE FROM w WHERE id = 8;
CALL report();
DELETE FROM t WHERE id > 5 ORDER BY id DESC RETURNING id;
CALL report();
DELETE t, source FROM t JOIN source USING (id);
CALL report();
DELETE IGNORE FROM t WHERE id = 3;
CALL report();
TRUNCATE t;
CALL report();

-- Cascades fire nothing. A row that a foreign key refuses has had only its BEFORE trigger.
CREATE TABLE parent (id INT PRIMARY KEY);
ALTER TABLE t ADD FOREIGN KEY (code) REFERENCES parent (id) ON DELETE CASCADE;
INSERT INTO parent VALUES (1);
INSERT IGNORE INTO t VALUES (2, 2, 2), (1, 1, 1);
DELETE FROM parent;
CALL report();
CREATE TRIGGER adopt BEFORE INSERT ON t FOR EACH ROW INSERT IGNORE INTO parent VALUES (NEW.code);
INSERT INTO t VALUES (3, 3, 3);
SELECT * FROM parent;
CREATE TABLE tree (id INT PRIMARY KEY, up INT, FOREIGN KEY (up) REFERENCES tree (id) ON DELETE CASCADE);
INSERT INTO tree VALUES (1, NULL), (2, 1), (3, NULL);
CREATE TRIGGER felled BEFORE DELETE ON tree FOR EACH ROW DO note(CONCAT('felled ', OLD.id));
DELETE FROM tree ORDER BY id;
CALL report();

-- A foreign key that could cascade keeps no trigger from its other table.
CREATE TABLE basket (id INT PRIMARY KEY, total INT);
CREATE TABLE line (id INT PRIMARY KEY, basket INT, FOREIGN KEY (basket) REFERENCES basket (id) ON DELETE CASCADE);
CREATE TABLE tag (basket INT, FOREIGN KEY (basket) REFERENCES basket (id) ON DELETE CASCADE);
CREATE TRIGGER tagged AFTER INSERT ON basket FOR EACH ROW INSERT INTO tag VALUES (NEW.id);
CREATE TRIGGER summed AFTER INSERT ON line FOR EACH ROW UPDATE basket SET total = total + 1 WHERE id = NEW.basket;
CREATE TRIGGER emptied AFTER DELETE ON line FOR EACH ROW DELETE FROM basket WHERE id = OLD.basket;
INSERT INTO basket VALUES (1, 0), (2, 0);
INSERT INTO line VALUES (1, 1), (2, 2), (3, 2);
DELETE FROM line WHERE id = 1;
-- A cascade that does reach the statement's own rows is refused, where MariaDB lets it through.
-- @rookery-only
DELETE FROM line;
SELECT * FROM basket JOIN tag ON basket = id;

-- A trigger that moves a row ahead of the scan does not meet it again. CHECK OPTION sees what it has made.
CREATE TABLE step (id INT PRIMARY KEY, v INT, KEY (v));
INSERT INTO step SELECT seq, 0 FROM seq_1_to_3000;
CREATE TRIGGER ahead BEFORE UPDATE ON step FOR EACH ROW SET NEW.id = NEW.id + 10000, NEW.v = NEW.v + 1;
UPDATE step SET v = v WHERE id > 0;
SELECT MIN(id), MAX(id), SUM(v) FROM step;
CREATE VIEW low_step AS SELECT * FROM step WHERE v < 3 WITH CHECK OPTION;
UPDATE low_step SET v = 2 WHERE id = 10001;
UPDATE low_step SET v = 1 WHERE id = 10001;
SELECT * FROM step WHERE v = 2;

-- BEFORE triggers change the row. NOT NULL, CHECK and generated columns come after them.
CREATE TABLE item (
  id INT AUTO_INCREMENT PRIMARY KEY, name VARCHAR(5) NOT NULL, price DECIMAL(5,2) CHECK (price >= 0),
  twice DECIMAL(6,2) AS (price * 2) STORED, stamp TIMESTAMP NULL ON UPDATE CURRENT_TIMESTAMP
);
DELIMITER //
CREATE TRIGGER fill BEFORE INSERT ON item FOR EACH ROW BEGIN
  SET @given = CONCAT_WS(' ', NEW.id, IFNULL(NEW.name, 'null'), NEW.twice);
  IF NEW.price < 0 THEN SET NEW.price = -NEW.price; END IF;
  CASE NEW.price
    WHEN 1 THEN SET NEW.name = 'one';
    WHEN 2 THEN SET NEW.name = NULL;
    WHEN 3 THEN SET NEW.name = 'far too long';
    WHEN 4 THEN SET NEW.id = 40, new.NAME = NEW.id;
    WHEN 5 THEN SET NEW.id = NULL;
    WHEN 6 THEN SET NEW.price = -1;
    WHEN 7 THEN SET NEW.twice = 0;
    WHEN 8 THEN SET NEW.name = DEFAULT, NEW.price = DEFAULT;
    ELSE BEGIN END;
  END CASE;
END//
CREATE TRIGGER mend BEFORE UPDATE ON item FOR EACH ROW BEGIN
  SET @given = CONCAT_WS(' ', IFNULL(NEW.name, 'null'), NEW.twice, NEW.stamp);
  IF NEW.price = 11 THEN SET NEW.name = 'mend'; END IF;
  IF NEW.price = 12 THEN SET NEW.price = OLD.price; END IF;
  IF NEW.price = 13 THEN SET NEW.name = NULL; END IF;
  IF NEW.price = 14 THEN SET NEW.stamp = '2001-01-01 00:00:00', NEW.id = 14; END IF;
  IF @touch THEN SET NEW.name = 'touch'; END IF;
END//
DELIMITER ;
SET timestamp = 1700000000, time_zone = '+02:00';
-- @warnings on
INSERT INTO item (name, price) VALUES (NULL, -1);
SELECT @given;
INSERT INTO item (price) VALUES (1);
SELECT @given;
INSERT INTO item (price) VALUES (0);
INSERT INTO item (name, price) VALUES (DEFAULT, 1);
INSERT INTO item (name, price) VALUES (NULL, 0);
INSERT INTO item (name, price) VALUES ('a', 2);
INSERT INTO item (name, price) VALUES ('a', 3);
INSERT INTO item (name, price) VALUES ('a', 4);
INSERT INTO item (id, name, price) VALUES (99, 'a', 5);
INSERT INTO item (name, price) VALUES ('a', 6);
INSERT INTO item (id, name, price) VALUES (50, 'a', 7);
INSERT INTO item (id, name, price) VALUES (51, 'a', 8);
INSERT IGNORE INTO item (id, name, price) VALUES (59, 'a', 6), (60, 'a', 2), (61, NULL, 0);
INSERT IGNORE INTO item (id, name, price) VALUES (63, 'a', 3);
INSERT IGNORE INTO item (id, price) VALUES (64, 0), (65, 1), (66, 0);
SELECT * FROM item ORDER BY id;
UPDATE item SET name = NULL, price = 11 WHERE id = 1;
SELECT @given;
UPDATE item SET price = 12 WHERE id = 2;
UPDATE item SET price = 13 WHERE id = 2;
UPDATE IGNORE item SET price = 13 WHERE id = 40;
UPDATE item SET price = 14 WHERE id = 41;
UPDATE item SET price = price WHERE id = 50;
SELECT @given;
SET @touch = TRUE;
UPDATE item SET price = price WHERE id = 60;
INSERT INTO item (id, name) VALUES (61, 'x') ON DUPLICATE KEY UPDATE price = price;
SET @touch = FALSE;
SELECT * FROM item ORDER BY id;
-- @warnings off

-- NEW in a BEFORE trigger may take an OUT argument.
CREATE TABLE word (w VARCHAR(10));
CREATE PROCEDURE shout(INOUT w VARCHAR(10)) SET w = UPPER(w);
CREATE TRIGGER loud BEFORE INSERT ON word FOR EACH ROW CALL shout(NEW.w);
CREATE TRIGGER late AFTER UPDATE ON word FOR EACH ROW CALL shout(NEW.w);
CREATE TRIGGER past BEFORE DELETE ON word FOR EACH ROW CALL shout(OLD.w);
INSERT INTO word VALUES ('hey');
UPDATE word SET w = 'ho';
DELETE FROM word;
SELECT * FROM word;

-- A trigger is part of its statement: it fails with it, and leaves its counts alone.
CREATE TABLE account (id INT AUTO_INCREMENT PRIMARY KEY, balance INT);
CREATE TABLE audit (id INT AUTO_INCREMENT PRIMARY KEY, account INT UNIQUE, latest INT) AUTO_INCREMENT = 500;
DELIMITER //
CREATE TRIGGER audited AFTER INSERT ON account FOR EACH ROW BEGIN
  DECLARE CONTINUE HANDLER FOR 1062 SET @duplicates = @duplicates + 1;
  INSERT INTO audit (account) VALUES (NEW.id);
  UPDATE audit SET latest = LAST_INSERT_ID() WHERE account = NEW.id;
  INSERT INTO audit (id, account) VALUES (-1, NEW.id);
  IF NEW.balance < 0 THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'overdrawn'; END IF;
  IF NEW.balance = 0 THEN SIGNAL SQLSTATE '01000' SET MESSAGE_TEXT = 'empty'; END IF;
END//
DELIMITER ;
SET @duplicates = 0;
INSERT INTO account (balance) VALUES (1), (2);
SELECT LAST_INSERT_ID(), ROW_COUNT(), @duplicates;
BEGIN;
-- @warnings
INSERT INTO account VALUES (3, 0);
INSERT INTO account VALUES (4, 4), (5, -5);
INSERT IGNORE INTO account VALUES (6, -6);
COMMIT;
BEGIN;
INSERT INTO account VALUES (7, 7);
ROLLBACK;
SELECT * FROM account ORDER BY id;
SELECT * FROM audit ORDER BY id;

-- Triggers fire triggers, but none may change a table that a statement around it uses.
CREATE TRIGGER chained BEFORE INSERT ON audit FOR EACH ROW SET @chained = NEW.account;
INSERT INTO account VALUES (8, 8);
SELECT @chained;
INSERT INTO account SELECT 9, 9 FROM audit LIMIT 1;
CREATE TRIGGER circular AFTER UPDATE ON audit FOR EACH ROW DELETE FROM account;
INSERT INTO account VALUES (9, 9);
DROP TRIGGER circular;
CREATE TRIGGER own AFTER UPDATE ON account FOR EACH ROW UPDATE account SET balance = 0;
UPDATE account SET balance = 1;
CREATE PROCEDURE talks() SELECT 1;
CREATE OR REPLACE TRIGGER own AFTER UPDATE ON account FOR EACH ROW CALL talks();
UPDATE account SET balance = 1;
CREATE PROCEDURE commits() COMMIT;
CREATE OR REPLACE TRIGGER own AFTER UPDATE ON account FOR EACH ROW CALL commits();
UPDATE account SET balance = 1;
SELECT * FROM account ORDER BY id;

-- UPDATE OF fires if the statement assigns to a listed column. SQLSTATE 02TRG in a BEFORE trigger skips the row.
CREATE TABLE pair (id INT PRIMARY KEY, a INT, b INT);
CREATE TRIGGER of_a AFTER UPDATE OF a, ID ON pair FOR EACH ROW DO note(CONCAT('of_a ', NEW.id));
CREATE TRIGGER stray AFTER UPDATE OF missing ON pair FOR EACH ROW DO 1;
CREATE TRIGGER stray AFTER INSERT OF a ON pair FOR EACH ROW DO 1;
SET @log = NULL;
INSERT INTO pair VALUES (1, 1, 1), (2, 2, 2);
UPDATE pair SET b = 0 WHERE id = 1;
UPDATE pair SET a = a WHERE id = 2;
INSERT INTO pair VALUES (1, 0, 0) ON DUPLICATE KEY UPDATE a = 5;
CALL report();
DELIMITER //
CREATE TRIGGER no_new BEFORE INSERT ON pair FOR EACH ROW IF NEW.a < 0 THEN SIGNAL SQLSTATE '02TRG'; END IF//
CREATE TRIGGER no_change BEFORE UPDATE ON pair FOR EACH ROW IF OLD.id = 1 THEN SIGNAL SQLSTATE '02TRG'; END IF//
CREATE TRIGGER no_loss BEFORE DELETE ON pair FOR EACH ROW IF OLD.id = 1 THEN SIGNAL SQLSTATE '02TRG'; END IF//
DELIMITER ;
CREATE TRIGGER later BEFORE INSERT ON pair FOR EACH ROW DO note(CONCAT('later ', NEW.id));
INSERT INTO pair VALUES (3, -3, 3), (4, 4, 4);
-- @warnings
INSERT INTO pair VALUES (5, -5, 5);
INSERT INTO pair SELECT 5, -5, 5;
UPDATE pair SET a = 9 ORDER BY id;
INSERT INTO pair VALUES (1, 0, 0) ON DUPLICATE KEY UPDATE b = 7;
DELETE pair FROM pair, source WHERE pair.id < 3;
DELETE FROM pair;
CALL report();
-- MariaDB would replace the row all the same.
-- @rookery-only
REPLACE INTO pair VALUES (1, 0, 0);
SELECT * FROM pair;
CREATE TRIGGER too_late AFTER INSERT ON pair FOR EACH ROW SIGNAL SQLSTATE '02TRG';
INSERT INTO pair VALUES (6, 6, 6);

-- LOCK TABLES takes in what the triggers use.
LOCK TABLES account WRITE;
INSERT INTO account VALUES (10, 10);
UNLOCK TABLES;

-- A prepared statement and another session see a new trigger at once.
PREPARE add_word FROM 'INSERT INTO word VALUES (''ab'')';
EXECUTE add_word;
/* B */ CREATE TRIGGER longer BEFORE INSERT ON word FOR EACH ROW SET NEW.w = CONCAT(NEW.w, '!');
EXECUTE add_word;
/* B */ DROP TRIGGER loud;
EXECUTE add_word;
SELECT * FROM word;

-- In Oracle mode the rows are :NEW and :OLD.
SET sql_mode = ORACLE;
DELIMITER //
CREATE OR REPLACE TRIGGER late BEFORE UPDATE ON word FOR EACH ROW
DECLARE mark VARCHAR2(1) := '>';
BEGIN :NEW.w := :OLD.w || mark || :NEW.w; END//
DELIMITER ;
SET sql_mode = DEFAULT;
UPDATE word SET w = 'x' WHERE w = 'HEY';
SELECT * FROM word;

-- Fields have the types of their columns, and a trigger keeps the sql_mode of its creation.
CREATE TABLE mixed (
  size ENUM('s', 'l'), marks SET('a', 'b'), bits BIT(4), moment TIMESTAMP(2) NULL, ratio FLOAT, doc JSON,
  word CHAR(3) CHARSET latin1, spot VECTOR(2), small TINYINT UNSIGNED, new INT
);
SET sql_mode = '';
DELIMITER //
CREATE TRIGGER converted BEFORE INSERT ON mixed FOR EACH ROW BEGIN
  SET @seen = CONCAT_WS(' ', NEW.size + 0, NEW.marks, NEW.bits + 0, NEW.moment, NEW.ratio, JSON_VALUE(NEW.doc, '$.a'),
    HEX(NEW.word), VEC_ToText(NEW.spot), `new`.new, (SELECT MAX(new) FROM mixed));
  SET NEW.size = 1, NEW.marks = 'b,a', NEW.moment = NEW.moment + INTERVAL 1 HOUR, NEW.doc = JSON_SET(NEW.doc, '$.b', 2),
    NEW.word = 'öööö', NEW.spot = VEC_FromText('[3,4]'), NEW.small = 300;
END//
DELIMITER ;
SET sql_mode = DEFAULT;
INSERT INTO mixed VALUES ('l', 'b', 5, '2020-01-01 10:00:00.25', 0.1, '{"a": 1}', 'é', VEC_FromText('[1,2]'), 1, 7);
SELECT @seen;
SELECT size, marks, moment, doc, word, VEC_ToText(spot), small FROM mixed;
