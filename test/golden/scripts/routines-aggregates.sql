-- Stored aggregate functions.
CREATE TABLE sale (id INT PRIMARY KEY, shop CHAR(1), amount INT, price DECIMAL(5,2));
INSERT INTO sale VALUES
  (1, 'a', 2, 1.50), (2, 'b', 7, 2.00), (3, 'a', 5, 0.25), (4, 'b', NULL, 9.00), (5, 'c', 0, 1.00), (6, 'a', 9, 4.00);
DELIMITER //
CREATE AGGREGATE FUNCTION IF NOT EXISTS nonzero(x INT) RETURNS INT
BEGIN
  DECLARE n INT DEFAULT 0;
  DECLARE CONTINUE HANDLER FOR NOT FOUND RETURN n;
  LOOP
    FETCH GROUP NEXT ROW;
    IF x THEN SET n = n + 1; END IF;
  END LOOP;
END//
CREATE AGGREGATE FUNCTION takings(amount INT, price DECIMAL(5,2)) RETURNS DECIMAL(8,2)
BEGIN
  DECLARE total DECIMAL(8,2);
  DECLARE EXIT HANDLER FOR NOT FOUND RETURN total;
  LOOP
    FETCH GROUP NEXT ROW;
    SET total = IFNULL(total, 0) + IFNULL(amount * price, 0);
  END LOOP;
END//
CREATE AGGREGATE FUNCTION middle(x INT) RETURNS DOUBLE
BEGIN
  DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN
    DECLARE result DOUBLE;
    DECLARE size INT DEFAULT (SELECT COUNT(*) FROM seen);
    DECLARE below INT DEFAULT GREATEST(size - 1, 0) DIV 2;
    DECLARE taken INT DEFAULT 2 - size % 2;
    SET result = (SELECT AVG(v) FROM (SELECT v FROM seen ORDER BY v LIMIT below, taken) AS centre);
    DROP TEMPORARY TABLE seen;
    RETURN result;
  END;
  CREATE TEMPORARY TABLE seen (v INT);
  LOOP
    FETCH GROUP NEXT ROW;
    INSERT INTO seen VALUES (x);
  END LOOP;
END//
CREATE AGGREGATE FUNCTION early(x INT) RETURNS INT BEGIN FETCH GROUP NEXT ROW; RETURN x; END//
CREATE AGGREGATE FUNCTION careless(x INT) RETURNS INT BEGIN LOOP FETCH GROUP NEXT ROW; END LOOP; RETURN 1; END//
CREATE AGGREGATE FUNCTION silent(x INT) RETURNS INT
BEGIN DECLARE EXIT HANDLER FOR NOT FOUND BEGIN END; LOOP FETCH GROUP NEXT ROW; END LOOP; RETURN 1; END//
CREATE AGGREGATE FUNCTION meddling(x INT) RETURNS INT
BEGIN DECLARE EXIT HANDLER FOR NOT FOUND RETURN 1; LOOP FETCH GROUP NEXT ROW; DELETE FROM sale; END LOOP; END//
CREATE AGGREGATE FUNCTION counted() RETURNS INT
BEGIN
  DECLARE n INT DEFAULT 0;
  DECLARE EXIT HANDLER FOR NOT FOUND RETURN n;
  LOOP FETCH GROUP NEXT ROW; SET n = n + 1; END LOOP;
END//
CREATE AGGREGATE FUNCTION stray(x INT) RETURNS INT RETURN x//
CREATE FUNCTION stray(x INT) RETURNS INT BEGIN FETCH GROUP NEXT ROW; RETURN x; END//
DELIMITER ;
CREATE FUNCTION twice(x INT) RETURNS INT RETURN 2 * x;

-- @types
SELECT nonzero(amount), takings(amount, price), counted() FROM sale;
SELECT nonzero(amount), takings(amount, price), COUNT(*) FROM sale WHERE id < 0;
SELECT shop IS NULL, nonzero(amount) FROM sale WHERE amount > 99;
SELECT nonzero(3);
SELECT shop, nonzero(amount), SUM(amount), takings(amount, price) + 1 FROM sale GROUP BY shop;
SELECT shop, nonzero(amount) FROM sale WHERE id < 0 GROUP BY shop;
SELECT shop FROM sale GROUP BY shop HAVING counted() > 1 ORDER BY takings(amount, price);
-- MariaDB cannot find a column that only a stored aggregate in HAVING names.
-- @rookery-only
SELECT shop FROM sale GROUP BY shop HAVING nonzero(amount) > 0 ORDER BY shop;
SELECT shop, nonzero(amount) AS n FROM sale GROUP BY shop HAVING n < 3 ORDER BY n DESC LIMIT 1;
SELECT DISTINCT nonzero(amount) > 0 FROM sale GROUP BY shop;
SELECT twice(nonzero(twice(amount) - 4)) FROM sale;
SELECT id, (SELECT nonzero(amount) FROM sale AS earlier WHERE earlier.id <= sale.id) AS so_far FROM sale;
SELECT id FROM sale WHERE id IN (SELECT nonzero(amount) FROM sale GROUP BY shop);
SELECT * FROM (SELECT nonzero(amount) AS n FROM sale) AS d WHERE n > 1;
SELECT shop, RANK() OVER (ORDER BY nonzero(amount)) FROM sale GROUP BY shop;
CREATE VIEW overall AS SELECT nonzero(amount) AS n FROM sale;
SELECT * FROM overall;
DELETE FROM overall;
SELECT nonzero(seq % 3) FROM seq_1_to_3000;

-- A temporary table serves one group after another. MariaDB would leave a note for each row.
SET sql_notes = 0;
SELECT middle(amount) FROM sale WHERE amount > 0;
SELECT shop, middle(id) FROM sale GROUP BY shop;
SELECT * FROM seen;
SET sql_notes = 1;

-- Bodies that end too soon, or not well.
SELECT early(amount) FROM sale WHERE id = 2;
SELECT careless(amount) FROM sale;
SELECT silent(amount) FROM sale;
SELECT meddling(amount) FROM sale;
SELECT nonzero(shop) FROM sale WHERE id = 1;

-- Where an aggregate may not stand.
SELECT nonzero() FROM sale;
SELECT id FROM sale WHERE nonzero(amount) > 0;
SELECT nonzero(SUM(amount)) FROM sale;
SELECT SUM(nonzero(amount)) FROM sale;
SELECT nonzero(amount) AS n FROM sale GROUP BY n;
UPDATE sale SET amount = nonzero(amount);
SET @n = nonzero(1);
SET sql_mode = 'ONLY_FULL_GROUP_BY';
SELECT shop, nonzero(amount) FROM sale;
SELECT shop, nonzero(amount) FROM sale GROUP BY shop;
SET sql_mode = DEFAULT;
SELECT shop, nonzero(amount) FROM sale GROUP BY shop WITH ROLLUP;

-- Arguments of other types, from variables and from placeholders.
DELIMITER //
CREATE AGGREGATE FUNCTION greatest_text(x TEXT, lowest TEXT) RETURNS TEXT
BEGIN
  DECLARE best TEXT;
  DECLARE EXIT HANDLER FOR NOT FOUND RETURN best;
  LOOP FETCH GROUP NEXT ROW; SET best = GREATEST(IFNULL(best, lowest), x); END LOOP;
END//
CREATE PROCEDURE above(lowest TEXT) SELECT greatest_text(shop, lowest) FROM sale//
DELIMITER ;
CREATE TABLE mixed (size ENUM('small', 'large'), moment TIMESTAMP(1) NULL, ratio FLOAT, big BIGINT UNSIGNED);
SET time_zone = '+03:00';
INSERT INTO mixed VALUES ('small', '2020-01-01 10:00:00.5', 0.5, 18446744073709551615);
SELECT greatest_text(size, ''), greatest_text(moment, ''), greatest_text(ratio, ''), greatest_text(big, '') FROM mixed;
CALL above('a');
CALL above('zz');
EXECUTE IMMEDIATE 'SELECT greatest_text(shop, ?) AS best FROM sale' USING 'd';
CREATE TABLE summary SELECT shop, nonzero(amount) AS n FROM sale GROUP BY shop;
UPDATE summary SET n = n + (SELECT nonzero(id) FROM sale WHERE sale.shop = summary.shop);
SELECT * FROM summary;
