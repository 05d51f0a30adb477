-- Reads all that content.sql stored, through each index, and then puts it to work.
USE shop;
SET time_zone = '+00:00';
SELECT TABLE_NAME, TABLE_TYPE, TABLE_COMMENT FROM information_schema.TABLES WHERE TABLE_SCHEMA = 'shop';
SHOW CREATE DATABASE shop;
SHOW CREATE TABLE every_type;
SHOW CREATE TABLE item;
SHOW CREATE TABLE line;

SELECT id, tiny, small, medium, padded, big, huge, exact, single, twice, HEX(bits) FROM every_type;
SELECT id, fixed, varying_text, western, old_text, cased, fixed_bytes, bytes FROM every_type;
SELECT id, text1, text2, MD5(text3), text4, blob1, blob2, blob3, blob4 FROM every_type;
SELECT id, choice, members, document, name, in_year, on_day, at_time, local_moment, moment, VEC_ToText(v) FROM every_type;
SELECT (SELECT id FROM every_type FORCE INDEX (tiny) WHERE tiny = -128) AS tiny,
  (SELECT id FROM every_type FORCE INDEX (tiny) WHERE tiny IS NULL) AS missing,
  (SELECT id FROM every_type FORCE INDEX (huge) WHERE huge = 18446744073709551615) AS huge,
  (SELECT id FROM every_type FORCE INDEX (exact) WHERE exact = -12345678901234567890123456789012345.12345678901234567890123456789) AS exact,
  (SELECT id FROM every_type FORCE INDEX (single) WHERE single = 1.5) AS single,
  (SELECT id FROM every_type FORCE INDEX (twice) WHERE twice = -2.5e-300) AS twice,
  (SELECT id FROM every_type FORCE INDEX (bits) WHERE bits = 5) AS bits,
  (SELECT id FROM every_type FORCE INDEX (varying_text) WHERE varying_text = 'caj 😀') AS varying_text,
  (SELECT id FROM every_type FORCE INDEX (western) WHERE western = 'CAFÉ') AS western,
  (SELECT id FROM every_type FORCE INDEX (old_text) WHERE old_text = 'strase') AS old_text,
  (SELECT id FROM every_type FORCE INDEX (cased) WHERE cased = 'Aa') AS cased,
  (SELECT id FROM every_type FORCE INDEX (bytes) WHERE bytes = x'0001fe') AS bytes,
  (SELECT id FROM every_type FORCE INDEX (text2) WHERE text2 = 'two words') AS text2,
  (SELECT id FROM every_type FORCE INDEX (choice) WHERE choice = 'large') AS choice,
  (SELECT id FROM every_type FORCE INDEX (members) WHERE members = 'a,c') AS members,
  (SELECT id FROM every_type FORCE INDEX (name) WHERE name = '123e4567-e89b-12d3-a456-426614174000') AS name,
  (SELECT id FROM every_type FORCE INDEX (in_year) WHERE in_year = 2155) AS in_year,
  (SELECT id FROM every_type FORCE INDEX (on_day) WHERE on_day = '0001-02-03') AS on_day,
  (SELECT id FROM every_type FORCE INDEX (at_time) WHERE at_time = '-838:59:59.999999') AS at_time,
  (SELECT id FROM every_type FORCE INDEX (local_moment) WHERE local_moment = '9999-12-31 23:59:59.999999') AS local_moment,
  (SELECT id FROM every_type FORCE INDEX (moment) WHERE moment = '2106-02-07 06:28:15.999') AS moment;

SELECT COUNT(*), SUM(CRC32(CONCAT_WS(',', id, maker_id, ticket, cents, price, doubled, notes, HEX(v), state))) AS sum FROM item;
SELECT COUNT(*) FROM seq_1_to_120 WHERE EXISTS (SELECT 1 FROM item WHERE id = seq);
SELECT id, price FROM item WHERE id IN (1, 2, 3, 11, 59, 118, 119, 120);
SELECT id FROM item FORCE INDEX (by_cents) WHERE cents < 50 ORDER BY cents DESC;
SELECT id, ROUND(MATCH (notes) AGAINST ('rare term3'), 4) AS score FROM item WHERE MATCH (notes) AGAINST ('rare term3');
SET STATEMENT mhnsw_ef_search = 200 FOR SELECT id FROM item ORDER BY VEC_DISTANCE(v, VEC_FromText('[2.1,2.2,2.3]')) LIMIT 4;
SET STATEMENT mhnsw_ef_search = 2000 FOR SELECT id FROM spot ORDER BY VEC_DISTANCE(v, VEC_FromText('[7.1,20.2]')) LIMIT 3;
SELECT position FROM line WHERE invoice = 7;
SELECT * FROM journal;
SELECT * FROM cheap;
SELECT label(250), greeting('you'), product(id) FROM cheap;
CALL count_items(1, @total);
SELECT @total, NEXTVAL(ticket);

-- @code-only on
INSERT INTO maker (name) VALUES ('ASH');
INSERT INTO maker (name, motto) VALUES ('Elm', 'second');
INSERT INTO item (id, maker_id, cents, v) VALUES (200, 99, 1, VEC_FromText('[0,0,0]'));
UPDATE item SET cents = -1 WHERE id = 1;
UPDATE cheap SET cents = 99 WHERE id = 1;

-- The prepared branch still holds its locks, and can commit.
SELECT id FROM item WHERE id = 60 FOR UPDATE NOWAIT;
XA RECOVER;
XA COMMIT 'order', 'branch', 7;
SELECT COUNT(*) FROM item WHERE cents > 1000;

-- No id is given twice, be it a hidden one.
DELIMITER //
BEGIN NOT ATOMIC INSERT INTO maker (name) VALUES ('Fir'); SELECT LAST_INSERT_ID() > 3; END//
DELIMITER ;
SELECT * FROM journal;
DELETE FROM maker WHERE name = 'Ash';
SELECT COUNT(*) FROM item;

SHOW GRANTS FOR ann;
SHOW GRANTS FOR bob;
-- @login B ann secret
/* B */ SELECT CURRENT_ROLE(), shop.label(cents) FROM shop.item WHERE id = 1;
/* B */ SELECT name FROM shop.maker;
/* B */ SELECT * FROM shop.journal;
