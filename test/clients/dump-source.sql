CREATE TABLE every_type (
  id INT UNSIGNED AUTO_INCREMENT PRIMARY KEY,
  tiny TINYINT, big BIGINT UNSIGNED, padded INT(5) ZEROFILL, exact DECIMAL(30, 10), single FLOAT, wide DOUBLE, bits BIT(12),
  fixed CHAR(4), word VARCHAR(40) COLLATE utf8mb4_bin DEFAULT 'it''s', western VARCHAR(9) CHARACTER SET latin1, story MEDIUMTEXT,
  code BINARY(3), bytes VARBINARY(300), lump LONGBLOB,
  day DATE, moment DATETIME(6), stamp TIMESTAMP(3) NULL DEFAULT CURRENT_TIMESTAMP(3) ON UPDATE CURRENT_TIMESTAMP(3), span TIME(2), era YEAR,
  choice ENUM('a', 'b''c'), choices SET('x', 'y'), document JSON, label UUID,
  UNIQUE KEY by_word (word(10), tiny), KEY by_day (day DESC)
) COMMENT 'one of each';
SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO';
INSERT INTO every_type VALUES (
  0, -128, 18446744073709551615, 42, -12345678901234567890.0123456789, 1.5e-7, 0.1e0 + 0.2e0, b'101000100111',
  'ab', 'q''"\\ \0\r\n\Z😀', 'café €', REPEAT('é', 300),
  x'FF00', x'00275C221A0A0D80C3FF', x'',
  '0000-00-00', '9999-12-31 23:59:59.999999', '2024-03-31 01:30:00.123', '-838:59:59.99', 2155,
  'b''c', 'x,y', '{"a": [1, "\\"é"]}', '123e4567-e89b-12d3-a456-426655440000'
);
INSERT INTO every_type (id, stamp) VALUES (7, NULL);

CREATE TABLE shelf (id INT PRIMARY KEY, name VARCHAR(20) NOT NULL CHECK (name <> ''));
CREATE TABLE item (
  id INT PRIMARY KEY,
  shelf_id INT,
  price DECIMAL(6, 2) NOT NULL DEFAULT (1 + 1),
  doubled DECIMAL(7, 2) AS (price * 2) STORED,
  tag VARCHAR(20) AS (CONCAT('#', id)) VIRTUAL,
  secret INT INVISIBLE,
  embedding VECTOR(3) NOT NULL,
  VECTOR INDEX (embedding) M=8 DISTANCE=cosine,
  CONSTRAINT on_shelf FOREIGN KEY (shelf_id) REFERENCES shelf (id) ON DELETE CASCADE,
  CONSTRAINT positive CHECK (price > 0)
);
INSERT INTO shelf VALUES (1, 'top');
-- The second vector's bytes need escapes, and the third's are all letters.
INSERT INTO item (id, shelf_id, price, secret, embedding) VALUES
  (1, 1, 9.99, 5, VEC_FromText('[0.1, -2.5, 1e-30]')),
  (2, NULL, 1, NULL, x'275C0A3F1A220D3F000000C0'),
  (3, 1, 2, NULL, x'616263416465664167686941');

CREATE TABLE `no key` (`a b` INT);
INSERT INTO `no key` VALUES (1), (1);
CREATE TABLE empty (id INT AUTO_INCREMENT PRIMARY KEY) AUTO_INCREMENT = 50;
CREATE VIEW shelved AS SELECT item.id, shelf.name, price + 1 AS raised FROM item JOIN shelf ON shelf.id = shelf_id;
CREATE VIEW dear AS SELECT name, COUNT(*) AS items FROM shelved WHERE raised > 5 GROUP BY name;
