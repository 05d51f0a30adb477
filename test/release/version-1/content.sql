-- What the stored data directories hold: one of each thing that reaches the disk.
CREATE DATABASE shop CHARACTER SET utf8mb4 COLLATE utf8mb4_uca1400_ai_ci COMMENT 'kept';
USE shop;
SET time_zone = '+00:00';

CREATE TABLE every_type (
  id INT PRIMARY KEY,
  tiny TINYINT, small SMALLINT UNSIGNED, medium MEDIUMINT, padded INT(6) ZEROFILL, big BIGINT, huge BIGINT UNSIGNED,
  exact DECIMAL(65,30), single FLOAT, twice DOUBLE, bits BIT(64),
  fixed CHAR(4), varying_text VARCHAR(20), western VARCHAR(20) CHARACTER SET latin1,
  old_text VARCHAR(20) COLLATE utf8mb3_general_ci, cased VARCHAR(20) COLLATE utf8mb4_bin,
  fixed_bytes BINARY(3), bytes VARBINARY(9),
  text1 TINYTEXT, text2 TEXT, text3 MEDIUMTEXT, text4 LONGTEXT, blob1 TINYBLOB, blob2 BLOB, blob3 MEDIUMBLOB, blob4 LONGBLOB,
  choice ENUM('small', 'large'), members SET('a', 'b', 'c'), document JSON, name UUID,
  in_year YEAR, on_day DATE, at_time TIME(6), local_moment DATETIME(6), moment TIMESTAMP(3) NULL, v VECTOR(2),
  KEY (tiny), KEY (huge), KEY (exact), KEY (single), KEY (twice DESC), KEY (bits), KEY (varying_text), KEY (western),
  KEY (old_text), KEY (cased), KEY (bytes), KEY (text2(3)), KEY (choice), KEY (members), KEY (name), KEY (in_year),
  KEY (on_day), KEY (at_time), KEY (local_moment), KEY (moment)
) COMMENT 'one of each';
INSERT INTO every_type VALUES
  (1, -128, 65535, -8388608, 42, -9223372036854775808, 18446744073709551615,
   -12345678901234567890123456789012345.123456789012345678901234567890, 1.5, -2.5e-300, b'101',
   'ab', 'Čaj 😀', 'café', 'Straße', 'Aa', x'00ff', x'0001fe',
   'one', 'two words', REPEAT('three', 2000), 'four', x'01', x'0002', x'03', x'ff04',
   'large', 'a,c', '{"a": [1, null]}', '123e4567-e89b-12d3-a456-426614174000',
   2155, '0001-02-03', '-838:59:59.999999', '9999-12-31 23:59:59.999999', '2106-02-07 06:28:15.999', VEC_FromText('[1.5,-2]'));
INSERT INTO every_type (id) VALUES (2);

CREATE SEQUENCE ticket START WITH 100 INCREMENT BY 10 NOCACHE;
CREATE TABLE maker (id INT AUTO_INCREMENT PRIMARY KEY, name VARCHAR(20) NOT NULL UNIQUE, motto TEXT, UNIQUE (motto));
CREATE TABLE item (
  id INT PRIMARY KEY,
  maker_id INT,
  ticket BIGINT DEFAULT NEXTVAL(ticket),
  cents INT NOT NULL,
  price DECIMAL(10,2) AS (cents / 100),
  doubled INT AS (2 * cents) STORED,
  notes TEXT,
  v VECTOR(3) NOT NULL,
  CONSTRAINT paid CHECK (cents >= 0),
  KEY by_cents (cents DESC, id),
  FULLTEXT (notes),
  VECTOR INDEX (v) M=8 DISTANCE=euclidean,
  CONSTRAINT made_by FOREIGN KEY (maker_id) REFERENCES maker (id) ON DELETE CASCADE
);
CREATE TABLE journal (entry VARCHAR(40));
CREATE TABLE line (invoice INT, position INT, PRIMARY KEY (invoice, position) /*$ DISTRIBUTE=1 */) SLICES = 2;
INSERT INTO maker (name, motto) VALUES ('Ash', 'First'), ('Birch', 'Second'), ('Cedar', NULL);
INSERT INTO item (id, maker_id, cents, notes, v)
  SELECT seq, 1 + seq % 3, seq * 7, CONCAT('word', seq % 5, ' term', seq % 17),
    VEC_FromText(CONCAT('[', seq % 5, ',', seq DIV 5 % 5, ',', seq DIV 25, ']')) FROM seq_1_to_120 ORDER BY seq;
INSERT INTO line SELECT seq DIV 4, seq % 4 FROM seq_0_to_39;

-- Enough rows for a graph.
CREATE TABLE spot (id INT PRIMARY KEY, v VECTOR(2) NOT NULL, VECTOR INDEX (v) M=4);
INSERT INTO spot SELECT seq, VEC_FromText(CONCAT('[', seq % 40, ',', seq DIV 40, ']')) FROM seq_1_to_1600;

-- Rows of older shapes, old versions, deletions and a space that was given up.
ALTER TABLE item ADD state ENUM('new', 'used') NOT NULL DEFAULT 'new';
UPDATE item SET state = 'used', notes = 'rare words' WHERE id % 40 = 0;
DELETE FROM item WHERE id % 11 = 0;
CREATE TABLE dropped AS SELECT seq FROM seq_1_to_10;
DROP TABLE dropped;

CREATE VIEW cheap AS SELECT id, cents FROM item WHERE cents < 30 WITH CHECK OPTION;
CREATE FUNCTION label(cents INT) RETURNS VARCHAR(20) DETERMINISTIC RETURN CONCAT('$', cents / 100);
CREATE TRIGGER noted AFTER INSERT ON maker FOR EACH ROW INSERT INTO journal VALUES (CONCAT('made ', NEW.name));
DELIMITER //
CREATE PROCEDURE count_items(maker INT, OUT total INT) BEGIN SELECT COUNT(*) INTO total FROM item WHERE maker_id = maker; END//
CREATE AGGREGATE FUNCTION product(x INT) RETURNS BIGINT BEGIN
  DECLARE result BIGINT DEFAULT 1;
  DECLARE EXIT HANDLER FOR NOT FOUND RETURN result;
  LOOP FETCH GROUP NEXT ROW; SET result = result * x; END LOOP;
END//
SET sql_mode = ORACLE//
CREATE FUNCTION greeting(name VARCHAR2) RETURN VARCHAR2 AS BEGIN RETURN 'hello ' || name; END//
SET sql_mode = DEFAULT//
DELIMITER ;

CREATE ROLE reader;
GRANT SELECT ON shop.item TO reader;
CREATE USER ann IDENTIFIED BY 'secret' WITH MAX_USER_CONNECTIONS 5;
CREATE USER bob IDENTIFIED VIA ed25519 USING PASSWORD('other');
GRANT reader TO ann;
SET DEFAULT ROLE reader FOR ann;
GRANT SELECT ON shop.maker TO ann;
GRANT EXECUTE ON FUNCTION shop.label TO ann;
GRANT INSERT ON shop.* TO bob;

XA START 'order', 'branch', 7;
UPDATE item SET cents = cents + 1000 WHERE id BETWEEN 50 AND 70;
INSERT INTO journal VALUES ('prepared');
XA END 'order', 'branch', 7;
XA PREPARE 'order', 'branch', 7;
